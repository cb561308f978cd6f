"""Estimating the `Matte` with which rendering unmixes the pixels on the regions' boundaries."""

import cv2
import numpy as np

from colorot.arrays import Floats32
from colorot.color.cells import fitted
from colorot.color.rendering.unmixing import Matte
from colorot.vision.smoothing import blurred, normalized, resize

# The cells on the long side of the grid of region colors. A finer grid would gain nothing, since
# the colors are averaged over several cells.
SIDE = 120
# How far from a boundary blended pixels are looked for, as Gaussian sigmas in fractions of the long
# side; and the width of the picture's edge, in pixels of the reduced copy, at which each of them
# applies. With too little reach a boundary gets a rim, and with too much a sky bleeds across it.
REACHES, WIDTHS = (0.0017, 0.005, 0.012), (3.5, 5.5, 13)
# The weight of the blurred regions in the candidate weights, which says how likely a blend is at a
# sharp boundary. More dulls the texture beside it.
SOFT_SHARE = 0.4
# Gaussian sigmas, as fractions of the long side. A region's color is averaged within the first, or
# within the second where the region is not that near.
NEAR, FAR = 0.008, 0.03
# In a region's color, its weights are raised to this power, so that cells far from every boundary
# count most.
PURITY = 16
# This is subtracted from every weight, so that most pixels have only one candidate region.
MIN_WEIGHT = 0.02


def fit_matte(weights: Floats32, picture: Floats32) -> Matte:
    """Return the matte for the regions' weights (h, w, regions) on a picture (h, w, 4)."""
    grid = fitted(weights.shape[:2], SIDE)
    wide = blurred(resize(weights, grid), REACHES[2])
    spread = [blurred(weights, reach) for reach in REACHES[:2]] + [resize(wide, weights.shape)]
    colors = _region_statistics(picture, wide**PURITY + 1e-3 * resize(weights, grid) ** PURITY)
    softness = resize(_softness(picture, spread[0], wide, colors[..., :3, :]), weights.shape)
    reached = spread[0]
    for number, each in enumerate(spread[1:]):
        reached = reached + (softness[..., None] - number).clip(0, 1) * (each - spread[number])
    expected = weights + softness[..., None].clip(0, 1) * (reached - weights)
    expected, reached = (normalized((each - MIN_WEIGHT).clip(0)) for each in (expected, reached))
    shares = np.stack([expected, expected + SOFT_SHARE * (reached - expected)], axis=2)
    shares[shares < 1e-9] = 0
    return Matte(*(np.moveaxis(each, 1, 3).astype(np.float32, "C") for each in (shares, colors)))


def _region_statistics(picture: Floats32, pure: Floats32) -> Floats32:
    """Return each region's local mean color and variance, as (rows, columns, 4, regions).

    `pure` (rows, columns, regions) is the weight of each cell in each region's statistics.
    """
    colors, counts = picture[..., :3], picture[..., 3:]
    terms = np.dstack([colors, np.einsum("ijc,ijc->ij", colors, colors)]) * counts
    terms = resize(np.dstack([terms, counts + 1e-9]), pure.shape)
    sums = (terms[..., None] * (pure[:, :, None] + 1e-12)).reshape(*pure.shape[:2], -1)
    sums = (blurred(sums, NEAR) + 1e-3 * blurred(sums, FAR)).reshape(*terms.shape, -1)
    statistics = sums[..., :4, :] / sums[..., 4:, :]
    statistics[..., 3, :] = (
        statistics[..., 3, :] - (statistics[..., :3, :] ** 2).sum(axis=2)
    ).clip(0)
    return np.asarray(statistics)


def _softness(
    picture: Floats32, narrow: Floats32, wide: Floats32, region_colors: Floats32
) -> Floats32:
    """Return how soft the nearest boundary is, (rows, columns), as a position 0..2 in `WIDTHS`.

    An edge's width is the color difference between the regions on its two sides, divided by the
    picture's gradient on it. `narrow` and `wide` are the regions' weights under the least and the
    most blur, and `region_colors` holds their local mean colors.
    """
    spans = cv2.morphologyEx(picture[..., :3].copy(), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    slopes = np.sqrt(np.einsum("ijc,ijc->ij", spans, spans)) / 2
    outline = (1 - np.einsum("ijk,ijk->ij", narrow, narrow)).clip(1e-6) ** 2
    sums = blurred(resize(np.dstack([slopes * outline, outline]), wide.shape), REACHES[2])
    distances = np.linalg.norm(region_colors[..., None] - region_colors[..., None, :], axis=2)
    pairs = wide[..., None] * wide[..., None, :] * (1 - np.eye(wide.shape[2], dtype=np.float32))
    steps = (pairs * distances).sum(axis=(2, 3)) / (pairs.sum(axis=(2, 3)) + 1e-12)
    widths = steps * sums[..., 1] / (sums[..., 0] + 1e-20)
    return np.asarray(np.interp(widths, WIDTHS, (0, 1, 2)), np.float32)
