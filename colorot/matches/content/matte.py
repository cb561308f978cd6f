"""What rendering needs to part the pixels along the regions' outlines."""

import cv2
import numpy as np

from colorot.arrays import Floats32
from colorot.color.cells import fitted
from colorot.color.rendering.unmixing import Matte
from colorot.vision.smoothing import blurred, normalized, resize

SIDE = 120  # of the grid of colors; they are measured over several of its cells anyway
# How far from an outline blends are looked for, as shares of the long side; and the outline's own
# widths, in cells, for each. With too little reach it gets a rim, and with too much a sky bleeds.
REACHES, WIDTHS = (0.0017, 0.005, 0.012), (3.5, 5.5, 13)
SOFT_SHARE = 0.4  # how likely a blend is at the outline; more dulls the texture beside it
NEAR, FAR = 0.008, 0.03  # a side's color is the nearest that there is, within these
PURITY = 16  # the power by which cells clear of all outlines count for more
FAINTEST = 0.02  # a lesser weight is none, so that most pixels have one region in question


def fit_matte(weights: Floats32, picture: Floats32) -> Matte:
    """From weights (h, w, regions) on a picture (h, w, 4)."""
    grid = fitted(weights.shape[:2], SIDE)
    wide = blurred(resize(weights, grid), REACHES[2])
    spread = [blurred(weights, reach) for reach in REACHES[:2]] + [resize(wide, weights.shape)]
    colors = _sides(picture, wide**PURITY + 1e-3 * resize(weights, grid) ** PURITY)
    softness = resize(_softness(picture, spread[0], wide, colors[..., :3, :]), weights.shape)
    reached = spread[0]
    for number, each in enumerate(spread[1:]):
        reached = reached + (softness[..., None] - number).clip(0, 1) * (each - spread[number])
    expected = weights + softness[..., None].clip(0, 1) * (reached - weights)
    expected, reached = (normalized((each - FAINTEST).clip(0)) for each in (expected, reached))
    shares = np.stack([expected, expected + SOFT_SHARE * (reached - expected)], axis=2)
    shares[shares < 1e-9] = 0
    return Matte(*(np.moveaxis(each, 1, 3).astype(np.float32, "C") for each in (shares, colors)))


def _sides(picture: Floats32, pure: Floats32) -> Floats32:
    """(rows, columns, 4, regions): each region's mean color nearby, and its variance."""
    colors, counts = picture[..., :3], picture[..., 3:]
    terms = np.dstack([colors, np.einsum("ijc,ijc->ij", colors, colors)]) * counts
    terms = resize(np.dstack([terms, counts + 1e-9]), pure.shape)
    sums = (terms[..., None] * (pure[:, :, None] + 1e-12)).reshape(*pure.shape[:2], -1)
    sums = (blurred(sums, NEAR) + 1e-3 * blurred(sums, FAR)).reshape(*terms.shape, -1)
    sides = sums[..., :4, :] / sums[..., 4:, :]
    sides[..., 3, :] = (sides[..., 3, :] - (sides[..., :3, :] ** 2).sum(axis=2)).clip(0)
    return np.asarray(sides)


def _softness(picture: Floats32, narrow: Floats32, wide: Floats32, sides: Floats32) -> Floats32:
    """From 0 to 2, by `WIDTHS`: the step between the sides, over the picture's slope there."""
    spans = cv2.morphologyEx(picture[..., :3].copy(), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    slopes = np.sqrt(np.einsum("ijc,ijc->ij", spans, spans)) / 2
    outline = (1 - np.einsum("ijk,ijk->ij", narrow, narrow)).clip(1e-6) ** 2
    sums = blurred(resize(np.dstack([slopes * outline, outline]), wide.shape), REACHES[2])
    apart = np.linalg.norm(sides[..., None] - sides[..., None, :], axis=2)
    pairs = wide[..., None] * wide[..., None, :] * (1 - np.eye(wide.shape[2], dtype=np.float32))
    steps = (pairs * apart).sum(axis=(2, 3)) / (pairs.sum(axis=(2, 3)) + 1e-12)
    widths = steps * sums[..., 1] / (sums[..., 0] + 1e-20)
    return np.asarray(np.interp(widths, WIDTHS, (0, 1, 2)), np.float32)
