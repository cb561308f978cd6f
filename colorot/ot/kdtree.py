"""Sorting points into the order of a k-d tree's cells."""

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.native import compiled, inlined


def kd_order(points: Floats, edges: Indices) -> Indices:
    """Return an order of the points (n, d) in which each run edges[k]:edges[k + 1] is a k-d cell.

    Each split is across the axis of largest variance. Every aligned run of 2, 4, 8... cells is a
    node of the tree.
    """
    order = np.arange(len(points))
    _split(np.array(points.T, dtype=np.float64, order="C"), order, edges)
    return order


@compiled
def _split(axes: Floats, order: Indices, edges: Indices) -> None:
    """Sort the coordinates `axes` (d, n) and `order` (n) into k-d order, in place."""
    cells, span = len(edges) - 1, 1
    while span < cells:
        span *= 2
    while span > 1:
        for first in range(0, cells - span // 2, span):
            begin, end = edges[first], edges[min(first + span, cells)]
            widest = _widest_axis(axes, begin, end)
            _select(axes, order, widest, begin, end - 1, edges[first + span // 2])
        span //= 2


@inlined
def _widest_axis(axes: Floats, begin: int, end: int) -> int:
    """Return the axis of largest variance, which outliers sway less than they do the range."""
    widest, most = 0, -1.0
    for axis in range(len(axes)):
        total = squares = 0.0
        for k in range(begin, end):
            offset = axes[axis, k] - axes[axis, begin]
            total += offset
            squares += offset * offset
        scatter = squares - total * total / (end - begin)
        if scatter > most:
            widest, most = axis, scatter
    return widest


@inlined
def _select(axes: Floats, order: Indices, axis: int, low: int, high: int, rank: int) -> None:
    """Partition the points from `low` to `high` (inclusive) along an axis, by quickselect.

    Afterward, no point before `rank` has a larger coordinate than any point from `rank` on.
    """
    while low < high:
        pivot, i, j = axes[axis, rank], low, high
        while i <= j:
            while axes[axis, i] < pivot:
                i += 1
            while axes[axis, j] > pivot:
                j -= 1
            if i <= j:
                for moved in range(len(axes)):
                    axes[moved, i], axes[moved, j] = axes[moved, j], axes[moved, i]
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
