"""Every pixel of a picture through a table, the clean-up and the controls."""

from typing import Any

import numpy as np

from colorot.arrays import Floats, Pixels, Singles
from colorot.color.cleanup import local_maps
from colorot.color.lightness import Space, restore_lightness
from colorot.color.pixels import weight_at, white_level
from colorot.color.table import Color, Table, look_up_one
from colorot.native import CORES, compiled, inlined, spread
from colorot.native.lanes import WIDTH, fma, item, load, splat, store
from colorot.settings import Controls

_MAP = 12  # numbers in one local map
_NO_MAPS = np.zeros((1, 1, 4, 3), np.float32)


def render(table: Table, pixels: Pixels, mask: Singles, controls: Controls, space: Space) -> Pixels:
    """A new picture. Alpha, and pixels that are transparent or masked out, stay bit for bit."""
    result = pixels.copy()
    if controls.strength > 0:
        maps = local_maps(table, pixels, mask) if controls.smooth > 0 else _NO_MAPS
        amounts = float(controls.strength), float(controls.smooth), float(controls.keep_lightness)
        spread(_render_rows, CORES, pixels, mask, table, maps, space, amounts, result)
    return result


@compiled
def _render_rows(
    part: int, parts: int, pixels: Pixels, mask: Singles, table: Table, maps: Singles,
    space: Space, amounts: tuple[float, float, float], result: Pixels,
) -> None:  # fmt: skip
    white = white_level(pixels)
    strength, smooth, keep_lightness = amounts
    height, width, _ = pixels.shape
    before, after = np.empty((width, 3)), np.empty((width, 3))
    half = 0.5 if white > 1 else 0.0  # whole numbers are rounded
    for row in range(part, height, parts):
        for column in range(width):
            for channel in range(3):
                before[column, channel] = pixels[row, column, channel] * (1 / white)
        _move_row(table, maps, (row + 0.5) / height, smooth, before, after)
        if strength < 1 or mask.size:
            for column in range(width):
                amount = strength * (mask[row, column] if mask.size else 1.0)
                for channel in range(3):
                    start = before[column, channel]
                    after[column, channel] = start + amount * (after[column, channel] - start)
        if keep_lightness > 0:
            restore_lightness(space, before, after, keep_lightness)
        for column in range(width):
            if weight_at(pixels, mask, row, column) > 0:
                for channel in range(3):
                    result[row, column, channel] = after[column, channel] * white + half


@compiled
def _move_row(
    table: Table, maps: Singles, down: float, smooth: float,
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
        exact = look_up_one(table, red, green, blue) if smooth < 1 else color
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
