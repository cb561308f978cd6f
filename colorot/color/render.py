"""Every pixel of a picture through a table, the clean-up and the controls."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colorot.color.cleanup import local_maps
from colorot.color.lightness import SRGB, Space, restore_lightness
from colorot.color.pixels import Canvas, Pixels, weight_at
from colorot.color.table import Color, Lattice, look_up_one
from colorot.native import CORES, compiled, inlined, spread
from colorot.native.lanes import WIDTH, fma, item, load, splat, store
from colorot.ot.kernels.base import Floats
from colorot.ot.options import check_number

_MAP = 12  # numbers in one local map
_NO_MAPS = np.zeros((1, 1, 4, 3), np.float32)


@dataclass(frozen=True)
class Controls:
    strength: float = 1.0
    smooth: float = 1.0
    keep_lightness: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_number(name, value, least=0, most=1)


def render(lattice: Lattice, canvas: Canvas, controls: Controls, space: Space = SRGB) -> Pixels:
    """A new picture. Alpha, and pixels that are transparent or masked out, stay bit for bit."""
    result = canvas.pixels.copy()
    if controls.strength > 0:
        maps = local_maps(lattice, canvas) if controls.smooth > 0 else _NO_MAPS
        amounts = float(controls.strength), float(controls.smooth), float(controls.keep_lightness)
        spread(_render_rows, CORES, canvas, lattice, maps, space, amounts, result)
    return result


@compiled
def _render_rows(
    part: int, parts: int, canvas: Canvas, lattice: Lattice, maps: NDArray[np.float32],
    space: Space, amounts: tuple[float, float, float], result: Pixels,
) -> None:  # fmt: skip
    pixels, white, mask = canvas
    strength, smooth, keep_lightness = amounts
    height, width, _ = pixels.shape
    before, after = np.empty((width, 3)), np.empty((width, 3))
    half = 0.5 if white > 1 else 0.0  # whole numbers are rounded
    for row in range(part, height, parts):
        for column in range(width):
            for channel in range(3):
                before[column, channel] = pixels[row, column, channel] * (1 / white)
        _move_row(lattice, maps, (row + 0.5) / height, smooth, before, after)
        if strength < 1 or mask.size:
            for column in range(width):
                amount = strength * (mask[row, column] if mask.size else 1.0)
                for channel in range(3):
                    start = before[column, channel]
                    after[column, channel] = start + amount * (after[column, channel] - start)
        if keep_lightness > 0:
            restore_lightness(space, before, after, keep_lightness)
        for column in range(width):
            if weight_at(canvas, row, column) > 0:
                for channel in range(3):
                    result[row, column, channel] = after[column, channel] * white + half


@compiled
def _move_row(
    lattice: Lattice, maps: NDArray[np.float32], down: float, smooth: float,
    before: Floats, after: Floats,
) -> None:  # fmt: skip
    """One row's colors, moved by a blend of the local maps and the table."""
    width = len(before)
    top, bottom, share = _between(down, len(maps))
    cells = maps.shape[1]
    line = np.empty(cells * _MAP + WIDTH)  # with room for a last load to run over
    for k in range(cells * _MAP):
        above, below = item(maps, top * cells * _MAP + k), item(maps, bottom * cells * _MAP + k)
        line[k] = smooth * (above + share * (below - above))
    line[-WIDTH:] = 0
    moved = np.zeros(WIDTH)
    for column in range(width):
        color = red, green, blue = before[column, 0], before[column, 1], before[column, 2]
        exact = look_up_one(lattice, red, green, blue) if smooth < 1 else color
        if smooth > 0:
            left, right, share = _between((column + 0.5) * (1 / width), cells)
            first = _displacement(line, left, color)
            store(moved, 0, fma(splat(share), _displacement(line, right, color) - first, first))
        for channel in range(3):
            value = smooth * color[channel] + (1 - smooth) * exact[channel] + moved[channel]
            after[column, channel] = min(max(value, 0.0), 1.0)


@inlined
def _between(position: float, cells: int) -> tuple[int, int, float]:
    """The cells on either side of a position in 0..1, and the second one's share."""
    place = max(position * cells - 0.5, 0.0)
    first = int(place)
    return first, min(first + 1, cells - 1), place - first


@inlined
def _displacement(line: Floats, cell: int, color: Color) -> Any:
    """[r, g, b, 1] @ map, in the first three lanes."""
    at = cell * _MAP
    moved = fma(splat(color[2]), load(line, at + 6), load(line, at + 9))
    return fma(splat(color[0]), load(line, at), fma(splat(color[1]), load(line, at + 3), moved))
