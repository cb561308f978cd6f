"""Hald tables: a PNG of side L³ whose pixels are the nodes of a table of size L².

The tiled tables of OBS and GPUImage have the same size, and only their smoothness tells them apart.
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
    if width != height or width not in _LEVELS_BY_SIDE:
        raise UnusableError(
            f"not a Hald table: it is {width} x {height}, and a Hald is a square "
            "whose side is a cube, such as 512 or 1728"
        )
    size = _LEVELS_BY_SIDE[width] ** 2
    # Black-and-white looks are often saved as gray PNGs.
    nodes = np.broadcast_to(rescale(color, np.float32), (height, width, 3))
    values = nodes.reshape(size, size, size, 3).swapaxes(0, 2).copy()  # red changed fastest
    level = _LEVELS_BY_SIDE[width]
    if level >= _LOWEST_TILED:
        tiles = nodes.reshape(level, size, level, size, 3)  # blue, green, blue, red
        tiled = tiles.transpose(3, 1, 0, 2, 4).reshape(values.shape)
        values = tiled.copy() if _roughness(tiled) < _roughness(values) / 4 else values
    if _is_photo(values):
        raise UnusableError("not a Hald table: it has the size of one, but looks like a photo")
    return Table(values)


def is_table(pixels: Pixels) -> bool:
    """Whether a picture is surely a Hald or tiled table, in which red jumps at each tile's edge."""
    height, width, _ = pixels.shape
    if width != height or _LEVELS_BY_SIDE.get(width, 0) < _LOWEST_TILED:
        return False
    size = _LEVELS_BY_SIDE[width] ** 2
    steps = abs(np.diff(rescale(pixels[:: width // 64, :, :3], np.float32), axis=1)).mean(
        axis=(0, 2)
    )
    return bool(steps[size - 1 :: size].min() > 6 * np.median(steps) + 0.03)


def encode_hald(table: Table) -> bytes:
    level = math.isqrt(len(table.values))
    if level**2 != len(table.values) or not 2 <= level <= MAX_LEVEL:
        raise UnusableError(
            f"a Hald table has a square number of nodes an axis, from 4 to {MAX_LEVEL**2}, "
            f"not {len(table.values)}"
        )
    if not table.has_unit_domain:
        raise UnusableError("a Hald table covers only the domain 0 to 1; write a .cube instead")
    nodes = table.values.swapaxes(0, 2).reshape(level**3, level**3, 3)
    return encode_png(Decoded(rescale(nodes, np.uint16)))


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
