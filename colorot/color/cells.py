"""Summing a picture over square cells of pixels, and resizing and blurring such sums.

Each pixel is weighted by its alpha and its mask value, so a hidden pixel's color has no effect.
"""

import cv2
import numpy as np
from PIL import Image

from colorot.arrays import Floats32, Pixels
from colorot.color.pixels import row_weights
from colorot.native import CORES, compiled, run_in_parallel
from colorot.native.lanes import item, put, white_level

MAX_CELLS = 800  # the most cells along the picture's long side
SQUARES, WEIGHT = 3, 4  # indices of the planes that follow red, green and blue in `cell_sums`


def cell_size(pixels: Pixels) -> int:
    """Return the smallest cell side, in pixels, that gives at most `MAX_CELLS` on each axis."""
    return -(-int(max(pixels.shape[:2])) // MAX_CELLS)


def cell_sums(pixels: Pixels, mask: Floats32, cell: int) -> Floats32:
    """Return the weighted sums (5, rows, columns) over cells of `cell` x `cell` pixels.

    The planes hold the sums of red, green and blue (in 0..1), of r² + g² + b², and of the weights.
    `mask` is (H, W), or empty for none.
    """
    sums = np.empty((5, *(-(-side // cell) for side in pixels.shape[:2])), np.float32)
    buffers = np.ones((CORES, 4, pixels[0].size), np.float32)
    run_in_parallel(_add_pixels, CORES, pixels, mask, cell, buffers, sums)
    return sums


def resized(planes: Floats32, shape: tuple[int, ...], box: bool = False) -> Floats32:
    """Resize planes (count, h, w) to `shape`, bilinearly or, with `box`, by averaging areas."""
    method = Image.Resampling.BOX if box else Image.Resampling.BILINEAR
    images = (Image.fromarray(plane).resize((shape[1], shape[0]), method) for plane in planes)
    return np.stack([np.asarray(image) for image in images])


def gaussian_blur(planes: Floats32, sigma: float) -> Floats32:
    """Blur planes (..., h, w) along their last two axes, with a `sigma` in pixels.

    This uses OpenCV because it imports much faster than `scipy.ndimage`.
    """
    taps = 2 * round(4 * sigma) + 1
    blurred = [
        cv2.GaussianBlur(plane, (taps, taps), sigma, borderType=cv2.BORDER_REFLECT)
        for plane in planes.reshape(-1, *planes.shape[-2:])
    ]
    return np.reshape(blurred, planes.shape)


def fitted(shape: tuple[int, ...], side: int) -> tuple[int, int]:
    """Return (height, width) scaled down, in proportion, to a long side of at most `side`."""
    scale = min(side / max(shape), 1)
    return max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)


@compiled
def _add_pixels(
    part: int,
    parts: int,
    pixels: Pixels,
    mask: Floats32,
    cell: int,
    buffers: Floats32,
    sums: Floats32,
) -> None:
    """Fill every `parts`-th row of cells in `sums`. `buffers` is scratch space filled with 1."""
    height, width, channels = pixels.shape
    scale, length = np.float32(1 / white_level(pixels)), width * channels
    buffer = buffers[part]
    weights, values, squares, masses = buffer[0], buffer[1], buffer[2], buffer[3]
    # The pixel rows of a row of cells are added first, element by element, since that vectorizes.
    for i in range(part, sums.shape[1], parts):
        for k in range(length):
            values[k] = squares[k] = masses[k] = 0
        for row in range(i * cell, min((i + 1) * cell, height)):
            for column in range(width if channels == 3 and mask.size else 0):  # this vectorizes
                for channel in range(3):
                    put(weights, 3 * column + channel, mask[row, column])
            if channels == 4:
                for column, weight in enumerate(row_weights(pixels, mask, row)):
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
