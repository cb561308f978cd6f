"""The page's strokes, drawn and made into a mask."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from colorot.arrays import Pixels
from colorot.color.cells import fitted
from colorot.color.pixels import as_pixels

CANVAS_SIDE = 768  # three times the cut's, so that a thin stroke still counts
WIDEST_FEATHER = 0.04  # a blur's radius, of the long side; more would wash a face's mask away


class Stroke(NamedTuple):
    selects: bool  # or else it marks what to leave out
    radius: float  # a share of the long side
    points: tuple[tuple[float, float], ...]  # x and y, as shares of the width and the height


def select(pixels: Pixels, strokes: Sequence[Stroke], is_inverted: bool) -> Pixels:
    """An 8-bit mask at full size that follows edges. A later stroke paints over an earlier one."""
    from colorot.vision.strokes import mask_from_strokes  # slow to import, and seldom needed

    height, width = fitted(pixels.shape[:2], CANVAS_SIDE)
    canvas = Image.new("L", (width, height))
    pen = ImageDraw.Draw(canvas)
    for selects, share, points in strokes:
        path = [(x * width, y * height) for x, y in points]
        radius = max(share * max(canvas.size), 1)
        pen.line(path, 2 - selects, round(2 * radius))
        for point in path:
            pen.circle(point, radius, 2 - selects)
    this, not_this = (np.asarray(canvas) == label for label in (1, 2))
    if not this.any():  # then all is meant but what the strokes mark
        this, not_this, is_inverted = not_this, this, not is_inverted
    mask = mask_from_strokes(as_pixels(pixels), this, not_this)
    mask *= 255
    mask += 0.5
    levels = mask.astype(np.uint8)
    return ~levels if is_inverted else levels


def feathered(mask: Pixels, feather: float) -> Pixels:
    """With a soft edge. `feather` runs from 0 to 1, and looks the same at any size."""
    blur = ImageFilter.GaussianBlur(feather * WIDEST_FEATHER * max(mask.shape))
    return np.array(Image.fromarray(mask).filter(blur))
