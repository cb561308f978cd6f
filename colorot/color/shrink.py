"""Small copies of pictures."""

import numpy as np
from PIL import Image

from colorot.arrays import Pixels


def shrink(pixels: Pixels, side: int) -> Pixels:
    """8-bit pixels or a mask, about `side` pixels long at most."""
    # Whole-pixel averaging alone is quick, and often lands close enough to the size.
    across = down = max(round(max(pixels.shape[:2]) / side), 1)
    if pixels.shape[2:] == (3,):  # Pillow would first copy all of an RGB array, but not a gray one
        rows = Image.fromarray(pixels.reshape(len(pixels), -1)).reduce((1, down))
        pixels, down = np.asarray(rows).reshape(rows.height, -1, 3), 1
    image = Image.fromarray(pixels).reduce((across, down))
    if max(image.size) > 1.1 * side:
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(image)
