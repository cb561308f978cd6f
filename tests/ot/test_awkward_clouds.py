"""What must not set the cost's scale."""

import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

from colorot import solve

X, Y = np.random.default_rng(0).random((2, 300, 2))


@pytest.mark.parametrize("cost", ["l2sq", "l1"])
@pytest.mark.parametrize("far", [-1e4, 1e200])
def test_a_point_without_weight_changes_nothing(cost, far):
    weights = np.append(np.full(300, 1 / 300), 0)
    x, y = (np.vstack([points, [far, far]]) for points in (X, Y))
    plain, padded = solve(X, Y, cost=cost), solve(x, y, weights, weights, cost=cost)
    assert padded.cost == pytest.approx(plain.cost, rel=1e-3)
    np.testing.assert_allclose(padded.barycentric[:-1], plain.barycentric, atol=1e-3)


@pytest.mark.parametrize("shift", [0.1, 10, 1e5])
def test_distance_does_not_blur_the_map(shift):
    assert abs(solve(X, X + shift).barycentric - shift - X).mean() < 0.01


def test_distant_clouds_keep_their_cost_bound_and_plan():
    matrix = cdist(X, Y + 20, "sqeuclidean")
    solution, exact = solve(X, Y + 20, np.full(300, 2.0)), 600 * ot.emd2([], [], matrix)
    assert solution.lower_bound <= exact <= solution.cost < exact + 600 * 2e-3
    assert (solution.plan() * matrix).sum() == pytest.approx(solution.cost, rel=1e-10)


def test_the_algorithm_as_printed_scales_by_the_largest_entry():
    assert abs(solve(X, X + 100, multiscale=False).barycentric - 100 - X).mean() > 0.2
