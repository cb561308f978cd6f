"""The top of the precision slider, and the factorization that gets there."""

import numpy as np
import ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from skimage import data

from colorot import solve
from colorot.matches.summary import PictureSummary
from colorot.ot.laplacian import factorize, merge_components


def laplacian(ends, weights, excess):
    matrix = np.zeros((len(excess), len(excess)))
    np.subtract.at(matrix, tuple(ends), weights)
    matrix += matrix.T
    return matrix + np.diag(excess - matrix.sum(axis=1))


@settings(max_examples=25)
@given(st.integers(2, 40), st.integers(0, 99))
def test_a_path_is_factored_exactly(size, seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(size).astype(np.int32)
    graph = np.stack([order[:-1], order[1:]]), 10 ** rng.uniform(-4, 0, size - 1), rng.random(size)
    values = rng.normal(size=size)
    expected = np.linalg.solve(laplacian(*graph), values)
    np.testing.assert_allclose(factorize(*graph).solve(values), expected, rtol=1e-7, atol=1e-9)


def test_a_factor_makes_a_hard_system_easy():
    rng = np.random.default_rng(0)
    points = rng.random((300, 2))
    distances = cdist(points, points, "sqeuclidean")
    ends = np.array(np.nonzero(np.triu(distances < 0.03, 1)), np.int32)
    graph = ends, np.exp(-600 * distances[*ends]), np.full(300, 1e-8)
    matrix, factor = laplacian(*graph), factorize(*graph)
    spectrum = np.linalg.eigvals([factor.solve(column) for column in matrix]).real
    assert np.linalg.cond(matrix) > 1e6
    assert 0 < spectrum.max() / spectrum.min() < 15


def test_links_between_islands_are_replaced_and_faint_ones_join_nothing():
    old, new = np.int32([[0, 1], [1, 2]]), np.int32([[1, 2], [2, 3]])
    found = merge_components(
        old, np.ones(2), new, np.array([0.5, 0.01]), np.array([0.0, 0, 2, 3]), np.full(4, 0.1)
    )
    assert [np.asarray(each).tolist() for each in found] == [
        [[0, 1, 2], [1, 2, 3]],
        [1, 0.5, 0.01],
        [0, 0, 0, 3],
        2,
    ]


@pytest.mark.parametrize(("cost", "metric"), [("l2sq", "sqeuclidean"), ("l1", "cityblock")])
@pytest.mark.parametrize("flat", [0, 1 / 3], ids=["photos", "a third flat"])
def test_the_highest_gamma_reaches_the_exact_cost_in_few_passes(cost, metric, flat):
    photos = data.astronaut().copy(), data.coffee().copy()
    for photo, level in zip(photos, (255, 0), strict=True):
        photo[: int(flat * len(photo))] = level
    x, y = (PictureSummary.of(photo, None, 1024, "image").cloud(1024, None) for photo in photos)
    solution = solve(x, y, cost=cost, gamma_f=2**20, backend="cpu")
    exact = ot.emd2([], [], cdist(x, y, metric), numItermax=10**7)
    assert solution.converged
    assert solution.passes < 3000
    assert solution.lower_bound <= exact * (1 + 1e-12) <= solution.cost * (1 + 2e-12)
    assert solution.gap < 3e-5
