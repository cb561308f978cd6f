"""`Solution.potentials` and `Solution.loss`, against POT and finite differences."""

import copy
import pickle

import numpy as np
import ot
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from torch.overrides import TorchFunctionMode
from transport_checks import COSTS, cost_matrix, plan_gradients, problem

from colorot import solve
from colorot.ot.kernels.tensors.device import BLOCK_ENTRIES

EXACT = 2**22  # at this gamma the plan of a few points is the optimal one


def tracked(*arrays, dtype=torch.float64):
    return [torch.tensor(each, dtype=dtype, requires_grad=True) for each in arrays]


def generic(offset=0.0):
    """Weights of which no two subsets have equal sums, so that the potentials are unique."""
    rng = np.random.default_rng(3)
    r, c = rng.random(9) + 0.2, rng.random(7) + 0.2
    return 5 * rng.random((9, 2)) + offset, 5 * rng.random((7, 2)), 3 * r / r.sum(), 3 * c / c.sum()


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("offset", [0, 100])
def test_the_potentials_are_pots_duals(cost, offset):
    x, y, r, c = generic(offset)
    matrix = cost_matrix(x, y, cost)
    duals = ot.emd(r, c, matrix, log=True)[1]
    solution = solve(x, y, r, c, cost=cost, gamma_f=EXACT)
    f, g = solution.potentials
    np.testing.assert_allclose(np.append(f, g), np.append(duals["u"], duals["v"]), atol=1e-3)
    assert r @ f + c @ g == pytest.approx(solution.lower_bound, rel=1e-10)
    assert (f[:, None] + g <= matrix).all()


@pytest.mark.parametrize("cost", COSTS)
def test_points_without_weight_get_the_highest_feasible_potentials(cost):
    x, y, r, c = problem(30, 40)
    x[r == 0], y[c == 0] = 50 * x[r == 0], -9 * y[c == 0]
    f, g = solve(x, y, r, c, cost=cost).potentials
    slack = cost_matrix(x, y, cost) - f[:, None] - g
    assert slack.min() >= 0
    assert max(slack.min(axis=0).max(), slack.min(axis=1).max()) < 1e-7


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("offset", [0, 100])
@pytest.mark.parametrize("left_out", [(), (3,), (2, 3)])
def test_the_gradient_is_the_exact_costs_by_finite_differences(cost, offset, left_out):
    data = [each for k, each in enumerate(generic(offset)) if k not in left_out]
    rng = np.random.default_rng(0)
    moves = [rng.normal(size=each.shape) for each in data]
    if not left_out:
        moves[3] += (moves[2].sum() - moves[3].sum()) / 7

    def exact(step):
        x, y, *weights = (each + step * move for each, move in zip(data, moves, strict=True))
        r = weights[0] if weights else np.full(9, 1 / 9)
        c = weights[1] if len(weights) > 1 else np.full(7, r.sum() / 7)
        return ot.emd2(r, c, cost_matrix(x, y, cost))

    tensors = tracked(*data)
    solution = solve(*tensors, cost=cost, gamma_f=EXACT)
    assert solution.loss.item() == solution.cost
    (2 * solution.loss).backward()
    slope = sum((each.grad.numpy() * move).sum() for each, move in zip(tensors, moves, strict=True))
    assert slope / 2 == pytest.approx((exact(1e-6) - exact(-1e-6)) / 2e-6, rel=2e-3)


@settings(max_examples=25)
@given(
    st.integers(1, 150),
    st.integers(1, 150),
    st.integers(1, 5),
    st.sampled_from(COSTS),
    st.sampled_from([0, 3, 99]),
)
def test_the_gradient_is_that_of_the_rounded_plan_however_early_the_solve_stops(
    n, m, d, cost, steps
):
    x, y, r, c = problem(n, m, d, seed=n)
    x, y = x.round(1), y.round(1)  # ties, at which the L1 cost has the slope 0
    left = iter(range(steps))
    clouds = tracked(x, y)
    solution = solve(*clouds, r, c, cost=cost, gamma_f=512, progress=lambda _: next(left))
    expected = plan_gradients(solution.plan().numpy(), x, y, cost)
    for found, wanted in zip(torch.autograd.grad(solution.loss, clouds), expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-8)


def test_a_network_learns_through_the_loss():
    rng = np.random.default_rng(0)
    noise, other = torch.tensor(rng.normal(size=(2, 200, 2)), dtype=torch.float32)
    scale, shift = tracked([1.0, 1.0], [0.0, 0.0], dtype=torch.float32)
    target = other * torch.tensor([2, 0.5]) + torch.tensor([3, -1])
    optimizer = torch.optim.SGD([scale, shift], lr=0.3)
    for _ in range(8):
        optimizer.zero_grad()
        loss = solve(noise * scale + shift, target, gamma_f=1024).loss
        loss.backward()
        optimizer.step()
    assert loss.dtype == torch.float32
    assert [*scale.tolist(), *shift.tolist()] == pytest.approx([2, 0.5, 3, -1], abs=0.3)


def test_the_gradient_holds_no_matrix():
    sizes = []

    class Sizes(TorchFunctionMode):
        def __torch_function__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            sizes.append(result.numel() if isinstance(result, torch.Tensor) else 0)
            return result

    loss = solve(*tracked(*problem(900, 800)[:2]), gamma_f=16).loss
    with Sizes():
        loss.grad_fn.apply(torch.tensor(1.0))  # `backward` would hide its calls from the mode
    assert 900 <= max(sizes) <= BLOCK_ENTRIES["cpu"]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_keeps_the_values_and_leaves_the_graph(duplicate):
    x, y = tracked(*generic()[:2])
    solution = solve(2 * x, y)
    twin = duplicate(solution)
    assert (solution.loss.requires_grad, twin.loss.requires_grad) == (True, False)
    assert twin.loss == solution.loss
    assert torch.equal(twin.potentials[0], solution.potentials[0])


def test_arrays_give_arrays_and_a_constant_loss():
    solution = solve(*generic())
    assert [type(each) for each in solution.potentials] == [np.ndarray] * 2
    assert (solution.loss.item(), solution.loss.requires_grad) == (solution.cost, False)
