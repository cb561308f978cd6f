"""Progress, stopping short, extreme arguments and refusals."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import entropy
from skimage import data as photos
from transport_checks import COSTS, check_feasible, problem

from colorot import solve
from colorot.ot import monitor

SMALL, LARGE = problem(40, 33), problem(1100, 150)


def test_progress_follows_the_schedule():
    steps = []
    solution = solve(*SMALL, gamma_i=10, gamma_f=500, q=3, p=1.25, progress=steps.append)
    assert tuple(steps) == solution.trace
    ends = [step for step in steps if step.solution]
    assert [step.gamma for step in ends] == [10, 30, 90, 270, 500]
    h_min = min(entropy(SMALL[2]), entropy(SMALL[3]))
    for step in ends:
        assert step.error <= step.tolerance == pytest.approx(h_min / step.gamma**1.25 / 2)
    assert len(steps) > len(ends)
    assert steps[-1].passes == solution.passes


def test_each_finished_stage_offers_a_feasible_plan():
    steps = []
    solve(*LARGE, gamma_f=2**8, q=4, progress=steps.append)
    ends = [step for step in steps if step.solution]
    assert {step.points for step in ends} == {138, 1100}
    for step in ends:
        so_far = step.solution()
        assert (so_far.status, so_far.gamma) == ("running", step.gamma)
        check_feasible(so_far, *LARGE)


@pytest.mark.parametrize("backend", ["cpu", "torch"])
@pytest.mark.parametrize(("stop_at", "finished"), [(16, 0), (32, 16), (64, 32)])
def test_a_cancelled_solve_returns_its_last_finished_stage(backend, stop_at, finished):
    def cancel(step):
        if step.gamma == stop_at:
            raise StopIteration

    solution = solve(*LARGE, progress=cancel, backend=backend)
    assert (solution.status, solution.converged, solution.gamma) == ("cancelled", False, finished)
    check_feasible(solution, *LARGE)


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(*SMALL, progress=lambda step: 1 / 0)


@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
@pytest.mark.parametrize("limit", [0.5, 100])
def test_time_limit(monkeypatch, projector, limit):
    monkeypatch.setattr(monitor, "time", SimpleNamespace(perf_counter=itertools.count().__next__))
    solution = solve(*LARGE, time_limit=limit, projector=projector)
    assert solution.status == "time limit"
    assert (solution.gamma == 0) == (limit < 1)
    check_feasible(solution, *LARGE)


@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
@pytest.mark.parametrize("limit", [1, 25, 90])
def test_pass_limit(monkeypatch, projector, limit):
    monkeypatch.setattr(monitor, "MAX_PASSES", limit)
    solution = solve(*LARGE, projector=projector)
    assert (solution.status, solution.passes) == ("pass limit", limit)
    check_feasible(solution, *LARGE)


@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
def test_precision_limit(projector):
    solution = solve(*SMALL, p=50, projector=projector)
    assert solution.status == "precision limit"
    check_feasible(solution, *SMALL)


def colors_of(photo):
    return np.random.default_rng(0).choice(photo.reshape(-1, 3), 72) / 255


def corner_clouds(kind):
    real, other = colors_of(photos.astronaut()), colors_of(photos.coffee())
    return {
        "real": (real, other),
        "flat": (np.full((72, 3), 0.5), other),
        "two colors": (real[:2].repeat([20, 52], axis=0), other[:2].repeat([41, 31], axis=0)),
        "nearly identical": (real, real + 1e-4 * other),
    }[kind]


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("kind", ["real", "flat", "two colors", "nearly identical"])
def test_slider_corners(monkeypatch, cost, kind):
    monkeypatch.setattr(monitor, "MAX_PASSES", 700)
    x, y = corner_clouds(kind)
    for gamma_f, q, p in itertools.product([2**4, 2**20], [1.05, 4], [1, 2]):
        solution = solve(x, y, cost=cost, gamma_f=gamma_f, q=q, p=p)
        check_feasible(solution, x, y, cost=cost)
        assert solution.converged or (gamma_f > 2**4 and solution.gamma >= 2**6)


@pytest.mark.parametrize(
    "options",
    [
        {"gamma_f": 5e-324},
        {"gamma_f": 1e-20},
        {"gamma_f": 1e300},
        {"gamma_f": 1e300, "q": 1e100},
        {"gamma_f": 1e308, "gamma_i": 1e308},
        {"gamma_f": 1e15, "gamma_i": 1e15},
        {"gamma_i": 1e-300, "q": 1e300},
        {"gamma_i": 5e-324, "q": 1.1},
        {"q": 1 + 1e-15},
    ],
    ids=str,
)
@pytest.mark.parametrize("identical", [False, True])
def test_extreme_settings_still_give_a_plan(monkeypatch, options, identical):
    monkeypatch.setattr(monitor, "MAX_PASSES", 600)
    data = (SMALL[0], SMALL[0]) if identical else SMALL
    check_feasible(solve(*data, **options), *data)


@pytest.mark.parametrize("rest", [1e-4, 1e-9, 1e-300])
def test_one_dominant_weight(rest):
    x, y, _, c = SMALL
    r = np.append(1 - 39 * rest, np.full(39, rest))
    solution = solve(x, y, r, c)
    exact, _ = check_feasible(solution, x, y, r, c)
    assert solution.cost == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"x": [[np.nan, 0]]}, ValueError, "x must be finite"),
        ({"y": [[np.inf, 0]]}, ValueError, "y must be finite"),
        ({"x": np.empty((0, 2))}, ValueError, "x must hold at least one point"),
        ({"x": [1, 2]}, ValueError, r"x must have shape .*\(2,\)"),
        ({"x": [[1, 2], [3]]}, ValueError, "x must be an array"),
        ({"y": [["a", "b"]]}, TypeError, "y must hold real numbers"),
        ({"y": np.eye(2) * 1j}, TypeError, "y must hold real numbers"),
        ({"y": np.eye(3)}, ValueError, "x and y .* 2 and 3"),
        ({"x": np.eye(2) * 1e200}, ValueError, "x and y .* overflow"),
        ({"x": [[1.7e308, 0]], "y": [[-1.7e308, 0]]}, ValueError, "x and y .* overflow"),
        ({"r": [2, -1]}, ValueError, "r must hold no negative"),
        ({"r": [0, 0]}, ValueError, "r must hold some weight"),
        ({"r": [1e308, 1e308]}, ValueError, "r must have a finite sum"),
        ({"c": [1]}, ValueError, "c must hold one weight a point"),
        ({"c": [np.nan, 1]}, ValueError, "c must be finite"),
        ({"r": [1, 1], "c": [1, 2]}, ValueError, "r and c .* 2 and 3"),
        ({"q": 1}, ValueError, "q must be .* above 1"),
        ({"p": 0.99}, ValueError, "p must be .* at least 1"),
        ({"gamma_f": 0}, ValueError, "gamma_f must be .* above 0"),
        ({"gamma_f": np.inf}, ValueError, "gamma_f must be finite"),
        ({"gamma_f": 10**400}, ValueError, "gamma_f must be finite"),
        ({"gamma_f": "4096"}, TypeError, "gamma_f must be a number"),
        ({"gamma_i": np.nan}, ValueError, "gamma_i must be finite"),
        ({"time_limit": -1}, ValueError, "time_limit must be"),
        ({"cost": "l2"}, ValueError, "cost must be one of 'l1', 'l2sq', got 'l2'"),
        ({"projector": None}, ValueError, "projector must be one of"),
        ({"backend": "gpu"}, ValueError, "backend must be one of"),
        ({"warm_start": "cold"}, ValueError, "warm_start must be one of"),
        ({"multiscale": "no"}, TypeError, "multiscale must be True or False"),
        ({"progress": True}, TypeError, "progress must be a function"),
        ({"x": np.eye(4), "y": np.eye(4), "backend": "cpu"}, ValueError, "at most 3 dimensions"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, error, message):
    with pytest.raises(error, match=message):
        solve(**{"x": np.eye(2), "y": np.eye(2), **arguments})
