"""Where one region shows through another, as sky does between leaves.

No weights can part the two there, and two tables would glitter. So such a zone goes to the region
that shows through, and fades into the other where its texture hides that.
"""

import cv2
import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import fitted
from colorot.vision.smoothing import at_places, blurred, resize

SIDE = 120  # on a finer grid, a cell has too few samples to count gaps
REACH, FADE = 0.03, 0.012  # of the long side: how far a gap may lie from its region, and the blend
CLEAR_CONTRAST = 0.2  # between a gap and what is around it
LEAST_GAPS, MOST_GAPS = 0.02, 0.05  # shares of the pixels, between which a zone changes hands
ROUGHEST = 0.06  # only a region whose pixels differ less from their surroundings shows through


def with_gaps(weights: Floats32, picture: Floats32, colors: Floats32, places: Floats32) -> Floats32:
    """For weights (h, w, regions) of a picture (h, w, 4), and samples of it at full size."""
    grid = fitted(weights.shape[:2], SIDE)
    small, coarse = resize(picture, grid), resize(weights, grid)
    around = at_places(small[..., :3].copy(), places)
    cells = at_places(np.arange(grid[0] * grid[1]).reshape(*grid, 1), places)[:, 0]

    def gathered(values: Pixels, width: float = 2 * FADE) -> Floats32:
        return blurred(np.bincount(cells, values, grid[0] * grid[1]).reshape(grid), width)

    shares = at_places(weights, places)
    roughness = np.linalg.norm(colors - around, axis=1).clip(max=CLEAR_CONTRAST)
    is_smooth = gathered(roughness, FADE / 2) < ROUGHEST * gathered(np.ones(len(cells)), FADE / 2)
    typical = np.einsum("n,nk->k", roughness, shares) / (shares.sum(axis=0) + 1e-9)
    for region in np.flatnonzero(typical < ROUGHEST):
        pure = (coarse[..., region] ** 8 * small[..., 3] * is_smooth)[..., None]
        near = blurred(np.dstack([small[..., :3] * pure, pure]), REACH)
        shown, can_show = near[..., :3] / (near[..., 3:] + 1e-9), near[..., 3] > 0.001
        # The outline itself is no gap.
        outside = cv2.dilate(weights[..., region], np.ones((3, 3), np.uint8))[..., None] < 0.2
        is_outside = at_places(outside, places)[:, 0]
        chosen = np.flatnonzero(is_outside & can_show.ravel()[cells])
        if not len(chosen):
            continue
        wanted = shown.reshape(-1, 3)[cells[chosen]]
        off = np.linalg.norm(colors[chosen] - wanted, axis=1)
        contrast = (wanted - around[chosen]).sum(axis=1) / np.sqrt(3)  # dark gaps cannot glitter
        is_gap = np.zeros(len(colors))
        is_gap[chosen] = (contrast > CLEAR_CONTRAST) & (off < 0.35 * contrast)
        density = gathered(is_gap) / (gathered(is_outside) + 1)
        taken = blurred(np.interp(density, [LEAST_GAPS, MOST_GAPS], [0, 1]), FADE)
        taken = resize(taken, weights.shape)
        weights = weights * (1 - taken[..., None])
        weights[..., region] += taken
    return weights
