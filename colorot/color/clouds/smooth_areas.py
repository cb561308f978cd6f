"""Which of a picture's colors lie in smooth areas, where a stain would show."""

from functools import partial
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import WEIGHT, cell_sums, gaussian_blur, resized
from colorot.color.pixels import EVERYWHERE
from colorot.color.rendering.noise import local_variance

CELLS, RADIUS = 128, 0.0125  # the radius is a share of the long side
SMOOTH_DEVIATION = 0.02  # texture above this hides a stain


class SmoothAreas(NamedTuple):
    colors: Floats32
    weights: Floats32  # with a mean of 1 if all of the picture is smooth


def smooth_areas(view: Pixels, regions: Floats32 | None = None) -> list[SmoothAreas]:
    """For each of the regions (h, w, count), or for the whole of a summary's view."""
    sums = cell_sums(view, EVERYWHERE, -(-max(view.shape[:2]) // CELLS))
    blur = partial(gaussian_blur, sigma=RADIUS * max(sums.shape[1:]))
    visible = sums[WEIGHT] > 0
    variance, weights = local_variance(sums, blur)[1][visible], sums[WEIGHT][visible]
    # Even a busy picture has parts in which a stain would show first.
    limit = max(SMOOTH_DEVIATION**2, 0.3 * float(np.quantile(variance, 0.3)))
    smoothness = 1 / (1 + variance / limit) ** 3
    colors, shares = (sums[:3, visible] / weights).T, weights[None]
    if regions is not None:
        shares = shares * resized(regions.transpose(2, 0, 1), visible.shape, box=True)[:, visible]
    return [SmoothAreas(colors, smoothness * share / (share.mean() + 1e-20)) for share in shares]
