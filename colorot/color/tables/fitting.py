"""Fitting a table to pairs of colors, by least squares."""

from functools import cache

import numpy as np

from colorot.arrays import Floats, Pixels
from colorot.color.tables.lattice import IS_AXIS, basis, has_edge, refined, squared_differences
from colorot.color.tables.least_squares import NormalEquations
from colorot.color.tables.table import SIZE

SIZES = (9, 17, SIZE)  # each lattice starts the next, since CG spreads a change one node a step
_ITERATIONS = 50  # on each lattice; fewer leave absent colors behind


def fit_nodes(
    colors: Pixels, wanted: Pixels, base: Pixels, stiffness: float, finest: int
) -> Floats:
    """Outputs for the nodes that send `colors` to `wanted`, and others as `base` does.

    What `base` leaves over is fitted on `finest` nodes an axis. `stiffness` weighs differences
    between neighboring nodes, which carries it on to colors not given.
    """
    left = wanted - basis(colors, SIZE)(base).clip(0, 1)
    moves = np.zeros((SIZES[0] ** 3, 3)) + left.mean(axis=0)
    for size in SIZES[: SIZES.index(finest) + 1]:
        at_colors = basis(colors, size)
        normal = NormalEquations(
            at_colors.squared(1 / len(colors)) + stiffness * roughness(size), size
        )
        moves = normal.refine(at_colors.back(left / len(colors)), refined(moves, size), _ITERATIONS)
    return np.asarray(base + refined(moves, SIZE))


@cache
def roughness(size: int) -> Floats:
    """The sum of squared differences along the axes, as if each had `SIZE` nodes."""
    return squared_differences(has_edge(size) * IS_AXIS * (SIZE / size), size)
