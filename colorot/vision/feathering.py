"""Softening a mask where its outline would show as a seam, and not where the picture has an edge.

A plain blur also takes the selection back from an edge, which leaves a halo of the old color.
"""

import cv2
import numpy as np
from PIL import Image

from colorot.arrays import Floats32, Pixels
from colorot.color.pixels import as_pixels
from colorot.vision.smoothing import Smoother, as_lab, blurred, resize, working_copy

SIDE = 512  # of the copy whose edges are followed; with less, thin things melt into their ground
WIDEST = 0.04  # a feather's reach as a share of the long side; more washes a face's mask away
# A step between neighbors, in CIELAB, at which the feather begins to stop. With more, it crosses a
# pale roof under a white sky; with less, it stops at grass and at the weave of cloth.
EDGE = 2
# The sharp outline begins to show at the first jump between the two sides, and fully at the second.
# With less, a fine line stays in the middle of a ramp; with more, a faint edge gets a fringe.
LEAST_JUMP = 0.3, 0.6


def feathered(pixels: Pixels, mask: Pixels, feather: float) -> Pixels:
    """Soften a picture's 8-bit mask. `feather` is from 0 to 1, and looks the same at any size."""
    lab = as_lab(working_copy(as_pixels(pixels), SIDE))
    small = np.divide(resize(mask, lab.shape), 255, dtype=np.float32)
    soft = Smoother(lab, feather * WIDEST, EDGE)(small[..., None])[..., 0]
    # Each side's level is enlarged by itself, and the sharp mask chooses between the two. So an
    # edge keeps its full-size detail, such as hair.
    inside, outside = 1 + _mean_on(small, soft - small), _mean_on(1 - small, soft - small)
    is_edge = np.interp(inside - outside, LEAST_JUMP, (0, 1))
    layers = (soft + is_edge * (side - soft) for side in (inside, outside))
    levels = (np.rint(255 * layer.clip(0, 1)).astype(np.uint8) for layer in layers)
    front, back = (Image.fromarray(cv2.resize(each, mask.shape[::-1])) for each in levels)
    return np.array(Image.composite(front, back, Image.fromarray(mask)))


def _mean_on(side: Pixels, values: Pixels) -> Floats32:
    """The mean of the values over the nearest pixels of one side, and 0 far from that side."""
    weights = side**4  # a pixel on the outline belongs to neither side
    return blurred(values * weights, 1 / SIDE) / (blurred(weights, 1 / SIDE) + 1e-4)
