"""A picture's view: the small copy on which everything in this folder works."""

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import WEIGHT, cell_size, cell_sums
from colorot.color.pixels import as_pixels


def make_view(pixels: Pixels, mask: Floats32) -> Pixels:
    """(h, w, 4) in 16 bits and at most 800 pixels long. Its alpha is how much each pixel counts."""
    return view_from_sums(cell_sums(pixels, mask, cell_size(pixels)))


def view_from_sums(sums: Floats32) -> Pixels:
    """As `make_view`, for a caller that has the picture's `cell_sums` already."""
    view = np.empty((*sums.shape[1:], 4), np.uint16)
    scale = 65535 / np.maximum(sums[WEIGHT], np.float32(1e-20))
    for channel in range(3):
        view[..., channel] = (sums[channel] * scale + 0.5).clip(0, 65535)
    view[..., 3] = np.ceil(sums[WEIGHT] / (sums[WEIGHT].max() or 1) * 65535)
    return as_pixels(view)
