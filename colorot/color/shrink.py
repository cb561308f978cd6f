"""Small copies of pictures."""

import numpy as np
from PIL import Image

from colorot.arrays import Pixels

SIZE_SLACK = 1.1  # a copy up to this many times the wanted size is not resampled again


def shrink(pixels: Pixels, side: int) -> Pixels:
    """Scale an 8-bit picture or mask down to a long side of at most about `side` pixels."""
    # Averaging whole blocks of pixels is fast, and often comes close enough to the wanted size.
    across = down = max(round(max(pixels.shape[:2]) / side), 1)
    # Pillow copies an RGB array but not a gray one, so the rows are first reduced as a gray image.
    if pixels.shape[2:] == (3,):
        rows = Image.fromarray(pixels.reshape(len(pixels), -1)).reduce((1, down))
        pixels, down = np.asarray(rows).reshape(rows.height, -1, 3), 1
    image = Image.fromarray(pixels).reduce((across, down))
    if max(image.size) > SIZE_SLACK * side:
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(image)
