"""Finding the colors of a picture's smooth areas, where a steep map would show blotches."""

from functools import partial
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import WEIGHT, cell_sums, gaussian_blur, resized
from colorot.color.pixels import NO_MASK
from colorot.color.rendering.noise import local_variance

# Smoothness is measured on a grid with at most this many cells on the long side, under a Gaussian
# whose sigma is this fraction of the long side.
CELLS, RADIUS = 128, 0.0125
SMOOTH_DEVIATION = 0.02  # texture with a larger standard deviation than this hides blotches
# Even a busy picture has parts in which blotches would show first. So the limit on the variance is
# at least this factor times this quantile of the picture's local variances.
BUSY_QUANTILE, BUSY_FACTOR = 0.3, 0.3


class SmoothAreas(NamedTuple):
    """The mean color of each visible cell of a picture, weighted by how smooth it is there."""

    colors: Floats32  # (n, 3)
    weights: Floats32  # (n), with a mean of 1 if the whole picture is smooth


def smooth_areas(small_copy: Pixels, regions: Floats32 | None = None) -> list[SmoothAreas]:
    """Return the smooth areas of each region, or a list of one for the whole picture.

    `regions` (h, w, count) are the regions' weights on the picture's small copy.
    """
    sums = cell_sums(small_copy, NO_MASK, -(-max(small_copy.shape[:2]) // CELLS))
    blur = partial(gaussian_blur, sigma=RADIUS * max(sums.shape[1:]))
    visible = sums[WEIGHT] > 0
    variance, weights = local_variance(sums, blur)[1][visible], sums[WEIGHT][visible]
    limit = max(SMOOTH_DEVIATION**2, BUSY_FACTOR * float(np.quantile(variance, BUSY_QUANTILE)))
    smoothness = 1 / (1 + variance / limit) ** 3
    colors, shares = (sums[:3, visible] / weights).T, weights[None]
    if regions is not None:
        shares = shares * resized(regions.transpose(2, 0, 1), visible.shape, box=True)[:, visible]
    return [SmoothAreas(colors, smoothness * share / (share.mean() + 1e-20)) for share in shares]
