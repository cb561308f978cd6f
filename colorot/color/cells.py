"""A picture summed over square cells. A pixel without weight leaves no trace in them."""

import cv2
import numpy as np
from PIL import Image

from colorot.arrays import Floats32, Pixels
from colorot.color.pixels import weight_at
from colorot.native import CORES, compiled, spread
from colorot.native.lanes import item, white_level

MOST_CELLS = 800  # along the long side
SQUARES, WEIGHT = 3, 4  # the planes after red, green and blue


def cell_size(pixels: Pixels) -> int:
    return -(-int(max(pixels.shape[:2])) // MOST_CELLS)


def cell_sums(pixels: Pixels, mask: Floats32, cell: int) -> Floats32:
    """(5, rows, columns): the weighted sums of red, green, blue, their squares and 1."""
    sums = np.empty((5, *(-(-side // cell) for side in pixels.shape[:2])), np.float32)
    rooms = np.ones((CORES, 4, pixels[0].size), np.float32)
    spread(_add_pixels, CORES, pixels, mask, cell, rooms, sums)
    return sums


def resized(planes: Floats32, shape: tuple[int, ...], box: bool = False) -> Floats32:
    method = Image.Resampling.BOX if box else Image.Resampling.BILINEAR
    images = (Image.fromarray(plane).resize((shape[1], shape[0]), method) for plane in planes)
    return np.stack([np.asarray(image) for image in images])


def gaussian_blur(planes: Floats32, sigma: float) -> Floats32:
    """Blur (..., h, w) along its last two axes. OpenCV loads much sooner than `scipy.ndimage`."""
    taps = 2 * round(4 * sigma) + 1
    blurred = [
        cv2.GaussianBlur(plane, (taps, taps), sigma, borderType=cv2.BORDER_REFLECT)
        for plane in planes.reshape(-1, *planes.shape[-2:])
    ]
    return np.reshape(blurred, planes.shape)


def fitted(shape: tuple[int, ...], side: int) -> tuple[int, int]:
    """The shape, scaled down to a long side of at most `side`."""
    scale = min(side / max(shape), 1)
    return max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)


@compiled
def _add_pixels(
    part: int,
    parts: int,
    pixels: Pixels,
    mask: Floats32,
    cell: int,
    rooms: Floats32,
    sums: Floats32,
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
