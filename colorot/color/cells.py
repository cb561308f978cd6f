"""A picture summed over square cells. A pixel without weight leaves no trace in them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from colorot.arrays import Pixels, Singles
from colorot.color.pixels import weight_at
from colorot.native import CORES, compiled, spread
from colorot.native.lanes import item, white_level

MOST_CELLS = 800  # along the long side
SQUARES, WEIGHT = 3, 4  # the planes after red, green and blue


def cell_size(pixels: Pixels) -> int:
    return -(-int(max(pixels.shape[:2])) // MOST_CELLS)


def cell_sums(pixels: Pixels, mask: Singles, cell: int) -> Singles:
    """(5, rows, columns): the weighted sums of red, green, blue, their squares and 1."""
    sums = np.empty((5, *(-(-side // cell) for side in pixels.shape[:2])), np.float32)
    rooms = np.ones((CORES, 4, pixels[0].size), np.float32)
    spread(_add_pixels, CORES, pixels, mask, cell, rooms, sums)
    return sums


def resized(planes: Singles, shape: tuple[int, ...], box: bool = False) -> Singles:
    method = Image.Resampling.BOX if box else Image.Resampling.BILINEAR
    images = (Image.fromarray(plane).resize((shape[1], shape[0]), method) for plane in planes)
    return np.stack([np.asarray(image) for image in images])


def gaussian(values: Pixels, width: float, axes: int = 2) -> Pixels:
    """Blurred along its last axes, mirrored at the ends. For small grids: it spares an import."""
    reach = int(4 * width + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    for _ in range(axes):
        length = values.shape[-1]
        places = sliding_window_view(np.pad(np.arange(length), reach, "symmetric"), len(taps))
        matrix = np.zeros((length, length), values.dtype)
        np.add.at(matrix, (places, np.arange(length)[:, None]), taps / taps.sum())
        values = np.moveaxis(values @ matrix, -1, -axes)
    return values


def fitted(shape: tuple[int, ...], side: int) -> tuple[int, int]:
    """The shape, scaled down to a long side of at most `side`."""
    scale = min(side / max(shape), 1)
    return max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)


@compiled
def _add_pixels(
    part: int, parts: int, pixels: Pixels, mask: Singles, cell: int, rooms: Singles, sums: Singles
) -> None:
    height, width, channels = pixels.shape
    scale, length = np.float32(1 / white_level(pixels)), width * channels
    room = rooms[part]
    weights, values, squares, masses = room[0], room[1], room[2], room[3]
    # Rows are added first, value by value, which makes vector code.
    for i in range(part, sums.shape[1], parts):
        for k in range(length):
            values[k] = squares[k] = masses[k] = 0
        for row in range(i * cell, min((i + 1) * cell, height)):
            for column in range(width if channels == 4 or mask.size else 0):
                weight = weight_at(pixels, mask, row, column)
                for channel in range(3):
                    weights[column * channels + channel] = weight
            for k in range(length):
                value = np.float32(item(pixels, row * length + k)) * scale
                values[k] += weights[k] * value
                squares[k] += weights[k] * value * value
                masses[k] += weights[k]
        for j in range(sums.shape[2]):
            red = green = blue = square = mass = np.float32(0)
            for column in range(j * cell, min((j + 1) * cell, width)):
                k = column * channels
                red, green = red + item(values, k), green + item(values, k + 1)
                blue, mass = blue + item(values, k + 2), mass + item(masses, k)
                square += item(squares, k) + item(squares, k + 1) + item(squares, k + 2)
            sums[0, i, j], sums[1, i, j], sums[2, i, j] = red, green, blue
            sums[SQUARES, i, j], sums[WEIGHT, i, j] = square, mass
