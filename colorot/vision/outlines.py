"""Moving a hard mask's outline off the plain parts of a picture, where it would show as a seam."""

import cv2
import numpy as np
from scipy import ndimage
from skimage.segmentation import watershed

from colorot.arrays import Floats32, Pixels
from colorot.vision.smoothing import color_likelihood, normalized

# A step between neighbors, in CIELAB. Below the first there is no edge; with more, a hazy sea joins
# the sky. Below the second there is a faint one, as a cloud has; with less, clouds stay as holes.
PLAIN, FAINT = 2, 8
# To change sides over a faint edge, a piece's colors must be this typical of the other side, where
# 0.5 is a tie. With less, distant hills join the sky.
LEAST_FIT = 0.6
# The largest piece that changes sides, beside the other side's part of the same area. With more,
# two things that meet without an edge become one.
LARGEST_PIECE = 0.2
# The least length over which a piece touches the other side, beside the root of its area. With
# less, a selection leaks through each gap in an edge.
LEAST_OPENING = 0.3
RIM = 0.015  # of the long side is settled anew around a moved piece; less leaves a line at its edge


def color_steps(lab: Floats32) -> Floats32:
    """How fast the color changes at each pixel (h, w), in CIELAB."""
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    spans = cv2.morphologyEx(lab, cv2.MORPH_GRADIENT, cross)
    return np.asarray(np.sqrt(np.einsum("ijc,ijc->ij", spans, spans)) / 2, np.float32)


def areas_of(where: Pixels) -> Pixels:
    """Number the connected areas of booleans (h, w) from 1. The rest is 0."""
    return cv2.connectedComponents(where.astype(np.uint8), connectivity=4)[1]


def typical_of_inside(chosen: Pixels, lab: Floats32) -> Floats32:
    """For each pixel's color: 1 if only the chosen part has it, and 0 if only the rest has."""
    sides = np.dstack([chosen, ~chosen]).astype(np.float32)
    return normalized(color_likelihood(sides, lab, np.ones(chosen.shape, np.float32)))[..., 0]


def onto_edges(chosen: Pixels, lab: Floats32, marked: Pixels) -> Pixels:
    """The booleans `chosen`, after each small piece that no edge cuts off has changed sides.

    A piece that the user has `marked` stays on its side.
    """
    steps, fits_inside = color_steps(lab), typical_of_inside(chosen, lab)
    for step, least_fit in (PLAIN, 0), (FAINT, LEAST_FIT):
        is_smooth = steps < step
        moved = _strays(is_smooth, chosen, marked, 1 - fits_inside - least_fit)
        moved |= _strays(is_smooth, ~chosen, marked, fits_inside - least_fit)
        if moved.any():
            distances = cv2.distanceTransform((~moved).astype(np.uint8), cv2.DIST_L2, 3)
            is_open = (distances < RIM * max(moved.shape)) & ~is_smooth & ~marked
            seeds = np.where(is_open, 0, 1 + (chosen ^ moved))
            near = ndimage.binary_dilation(is_open)  # flooding the whole picture is slow
            flooded = watershed(steps, seeds, mask=near)  # type: ignore[no-untyped-call]
            chosen = np.where(is_open, flooded, seeds) == 2
    return chosen


def _strays(is_smooth: Pixels, side: Pixels, marked: Pixels, votes: Floats32) -> Pixels:
    """The pieces of `side` that open into a far larger smooth area, and whose `votes` agree."""
    areas, pieces, other = areas_of(is_smooth), areas_of(is_smooth & side), is_smooth & ~side
    size, opening, marks, vote = (
        np.bincount(pieces.ravel(), each.ravel())
        for each in (side, ndimage.binary_dilation(other), marked, votes)
    )
    may_move = (opening > LEAST_OPENING * np.sqrt(size)) & (marks == 0) & (vote >= 0)
    beyond = np.bincount(areas.ravel(), other.ravel())
    is_small = size[pieces] < LARGEST_PIECE * beyond[areas]
    return np.asarray((pieces > 0) & may_move[pieces] & is_small)
