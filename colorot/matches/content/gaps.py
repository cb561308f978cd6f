"""Finding zones where one region shows through gaps in another, as sky does between leaves.

The regions' weights are too coarse to separate the two there, and two different tables would make
the zone sparkle. So the whole zone is given to the region that shows through, and it fades into the
other region where that one's texture hides the transition.
"""

import cv2
import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import fitted
from colorot.vision.smoothing import blurred, resize, sample_at

SIDE = 120  # cells on the grid's long side; a finer grid has too few samples to count gaps
# Gaussian sigmas, as fractions of the long side: how far a gap may lie from its region, and how
# wide the fade at a zone's edge is.
REACH, FADE = 0.03, 0.012
MIN_CONTRAST = 0.2  # a gap must be this much brighter than its surroundings
# A zone starts to be reassigned when gaps make up the first fraction of its pixels, and is fully
# reassigned at the second.
MIN_GAP_DENSITY, FULL_GAP_DENSITY = 0.02, 0.05
# Only a smooth region can show through: one whose pixels differ from their surroundings by less
# than this on average.
MAX_ROUGHNESS = 0.06
PURITY = 8  # a region's color is averaged with its weights to this power, to exclude blends
MIN_PRESENCE = 0.001  # a region cannot show through where less of it than this is nearby
MAX_OUTSIDE_WEIGHT = 0.2  # a pixel is outside a region whose weight is below this around it
# A gap differs from the region's color by less than this fraction of its contrast.
MAX_COLOR_ERROR = 0.35


def with_gaps(weights: Floats32, picture: Floats32, colors: Floats32, places: Floats32) -> Floats32:
    """Return the regions' weights (h, w, regions), with each zone of gaps reassigned.

    `picture` (h, w, 4) is the reduced copy that the weights lie on. The gaps are too small to show
    in it, so they are found among full-resolution samples: `colors` (n, 3) at `places` (2, n),
    which are fractions of the height and the width.
    """
    grid = fitted(weights.shape[:2], SIDE)
    small, coarse = resize(picture, grid), resize(weights, grid)
    around = sample_at(small[..., :3].copy(), places)
    cells = sample_at(np.arange(grid[0] * grid[1]).reshape(*grid, 1), places)[:, 0]

    def local_sum(values: Pixels, width: float = 2 * FADE) -> Floats32:
        return blurred(np.bincount(cells, values, grid[0] * grid[1]).reshape(grid), width)

    shares = sample_at(weights, places)
    roughness = np.linalg.norm(colors - around, axis=1).clip(max=MIN_CONTRAST)
    is_smooth = local_sum(roughness, FADE / 2) < MAX_ROUGHNESS * local_sum(
        np.ones(len(cells)), FADE / 2
    )
    typical = np.einsum("n,nk->k", roughness, shares) / (shares.sum(axis=0) + 1e-9)
    for region in np.flatnonzero(typical < MAX_ROUGHNESS):
        pure = (coarse[..., region] ** PURITY * small[..., 3] * is_smooth)[..., None]
        near = blurred(np.dstack([small[..., :3] * pure, pure]), REACH)
        region_colors, can_show = (
            near[..., :3] / (near[..., 3:] + 1e-9),
            near[..., 3] > MIN_PRESENCE,
        )
        # The region is dilated so that the pixels on its own boundary do not count as gaps.
        outside = (
            cv2.dilate(weights[..., region], np.ones((3, 3), np.uint8))[..., None]
            < MAX_OUTSIDE_WEIGHT
        )
        is_outside = sample_at(outside, places)[:, 0]
        chosen = np.flatnonzero(is_outside & can_show.ravel()[cells])
        if not len(chosen):
            continue
        gap_colors = region_colors.reshape(-1, 3)[cells[chosen]]
        color_error = np.linalg.norm(colors[chosen] - gap_colors, axis=1)
        # The contrast is signed, because only gaps that are brighter than their surroundings
        # sparkle.
        contrast = (gap_colors - around[chosen]).sum(axis=1) / np.sqrt(3)
        is_gap = np.zeros(len(colors))
        is_gap[chosen] = (contrast > MIN_CONTRAST) & (color_error < MAX_COLOR_ERROR * contrast)
        density = local_sum(is_gap) / (local_sum(is_outside) + 1)
        taken = blurred(np.interp(density, [MIN_GAP_DENSITY, FULL_GAP_DENSITY], [0, 1]), FADE)
        taken = resize(taken, weights.shape)
        weights = weights * (1 - taken[..., None])
        weights[..., region] += taken
    return weights
