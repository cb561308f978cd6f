"""`solve` against POT's exact solver and dense NumPy."""

import dataclasses
import importlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import entropy
from transport_checks import (
    BACKENDS,
    BACKENDS_AND_COSTS,
    COSTS,
    check_feasible,
    check_solved,
    cost_matrix,
    on_host,
    problem,
    solve_on,
)

from colorot import solve
from colorot.ot.kernels.cpu import sums


@pytest.mark.parametrize(("backend", "cost"), BACKENDS_AND_COSTS)
@pytest.mark.parametrize(("n", "m", "uneven"), [(64, 64, False), (71, 45, True), (3, 130, True)])
def test_back_ends_solve_and_agree(backend, cost, n, m, uneven):
    data = problem(n, m, uneven=uneven)
    solution = solve_on(backend, *data, cost=cost, gamma_f=2**9)
    check_solved(solution, *data, cost, 2**9)
    assert (solution.backend, solution.gamma) == (backend[0], 2**9)
    other = solve(*data, cost=cost, gamma_f=2**9, projector="sinkhorn", backend="cpu")
    tolerance = other.trace[-1].tolerance * cost_matrix(*data[:2], cost).max()
    assert solution.cost == pytest.approx(other.cost, abs=4 * tolerance)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("d", [1, 2, 4, 9])
def test_any_dimension(cost, d):
    data = problem(37, 50, d)
    check_solved(solve(*data, cost=cost, gamma_f=2**9), *data, cost, 2**9)


@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
@pytest.mark.parametrize("warm_start", ["taylor", "scaling"])
@pytest.mark.parametrize("multiscale", [True, False])
def test_every_route_reaches_the_answer(projector, warm_start, multiscale):
    data = problem(1101, 203)
    solution = solve(
        *data, gamma_f=700, projector=projector, warm_start=warm_start, multiscale=multiscale
    )
    check_solved(solution, *data, gamma_f=700)
    assert (solution.trace[0].points < 1101) == multiscale
    assert solution.trace[-1].points == 1101


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize(
    ("n", "m", "d"), [(1203, 1091, 3), (1500, 1030, 1), (8300, 9, 2), (5, 2500, 3), (1030, 2, 3)]
)
def test_clouds_large_enough_for_coarse_levels(cost, n, m, d):
    data = problem(n, m, d)
    check_solved(solve(*data, cost=cost), *data, cost)


@pytest.mark.parametrize("backend", BACKENDS)
def test_coarse_levels_on_every_back_end(backend):
    data = problem(1030, 21)
    solution = solve_on(backend, *data, gamma_f=2**8)
    check_solved(solution, *data, gamma_f=2**8)
    assert solution.trace[0].points < 1030


@st.composite
def small_problems(draw):
    """Coordinates on a grid, so that ties and repeated points are common."""
    n, m, d = draw(st.integers(1, 20)), draw(st.integers(1, 20)), draw(st.integers(1, 3))
    x, y = (draw(arrays(np.int8, (k, d), elements=st.integers(-9, 9))) / 7 for k in (n, m))
    r, c = (draw(arrays(np.uint8, k).filter(np.any)) for k in (n, m))
    return x, y, r / r.sum(), c / c.sum()


@settings(max_examples=60)
@given(small_problems(), st.sampled_from(COSTS), st.floats(4, 12), st.floats(1.2, 4))
def test_any_small_problem(data, cost, exponent, q):
    check_solved(solve(*data, cost=cost, gamma_f=2**exponent, q=q), *data, cost, 2**exponent)


@pytest.mark.parametrize("cost", COSTS)
def test_error_and_proven_gap_fall_as_gamma_rises(cost):
    data = problem(150, 170, uneven=False)
    solutions = [solve(*data, cost=cost, gamma_f=2**k) for k in (5, 8, 11, 14)]
    assert (np.diff([solution.cost for solution in solutions]) < 0).all()
    assert (np.diff([solution.gap for solution in solutions]) < 0).all()
    assert solutions[-1].gap < 1e-3


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize(
    ("backend", "n", "m", "gamma", "p", "store_bytes"),
    [
        pytest.param("cpu", 1500, 1430, 2**12, 1.5, sums.STORE_BYTES, id="float32 tiles"),
        pytest.param("cpu", 300, 210, 2**13, 2, sums.STORE_BYTES, id="float64 tiles"),
        pytest.param("cpu", 700, 330, 2**10, 1.5, 2**17, id="over budget"),
        pytest.param("torch", 90, 70, 2**9, 1.5, 0, id="torch"),
    ],
)
def test_the_last_stage_meets_the_papers_stopping_rule(
    monkeypatch, cost, backend, n, m, gamma, p, store_bytes
):
    module, seen = importlib.import_module("colorot.ot.run"), []
    monkeypatch.setattr(module, "make_solution", lambda *given: seen.append(given[-2]))
    monkeypatch.setattr(sums, "STORE_BYTES", store_bytes)
    solve(*problem(n, m), cost=cost, gamma_f=gamma, p=p, backend=backend)
    level, z = seen[0].level, on_host(seen[0].z)
    matrix = cost_matrix(level.x, level.y, cost)
    assert matrix.shape == (n, m)
    assert matrix[level.r > 0][:, level.c > 0].max() == pytest.approx(1, abs=1e-12)
    plan = np.exp(z[:n, None] + z[n:] - gamma * matrix)
    epsilon = min(entropy(level.r), entropy(level.c)) / gamma**p
    r, c = ((1 - epsilon / 4) * w + epsilon / 4 / len(w) for w in (level.r, level.c))
    assert abs(plan.sum(axis=1) - r).sum() + abs(plan.sum(axis=0) - c).sum() <= epsilon / 2


def test_rows_keep_the_callers_order():
    x = np.random.default_rng(0).permutation(40)[:, None] * [1.0, 0.5]
    solution = solve(x, x[::-1] + 3, gamma_f=2**15)
    np.testing.assert_allclose(solution.barycentric, x + 3, atol=0.01)
    assert list(solution.plan().argmax(axis=1)) == list(range(39, -1, -1))


@pytest.mark.parametrize(("cost", "power"), [("l2sq", 2), ("l1", 1)])
@pytest.mark.parametrize(("scale", "shift"), [(1e-100, 0), (1e100, 0), (255, 1e9)])
def test_results_are_in_the_callers_units(cost, power, scale, shift):
    x, y, r, c = problem(30, 41)
    plain = solve(x, y, r, c, cost=cost)
    moved = solve(x * scale + shift, y * scale + shift, 7 * r, 7 * c, cost=cost)
    assert moved.cost / (7 * scale**power) == pytest.approx(plain.cost, rel=1e-3)
    assert moved.lower_bound / (7 * scale**power) == pytest.approx(plain.lower_bound, rel=1e-2)
    np.testing.assert_allclose(moved.plan().sum(axis=1), 7 * r, atol=1e-12)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("n", "m", "offset"), [(1, 1, 0), (1, 1, 1), (9, 5, 0), (9, 5, 1)])
def test_all_points_equal(backend, n, m, offset):
    x, y = np.full((n, 3), 0.25), np.full((m, 3), 0.25 + offset)
    solution = solve_on(backend, x, y)
    check_feasible(solution, x, y)
    assert solution.converged
    assert (solution.cost, solution.gap) == (pytest.approx(3 * offset), 0)


def test_one_point_goes_to_the_mean():
    x, y, r, c = problem(1, 30)
    np.testing.assert_allclose(solve(x, y, r, c).barycentric, [c @ y])


def test_a_solve_is_repeatable_frozen_and_leaves_its_inputs_alone():
    data = problem(1500, 1500)
    for array in data:
        array.flags.writeable = False
    first, second = solve(*data, gamma_f=2**8), solve(*data, gamma_f=2**8)
    np.testing.assert_array_equal(first.barycentric, second.barycentric)
    assert type(first.cost) is type(first.lower_bound) is float
    with pytest.raises(dataclasses.FrozenInstanceError):
        first.cost = 0


def test_lists_integers_and_numpy_scalars_are_taken():
    options = {"q": np.float32(1.5), "gamma_f": np.int16(5000), "p": np.float16(1.5)}
    solution = solve([[0], [10]], np.array([[11], [1]], np.uint8), [1, 1], **options)
    assert solution.converged
    assert solution.cost == pytest.approx(2, rel=1e-2)


def test_the_papers_ideas_save_passes():
    data, paper = problem(200, 200, uneven=False), {"multiscale": False, "q": 2 ** (1 / 3)}
    passes = solve(*data, **paper).passes
    assert passes < solve(*data, **paper, projector="sinkhorn").passes
    assert passes < solve(*data, **paper, warm_start="scaling").passes
