"""A picture's small copy, on which everything in this folder works."""

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import WEIGHT, cell_size, cell_sums
from colorot.color.pixels import as_pixels
from colorot.vision.smoothing import working_copy


def make_small_copy(pixels: Pixels, mask: Floats32) -> Pixels:
    """(h, w, 4) in 16 bits and at most 800 pixels long. Its alpha is how much each pixel counts."""
    return small_copy_from_sums(cell_sums(pixels, mask, cell_size(pixels)))


def small_copy_from_sums(sums: Floats32) -> Pixels:
    """As `make_small_copy`, for a caller that has the picture's `cell_sums` already."""
    small_copy = np.empty((*sums.shape[1:], 4), np.uint16)
    scale = 65535 / np.maximum(sums[WEIGHT], np.float32(1e-20))
    for channel in range(3):
        small_copy[..., channel] = (sums[channel] * scale + 0.5).clip(0, 65535)
    small_copy[..., 3] = np.ceil(sums[WEIGHT] / (sums[WEIGHT].max() or 1) * 65535)
    return as_pixels(small_copy)


def shrunk_copy(small_copy: Pixels, pixels: float) -> Pixels:
    """The small copy with about that many pixels at most."""
    height, width, _ = small_copy.shape
    if height * width <= pixels:
        return small_copy
    picture = working_copy(small_copy, int(max(height, width) * (pixels / height / width) ** 0.5))
    return as_pixels(np.rint(picture.clip(0, 1) * 65535).astype(np.uint16))
