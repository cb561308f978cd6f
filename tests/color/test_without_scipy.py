"""What stands in for SciPy, against SciPy and dense NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.cluster.hierarchy import fcluster, ward

from colorot.color.cells import gaussian
from colorot.color.tables.fitting import roughness
from colorot.color.tables.lattice import basis, refined
from colorot.color.tables.least_squares import NormalEquations
from colorot.color.tables.table import node_colors
from colorot.matches.content.clustering import ward_labels

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


@given(seeds, st.integers(1, 30), st.integers(1, 30), st.floats(0.1, 4))
def test_the_gaussian(rng, rows, columns, width):
    planes = rng.random((2, rows, columns))
    expected = ndimage.gaussian_filter(planes, width, axes=(1, 2))
    np.testing.assert_allclose(gaussian(planes, width), expected)


@given(seeds, st.integers(8, 90))
def test_wards_clusters(rng, count):
    points = rng.normal(size=(count, 4))
    ours, theirs = ward_labels(points, 7), fcluster(ward(points), 7, "maxclust")
    np.testing.assert_array_equal(ours[:, None] == ours, theirs[:, None] == theirs)


def test_equal_points_are_clustered_too():
    labels = ward_labels(np.repeat(np.eye(2), 300, axis=0), 7)
    assert not set(labels[:300]) & set(labels[300:])


@pytest.mark.parametrize("size", [3, 5])
def test_the_normal_equations(size):
    rng, steps, one = np.random.default_rng(0), np.diff(np.eye(size), axis=0), np.eye(size)
    rows, wanted = basis(rng.random((200, 3)), size), rng.random((200, 3))
    dense, line = rows(np.eye(size**3)), steps.T @ steps
    rough = sum(
        np.kron(np.kron(*np.roll([line, one, one], k, 0)[:2]), [one, one, line][k])
        for k in range(3)
    )
    expected = np.linalg.solve(dense.T @ dense + 0.01 * 33 / size * rough, dense.T @ wanted)
    normal = NormalEquations(rows.squared(1) + 0.01 * roughness(size), size)
    found = normal.refine(rows.back(wanted), rng.random((size**3, 3)), 80)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_refining_is_interpolating():
    values = np.random.default_rng(0).random((27, 3))
    np.testing.assert_allclose(refined(values, 9), basis(node_colors(9), 3)(values), atol=1e-6)
