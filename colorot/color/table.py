"""3D look-up tables: tetrahedral look-up, and fitting one to pairs of colors."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from colorot.arrays import Floats, Indices, Singles
from colorot.color.least_squares import refine
from colorot.native import compiled, inlined
from colorot.native.lanes import item

STIFFNESS = 1e-5  # the weight of differences between neighboring nodes, at 33 nodes an axis
_SIZES = (9, 17, 33)  # each table starts the next, since CG spreads a change one node a step
_ITERATIONS = 50

Color = tuple[float, float, float]


class Table(NamedTuple):
    """values[r, g, b] is the output for that node. The nodes span low..high on each axis."""

    values: Singles
    low: Color = (0.0, 0.0, 0.0)
    high: Color = (1.0, 1.0, 1.0)

    @property
    def has_unit_domain(self) -> bool:
        return (self.low, self.high) == ((0, 0, 0), (1, 1, 1))


def node_colors(size: int) -> Floats:
    """(size³, 3), blue changing fastest."""
    return np.ascontiguousarray(np.indices((size,) * 3).reshape(3, -1).T / (size - 1))


def fit_table(colors: Floats, wanted: Floats, weights: Floats | None = None) -> Table:
    """The table that best sends `colors` to `wanted`, by least squares on the displacement.

    A penalty on differences between nodes carries the displacement on to colors not given.
    """
    shares = np.full(len(colors), 1 / len(colors)) if weights is None else weights / weights.sum()
    moves = np.zeros((_SIZES[0] ** 3, 3)) + (wanted - colors).mean(axis=0)
    for coarser, size in zip((None, *_SIZES), _SIZES, strict=False):
        if coarser:
            moves = _refinement(coarser, size) @ moves
        basis = _basis(colors, size)
        weighted = basis.T * shares
        # A smooth field's squared differences sum to about `size` times its energy.
        penalty = STIFFNESS * _SIZES[-1] / size * _laplacian(size)
        normal = (weighted @ basis + penalty).tocsr()
        goals = weighted @ (wanted - colors)
        moves = refine(normal, goals, moves, _ITERATIONS)
    values = (node_colors(size) + moves).clip(0, 1)
    return Table(values.reshape(size, size, size, 3).astype(np.float32))


def resample(table: Table, size: int) -> Table:
    """The same mapping on `size` nodes an axis, over 0..1."""
    return Table(look_up(table, node_colors(size)).reshape(size, size, size, 3).astype(np.float32))


def look_up(table: Table, colors: Floats) -> Floats:
    """The table's output for colors (..., 3)."""
    flat = np.ascontiguousarray(colors, np.float64).reshape(-1, 3)
    return _look_up_all(table, flat).reshape(colors.shape)


@inlined
def look_up_one(table: Table, red: float, green: float, blue: float) -> Color:
    values, low, high = table
    (a, b, c, d), (wa, wb, wc, wd) = _tetrahedron(
        len(values),
        (red - low[0]) * (1 / (high[0] - low[0])),
        (green - low[1]) * (1 / (high[1] - low[1])),
        (blue - low[2]) * (1 / (high[2] - low[2])),
    )
    a, b, c, d = 3 * a, 3 * b, 3 * c, 3 * d
    return (
        wa * item(values, a) + wb * item(values, b) + wc * item(values, c) + wd * item(values, d),
        wa * item(values, a + 1)
        + wb * item(values, b + 1)
        + wc * item(values, c + 1)
        + wd * item(values, d + 1),
        wa * item(values, a + 2)
        + wb * item(values, b + 2)
        + wc * item(values, c + 2)
        + wd * item(values, d + 2),
    )


@inlined
def _cell(size: int, value: float) -> tuple[int, float]:
    place = min(max(value, 0.0), 1.0) * (size - 1)
    node = min(int(place), size - 2)
    return node, place - node


@inlined
def _tetrahedron(size: int, red: float, green: float, blue: float) -> Any:
    """The four nodes around a color and their weights.

    The path from the cell's darkest corner to its lightest takes the axes by falling fraction.
    """
    (i, r), (j, g), (k, b) = _cell(size, red), _cell(size, green), _cell(size, blue)
    most, least = max(r, g, b), min(r, g, b)
    middle = r + g + b - most - least
    first = size * size if r == most else size if g == most else 1
    last = 1 if b == least else size if g == least else size * size
    darkest = (i * size + j) * size + k
    lightest = darkest + size * size + size + 1
    nodes = darkest, darkest + first, lightest - last, lightest
    return nodes, (1 - most, most - middle, middle - least, least)


@compiled
def _look_up_all(table: Table, colors: Floats) -> Floats:
    found = np.empty_like(colors)
    for k in range(len(colors)):
        found[k, 0], found[k, 1], found[k, 2] = look_up_one(
            table, colors[k, 0], colors[k, 1], colors[k, 2]
        )
    return found


@compiled
def _tetrahedra(size: int, colors: Floats) -> tuple[Indices, Floats]:
    nodes, weights = np.empty(4 * len(colors), np.intp), np.empty(4 * len(colors))
    for k in range(len(colors)):
        corners, shares = _tetrahedron(size, colors[k, 0], colors[k, 1], colors[k, 2])
        for corner in range(4):
            nodes[4 * k + corner], weights[4 * k + corner] = corners[corner], shares[corner]
    return nodes, weights


def _basis(colors: Floats, size: int) -> Any:
    """The sparse matrix that interpolates node values at these colors."""
    nodes, weights = _tetrahedra(size, np.ascontiguousarray(colors, np.float64))
    starts = np.arange(0, len(nodes) + 1, 4)
    return sparse.csr_array((weights, nodes, starts), shape=(len(colors), size**3))


@cache
def _refinement(coarser: int, size: int) -> Any:
    return _basis(node_colors(size), coarser)


@cache
def _laplacian(size: int) -> Any:
    steps = sparse.eye_array(size - 1, size, k=1) - sparse.eye_array(size - 1, size)
    line = steps.T @ steps
    return sparse.kronsum(sparse.kronsum(line, line), line).tocsr()
