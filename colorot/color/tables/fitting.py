"""Fitting a table to pairs of colors, by regularized least squares."""

from functools import cache

import numpy as np

from colorot.arrays import Floats, Pixels
from colorot.color.tables.lattice import (
    IS_AXIS,
    NormalEquations,
    Sparse,
    has_edge,
    interpolation_matrix,
    laplacian,
    refined,
)
from colorot.color.tables.table import SIZE

# Tables are fitted from coarse to fine, since one CG iteration spreads a change by only one node.
SIZES = (9, 17, SIZE)
_ITERATIONS = 50  # on each lattice; with fewer, the fit does not reach colors far from the data


def fit_nodes(
    colors: Pixels, destinations: Pixels, base: Pixels, stiffness: float, finest: int
) -> Floats:
    """Return the outputs (SIZE³, 3) of a table that sends `colors` close to `destinations` (n, 3).

    `base` (SIZE³, 3) holds the outputs of a first guess. The difference from it is fitted on a
    lattice of `finest` nodes on each axis. `stiffness` weighs the penalty on that difference's
    roughness, which also extends it to colors that were not given.
    """
    residuals = destinations - (interpolation_matrix(colors, SIZE) @ base).clip(0, 1)
    moves = np.zeros((SIZES[0] ** 3, 3)) + residuals.mean(axis=0)
    for size in SIZES[: SIZES.index(finest) + 1]:
        at_colors = interpolation_matrix(colors, size)
        normal = stiffness * roughness(size) + at_colors.T @ at_colors / len(colors)
        goals = at_colors.T @ residuals / len(colors)
        moves = NormalEquations(normal).refine(goals, refined(moves, size), _ITERATIONS)
    return np.asarray(base + refined(moves, SIZE))


@cache
def roughness(size: int) -> Sparse:
    """Return the matrix of the sum of squared differences between neighbors along the axes.

    It is scaled so that a smooth map gets about the same penalty on a lattice of any size.
    """
    return laplacian(has_edge(size) * IS_AXIS * (SIZE / size), size)
