"""Tetrahedral look-up, for colors that lie in three planes (3, n).

Each loop is plain enough to become vector code, and works on a piece that stays in the cache.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats32
from colorot.native import compiled, inlined
from colorot.native.lanes import WIDTH, fma, item, load, local, splat, store

EVERY_COLOR = np.empty((4, 0), np.float32)  # as `parts`, it means that the table applies to all
_PIECE = 256  # colors whose scratch arrays fit the first cache
_FOUND = 4 * _PIECE + WIDTH
_ZERO: Any = np.float32(0)  # a plain 0.0 would turn a loop into float64
_ONE: Any = np.float32(1)


class TableArrays(NamedTuple):
    """A `Table`'s numbers, laid out for the compiled loops."""

    values: Floats32  # flat, with room for a vector load to run over the last node
    size: int
    low: Floats32
    scale: Floats32  # nodes for each unit of color
    # A shaper before the table: for each channel, its low, its scale and its curve.
    curves: Floats32 = np.empty((3, 0), np.float32)


@compiled
def add_mapped(
    table: TableArrays,
    colors: Floats32,
    bases: Floats32,
    gain: float,
    share: float,
    parts: Floats32,
    sums: Floats32,
) -> None:
    """Add `share` of the table's output to `sums`.

    `bases` are the colors without their noise. Unless `gain` is 0, the difference between a color
    and its base is amplified by at most that factor. If `parts` (4, n) is not empty, its first
    three rows are added to each color and its base, and its last row multiplies `share`.
    """
    nodes, weights = local((4, _PIECE), np.int32), local((4, _PIECE), np.float32)
    at_colors, at_bases = local(_FOUND, np.float32), local(_FOUND, np.float32)
    amounts, shifted = local(_PIECE, np.float32), local((3, _PIECE), np.float32)
    length, plane, most = colors.shape[1], parts.shape[1], np.float32(gain * gain)
    for start in range(0, length, _PIECE):
        count, used, differs = min(_PIECE, length - start), False, False
        for k in range(count):
            amounts[k] = np.float32(share) * (item(parts, 3 * plane + start + k) if plane else _ONE)
            used |= amounts[k] > 0
        if not used:
            continue
        for at in range(start, start + 3 * length if gain > 0 else 0, length):
            for k in range(count):
                differs |= item(colors, at + k) != item(bases, at + k)
        for side in range(2 if differs else 1):
            given, first = (bases if side else colors), start
            if plane:
                for channel in range(3):
                    for k in range(count):
                        shift = item(parts, channel * plane + start + k)
                        shifted[channel, k] = item(given, channel * length + start + k) + shift
                given, first = shifted, 0
            find_corners(table, given, first, count, nodes, weights)
            _interpolate(table.values, nodes, weights, count, at_bases if side else at_colors)
        reds, greens, blues = sums[0, start:], sums[1, start:], sums[2, start:]
        if not differs:
            for k in range(count):
                reds[k] += amounts[k] * item(at_colors, 4 * k)
                greens[k] += amounts[k] * item(at_colors, 4 * k + 1)
                blues[k] += amounts[k] * item(at_colors, 4 * k + 2)
            continue
        for k in range(count):
            dr = item(colors, start + k) - item(bases, start + k)
            dg = item(colors, length + start + k) - item(bases, length + start + k)
            db = item(colors, 2 * length + start + k) - item(bases, 2 * length + start + k)
            allowed = most * (dr * dr + dg * dg + db * db)
            r, g, b = item(at_bases, 4 * k), item(at_bases, 4 * k + 1), item(at_bases, 4 * k + 2)
            dr, dg = item(at_colors, 4 * k) - r, item(at_colors, 4 * k + 1) - g
            db = item(at_colors, 4 * k + 2) - b
            stretched = dr * dr + dg * dg + db * db + np.float32(1e-20)
            kept = np.sqrt(_lesser(allowed / stretched, _ONE))
            weights[1, k], weights[2, k] = r + kept * dr, g + kept * dg
            weights[3, k] = b + kept * db
        for channel in range(3):
            own = sums[channel, start:]
            for k in range(count):
                own[k] += amounts[k] * weights[channel + 1, k]


@compiled
def find_corners(
    table: TableArrays,
    colors: Floats32,
    start: int,
    count: int,
    nodes: NDArray[np.int32],
    weights: Floats32,
) -> None:
    """The four nodes around each color and their weights, as (4, count).

    The path from a cell's darkest corner to its lightest takes the axes by falling fraction.
    """
    size, last_cell = np.int32(table.size), np.int32(table.size - 2)
    for axis in range(3):
        low, scale, plane = table.low[axis], table.scale[axis], colors[axis, start:]
        cells, fractions = nodes[axis], weights[axis]
        if table.curves.size:
            _shape(table.curves[axis], plane, count, weights[3])
            plane = weights[3]
        for k in range(count):
            place = _lesser(-_lesser((low - plane[k]) * scale, _ZERO), np.float32(size - 1))
            cells[k] = min(np.int32(place), last_cell)
            fractions[k] = place - np.float32(cells[k])
    plane_step = np.int32(size * size)
    n0, n1, n2, n3 = nodes[0], nodes[1], nodes[2], nodes[3]
    w0, w1, w2, w3 = weights[0], weights[1], weights[2], weights[3]
    for k in range(count):
        r, g, b = w0[k], w1[k], w2[k]
        most, least = -_lesser(-r, _lesser(-g, -b)), _lesser(r, _lesser(g, b))
        middle = r + g + b - most - least
        first = plane_step if r == most else size if g == most else np.int32(1)
        last = np.int32(1) if b == least else size if g == least else plane_step
        darkest = (n0[k] * size + n1[k]) * size + n2[k]
        lightest = darkest + plane_step + size + 1
        n0[k], n1[k], n2[k], n3[k] = darkest, darkest + first, lightest - last, lightest
        w0[k], w1[k], w2[k], w3[k] = _ONE - most, most - middle, middle - least, least


@inlined
def _shape(curve: Floats32, values: Floats32, count: int, shaped: Floats32) -> None:
    last = len(curve) - 3
    for k in range(count):
        place = min(max((values[k] - curve[0]) * curve[1], 0.0), last)
        at = min(int(place), last - 1)
        shaped[k] = curve[at + 2] + (place - at) * (curve[at + 3] - curve[at + 2])


@inlined
def _interpolate(
    values: Floats32, nodes: NDArray[np.int32], weights: Floats32, count: int, found: Floats32
) -> None:
    """Write four numbers for each color into `found`: red, green, blue and padding."""
    for k in range(count):
        color = splat(item(weights, k)) * load(values, 3 * item(nodes, k))
        for corner in range(1, 4):
            at = corner * _PIECE + k
            color = fma(splat(item(weights, at)), load(values, 3 * item(nodes, at)), color)
        store(found, 4 * k, color)


@inlined
def _lesser(a: Any, b: Any) -> Any:
    """As `min`, but this compiles to one instruction."""
    return a if a < b else b
