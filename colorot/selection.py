"""What a front asks about one picture alone: which part of it is meant, and who is in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from colorot.arrays import Pixels
from colorot.color.cells import fitted
from colorot.picture import Picture, unpack

CANVAS_SIDE = 768


class Stroke(NamedTuple):
    selects: bool  # or else it marks what to leave out
    radius: float  # a share of the long side
    points: tuple[tuple[float, float], ...]  # x and y, as shares of the width and the height


def select(picture: Picture, strokes: Sequence[Stroke], is_inverted: bool) -> Pixels:
    """An 8-bit mask at full size that follows edges. A later stroke paints over an earlier one."""
    from colorot.match.strokes import mask_from_strokes  # only these need OpenCV

    pixels = unpack(picture, None, "image")[0]
    height, width = fitted(pixels.shape[:2], CANVAS_SIDE)
    canvas = Image.new("L", (width, height))
    pen = ImageDraw.Draw(canvas)
    for selects, share, points in strokes:
        path, radius = (
            [(x * width, y * height) for x, y in points],
            max(share * max(canvas.size), 1),
        )
        pen.line(path, 2 - selects, round(2 * radius))
        for point in path:
            pen.circle(point, radius, 2 - selects)
    this, not_this = (np.asarray(canvas) == label for label in (1, 2))
    if not this.any():  # then all is meant but what the strokes mark
        this, not_this, is_inverted = not_this, this, not is_inverted
    mask = mask_from_strokes(pixels, this, not_this)
    mask *= 255
    mask += 0.5
    levels = mask.astype(np.uint8)
    return ~levels if is_inverted else levels


def shows_a_face(picture: Picture) -> bool:
    from colorot.skin import has_face

    return has_face(unpack(picture, None, "image")[0])
