"""Least squares on a table's lattice, and the Gaussian blur, against dense NumPy and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from colorot.color.cells import gaussian_blur
from colorot.color.tables.fitting import roughness
from colorot.color.tables.lattice import NormalEquations, interpolation_matrix, refined
from colorot.color.tables.table import node_colors

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


@given(seeds, st.integers(2, 30), st.integers(2, 30), st.floats(0.1, 4))
def test_the_gaussian_blur(rng, rows, columns, sigma):
    planes = rng.random((2, rows, columns), np.float32)
    expected = ndimage.gaussian_filter(planes, sigma, axes=(1, 2))
    np.testing.assert_allclose(gaussian_blur(planes, sigma), expected, atol=1e-5)


@given(seeds, st.integers(2, 9))
def test_interpolating_the_nodes_own_colors_gives_each_color_back(rng, size):
    colors = rng.random((50, 3))
    found = interpolation_matrix(colors, size) @ node_colors(size)
    np.testing.assert_allclose(found, colors, atol=1e-6)


@pytest.mark.parametrize("size", [3, 5])
def test_the_normal_equations(size):
    rng, steps, one = np.random.default_rng(0), np.diff(np.eye(size), axis=0), np.eye(size)
    rows, wanted = interpolation_matrix(rng.random((200, 3)), size), rng.random((200, 3))
    dense, line = rows.toarray(), steps.T @ steps
    rough = sum(
        np.kron(np.kron(*np.roll([line, one, one], k, 0)[:2]), [one, one, line][k])
        for k in range(3)
    )
    expected = np.linalg.solve(dense.T @ dense + 0.01 * 33 / size * rough, dense.T @ wanted)
    normal = rows.T @ rows + 0.01 * roughness(size)
    found = NormalEquations(normal).refine(rows.T @ wanted, rng.random((size**3, 3)), 80)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_refining_is_interpolating():
    values = np.random.default_rng(0).random((27, 3))
    expected = interpolation_matrix(node_colors(9), 3) @ values
    np.testing.assert_allclose(refined(values, 9), expected, atol=1e-6)
