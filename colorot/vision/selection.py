"""From taps and strokes to a mask. The page and `colorot.select` both come here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from colorot.arrays import Floats32, Pixels
from colorot.color.pixels import NO_MASK, as_pixels
from colorot.vision.matting import soft_mask
from colorot.vision.patches import find_patches
from colorot.vision.segmentation import Mark, marked_pixels, segment
from colorot.vision.small_copy import make_small_copy
from colorot.vision.smoothing import resize, working_copy

# The side of the copy that is segmented; a graph cut on more pixels is too slow to follow a brush.
SIDE = 256
CANVAS_SCALE = 3  # strokes are drawn this much larger, so that a thin one still counts


class Stroke(NamedTuple):
    """A tap is a stroke of one point."""

    selects: bool  # otherwise it marks what to leave out
    radius: float  # a share of the long side
    points: tuple[tuple[float, float], ...]  # x and y, as shares of the width and the height


def select(pixels: Pixels, strokes: Sequence[Stroke], is_inverted: bool) -> Pixels:
    """As `mask_from_strokes`, in 8 bits."""
    mask = mask_from_strokes(as_pixels(pixels), NO_MASK, strokes)
    mask *= 255
    mask += 0.5
    levels = mask.astype(np.uint8)
    return ~levels if is_inverted else levels


def mask_from_strokes(pixels: Pixels, weights: Floats32, strokes: Sequence[Stroke]) -> Floats32:
    """(H, W) in 0..1: the things that the selecting strokes lie on, less those under the others.

    A later stroke paints over an earlier one. If no stroke selects, everything else is selected.
    """
    small_copy = make_small_copy(pixels, weights)
    picture = working_copy(small_copy, SIDE)
    marks = _drawn(strokes, picture.shape)
    if not marks:
        raise ValueError("a mask needs a tap or a stroke")
    if is_inverted := not any(stroke.selects for stroke in strokes):
        marks = [mark._replace(selects=True) for mark in marks]
    if not marked_pixels(marks)[0].any():  # all that was selected has been subtracted again
        return np.zeros(pixels.shape[:2], np.float32)
    # In a picture of one color, the model's features tell only where each patch lies.
    is_blank = all(np.ptp(small_copy[..., channel]) == 0 for channel in range(3))
    chosen, decided = segment(picture, None if is_blank else find_patches(small_copy), marks)
    mask = soft_mask(pixels, picture, chosen, decided)
    return np.subtract(1, mask, out=mask) if is_inverted else mask


def _drawn(strokes: Sequence[Stroke], shape: tuple[int, ...]) -> list[Mark]:
    """What is left of each stroke, on a picture of that shape, once the later ones are drawn.

    Nothing is left of one whose whole path was taken back, although its rim may still show.
    """
    width, height = CANVAS_SCALE * shape[1], CANVAS_SCALE * shape[0]
    canvas, paths = (Image.new("I", (width, height), -1) for _ in range(2))
    pen, fine_pen = ImageDraw.Draw(canvas), ImageDraw.Draw(paths)
    for number, (_, share, points) in enumerate(strokes):
        path = [(x * (width - 1), y * (height - 1)) for x, y in points]
        radius = max(share * max(canvas.size), 1)
        pen.line(path, number, round(2 * radius))
        for point in path:
            pen.circle(point, radius, number)
        fine_pen.line(path[:1] + path, number)
    drawn, traced = np.asarray(canvas), np.asarray(paths)
    sides = np.array([stroke.selects for stroke in strokes])
    owners, covers = traced[traced >= 0], drawn[traced >= 0]
    standing = np.unique(owners[(covers < 0) | (sides[owners] == sides[covers])])
    areas = ((strokes[number].selects, drawn == number) for number in standing)
    return [Mark(selects, resize(area, shape)) for selects, area in areas if area.any()]
