"""Fitting a table to pairs of colors, by least squares."""

from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from colorot.arrays import Floats, Pixels
from colorot.color.tables.least_squares import NormalEquations
from colorot.color.tables.lookup import Packed, find_corners
from colorot.color.tables.table import SIZE, as_planes, node_colors

SIZES = (9, 17, SIZE)  # each lattice starts the next, since CG spreads a change one node a step
_ITERATIONS = 50  # on each lattice; fewer leave absent colors behind


def fit_nodes(
    colors: Pixels, wanted: Pixels, base: Pixels, stiffness: float, finest: int
) -> Floats:
    """Outputs for the nodes that send `colors` to `wanted`, and others as `base` does.

    What `base` leaves over is fitted on `finest` nodes an axis. `stiffness` weighs differences
    between neighboring nodes, which carries it on to colors not given.
    """
    left = wanted - (basis(colors, SIZE) @ base).clip(0, 1)
    moves = np.zeros((SIZES[0] ** 3, 3)) + left.mean(axis=0)
    for size in SIZES[: SIZES.index(finest) + 1]:
        at_colors = basis(colors, size)
        normal = NormalEquations(
            at_colors.T @ at_colors / len(colors) + stiffness * roughness(size)
        )
        moves = normal.refine(at_colors.T @ left / len(colors), refined(moves, size), _ITERATIONS)
    return np.asarray(base + refined(moves, SIZE))


def basis(colors: Pixels, size: int) -> Any:
    """The sparse matrix that interpolates node values at these colors."""
    count, axes = len(colors), np.ones(3, np.float32)
    nodes, weights = np.empty((4, count), np.int32), np.empty((4, count), np.float32)
    lattice = Packed(axes, size, 0 * axes, (size - 1) * axes)
    find_corners(lattice, as_planes(colors), 0, count, nodes, weights)
    entries = weights.T.ravel().astype(np.float64), nodes.T.ravel(), 4 * np.arange(count + 1)
    return sparse.csr_array(entries, shape=(count, size**3))


def refined(values: Floats, size: int) -> Floats:
    """Node values on a finer lattice."""
    return np.asarray(_refinement(round(len(values) ** (1 / 3)), size) @ values)


@cache
def roughness(size: int) -> Any:
    """The sum of squared differences between nodes, as if there were `SIZE` of them an axis."""
    steps = sparse.eye_array(size - 1, size, k=1) - sparse.eye_array(size - 1, size)
    line = steps.T @ steps
    return sparse.kronsum(sparse.kronsum(line, line), line).tocsr() * (SIZE / size)


@cache
def _refinement(coarser: int, size: int) -> Any:
    return basis(node_colors(size), coarser)
