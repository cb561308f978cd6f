"""The black fill around a straightened photo, a stitched panorama or a fisheye's circle.

It lies in the corners, and ends in a sharp step around one compact shape. A night sky takes fewer
corners, a vignette has no step, and a subject on black is smaller or more ragged.
"""

import cv2
import numpy as np

from colorot.arrays import Floats32, Pixels, white
from colorot.color.pixels import NO_MASK

BLACK = 3 / 255  # with less, JPEG's noise breaks the fill up; with more, shadows join it
LEAST_CORNERS = 3
# The picture's share of the area. A photo that is turned by 45° has just under half, and around
# more than the most, the fill sways no match.
LEAST_AREA, MOST_AREA = 0.4, 0.98
SOLID = 0.9  # the picture's share of its convex hull; a person on black has less
# Along this share of the outline, the picture is this bright. A vignette's rim is darker.
STEP_SHARE, STEP = 0.7, 0.08
_SIDE = 400  # of the copy that is searched; in a larger one, a fisheye's rim is no sharp step
_SPECK = np.ones((5, 5), np.uint8)
# The fill's weight draws no samples, but keeps it black in the small copy, where the match can
# still take it for a backdrop that the other picture has too.
_FILL_WEIGHT = 1e-7


def weights_without_fill(pixels: Pixels) -> Floats32:
    """A weight for each pixel, or `NO_MASK` if the picture has no fill."""
    (height, width, _), full = pixels.shape, np.float32(white(pixels.dtype))
    corners = pixels[[0, 0, -1, -1], [0, -1, 0, -1]] / full
    if (corners[:, :3].max(axis=1) <= BLACK).sum() < LEAST_CORNERS or (corners[:, 3:] < 1).any():
        return NO_MASK
    step = max(height, width) // _SIDE + 1
    brightness = pixels[::step, ::step, :3].max(axis=2) / full
    # Opening removes the specks that JPEG leaves along the step.
    is_lit = cv2.morphologyEx((brightness > BLACK).astype(np.uint8), cv2.MORPH_OPEN, _SPECK)
    outlines, _ = cv2.findContours(is_lit, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    inside = cv2.drawContours(np.zeros_like(is_lit), outlines, -1, 1, cv2.FILLED)
    if not LEAST_AREA < inside.mean() < MOST_AREA:
        return NO_MASK
    hull = cv2.contourArea(cv2.convexHull(np.vstack(outlines)))
    # Scaling and JPEG leave a line or two that are neither fill nor picture.
    depth = cv2.distanceTransform(inside, cv2.DIST_C, 3)
    rim = brightness[depth == 3]
    if inside.sum() < SOLID * hull or (rim > STEP).sum() <= STEP_SHARE * len(rim):
        return NO_MASK
    weights = np.maximum(depth > 2, np.float32(_FILL_WEIGHT))
    return np.asarray(cv2.resize(weights, (width, height), interpolation=cv2.INTER_NEAREST))


def mask_sparing_fill(pixels: Pixels) -> Floats32:
    """A mask of all but the fill, exact to the pixel, or `NO_MASK` if the picture has no fill."""
    if not (weights := weights_without_fill(pixels)).size:
        return NO_MASK
    brightness = pixels[..., :3].max(axis=2) / np.float32(white(pixels.dtype))
    lit = ((brightness - BLACK) / (STEP - BLACK)).clip(0, 1)
    return np.asarray(np.maximum(np.floor(weights), lit))
