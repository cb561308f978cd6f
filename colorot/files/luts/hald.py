"""Hald tables: a PNG of side L³ whose pixels are the nodes of a table of size L².

The tiled tables of OBS and GPUImage have the same size, and only their smoothness tells them apart.
The strips of games are one row of such tiles.
"""

import math
from typing import BinaryIO

import numpy as np

from colorot.arrays import Pixels
from colorot.color.tables.table import Table
from colorot.files.errors import UnusableError, codec_failure_means
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.png import decode_bare_png, encode_png
from colorot.files.pictures.samples import rescale

MAX_LEVEL = 16
_LOWEST_TILED = 4
_LEVELS_BY_SIDE = {level**3: level for level in range(2, MAX_LEVEL + 1)}


def decode_hald(file: BinaryIO) -> Table:
    with codec_failure_means("the PNG file is cut short or damaged"):
        color = decode_bare_png(file, max_pixels=MAX_LEVEL**6).color
    height, width = color.shape[:2]
    if not (size := _table_size(height, width)):
        raise UnusableError(
            f"not a Hald table: it is {width} x {height}, and a Hald is a square whose side is a"
            " cube, such as 512 or 1728; a strip is a row of squares, such as 1024 x 32"
        )
    # Black-and-white looks are often saved as gray PNGs.
    nodes = np.broadcast_to(rescale(color, np.float32), (height, width, 3))
    tiles = nodes.reshape(height // size, size, width // size, size, 3)  # blue, green, blue, red
    values = tiles.transpose(3, 1, 0, 2, 4).reshape(size, size, size, 3)
    if width != height:
        values = values[:, ::-1] if _is_upside_down(values) else values
    else:
        hald = nodes.reshape(values.shape).swapaxes(0, 2)  # red changed fastest
        is_tiled = size >= _LOWEST_TILED**2 and _roughness(values) < _roughness(hald) / 4
        values = values if is_tiled else hald
    # In a strip, it is the neighbors in blue that lie far apart.
    if _is_photo(values if width == height else values.swapaxes(1, 2)):
        raise UnusableError("not a Hald table: it has the size of one, but looks like a photo")
    return Table(values.copy())


def is_table(pixels: Pixels) -> bool:
    """Whether a picture is surely a table, in which red jumps at each tile's edge."""
    if (size := _table_size(*pixels.shape[:2])) < _LOWEST_TILED**2:
        return False
    rows = rescale(pixels[:: max(len(pixels) // 64, 1), :, :3], np.float32)
    steps = abs(np.diff(rows, axis=1)).mean(axis=(0, 2))
    return bool(steps[size - 1 :: size].min() > 6 * np.median(steps) + 0.03)


def encode_hald(table: Table, comment: str) -> bytes:
    level = math.isqrt(len(table.values))
    if level**2 != len(table.values) or not 2 <= level <= MAX_LEVEL:
        raise UnusableError(
            f"a Hald table has a square number of nodes an axis, from 4 to {MAX_LEVEL**2}, "
            f"not {len(table.values)}"
        )
    if not table.has_unit_domain:
        raise UnusableError("a Hald table covers only the domain 0 to 1; write a .cube instead")
    nodes = table.values.swapaxes(0, 2).reshape(level**3, level**3, 3)
    text = (("Comment", comment),) if comment else ()
    return encode_png(Decoded(rescale(nodes, np.uint16), text=text))


def _table_size(height: int, width: int) -> int:
    """The nodes on each axis of a table with this shape, or 0 if there is none."""
    if width == height:
        return _LEVELS_BY_SIDE.get(width, 0) ** 2
    return height if width == height**2 else 0


def _is_upside_down(values: Pixels) -> bool:
    """Some games count green upward. More green lightens, unless more red and blue darken too."""
    red, green, blue = (np.diff(values.take([0, -1], axis), axis=axis).mean() for axis in range(3))
    return bool(green * (red + blue) < 0)


def _roughness(values: Pixels) -> float:
    """The squared steps along green and blue. Red runs the same way in Hald and in tiled order."""
    some = values[:: max(1, len(values) // 8)]
    return float(sum(np.square(np.diff(some, axis=axis)).mean() for axis in (1, 2)))


def _is_photo(values: Pixels) -> bool:
    """Neighbors in green lie far apart in the PNG, so they are alike only in a real table."""
    stride = max(1, len(values) // 16)
    along_red = np.abs(np.diff(values[:, ::stride, ::stride], axis=0)).sum(axis=0).mean()
    along_green = np.abs(np.diff(values[::stride, :, ::stride], axis=1)).sum(axis=1).mean()
    return bool(along_green > max(3, 2 * along_red))
