"""From a hard mask on a small copy to a soft one at full size, which follows hair and branches.

Along the outline, and wherever the two sides show through each other, a pixel's value is where its
color lies between the local colors of the inside and the outside.
"""

import cv2
import numpy as np
from scipy import ndimage

from colorot.arrays import Floats32, Pixels
from colorot.color.clouds.sampling import sample_colors
from colorot.color.pixels import NO_MASK
from colorot.native import CORES, compiled, run_in_parallel
from colorot.native.lanes import WIDTH, fma, item, load, local, splat, store, white_level
from colorot.vision.outlines import typical_of_inside
from colorot.vision.smoothing import as_lab, blurred, sample_at

# The widths, as shares of the long side, over which each side's color is averaged. The far one
# counts only where that side is not within the near one.
NEAR, FAR = 0.006, 0.03
# Color begins to decide at the first RGB distance between the sides, and alone at the second.
LEAST_CONTRAST = 0.04, 0.1
# The same for the share of a side's pixels that have the other side's color, as sky between leaves.
GAPS = 0.002, 0.008
# A gap's color is this close to the other side's, as a share of the distance between the sides.
# With more, a white wall passes for a white sky; with less, sky between towers is missed.
GAP_COLOR = 0.08
# Gaps are looked for only where one side is plain, as a sky is: this share of its pixels differs
# from their neighbors by less than this. Two busy sides share colors by chance, and leave specks.
PLAIN_SHARE, PLAIN_STEP = 0.45, 0.04
TOE = 0.3  # a color this far on the way to the other side is still pure; less lets noise through


def soft_mask(pixels: Pixels, picture: Floats32, chosen: Pixels, marked: Pixels) -> Floats32:
    """(H, W) in 0..1 for `pixels`, from booleans on their small copy `picture`.

    `chosen` is the hard mask. No gaps are looked for under `marked`, which the user decided.
    """
    mask = np.ones(pixels.shape[:2], np.float32)
    if not chosen.all():
        samples = sample_colors(pixels, NO_MASK, 1, "image")
        rules = _rules(picture[..., :3], chosen, marked, *samples)
        lines = np.zeros((CORES, rules[0].size + WIDTH), np.float32)
        run_in_parallel(_fill_mask, CORES, pixels, rules, lines, mask)
    return mask


def _rules(
    picture: Floats32, chosen: Pixels, stroked: Pixels, colors: Floats32, places: Floats32
) -> Floats32:
    """A linear rule (h, w, 8) for each small pixel, from full-size samples and their places.

    A mask value is [r, g, b, 1] times the first four numbers, clipped to the next two.
    """
    cores = [ndimage.binary_erosion(side, border_value=1) for side in (chosen, ~chosen)]
    # Sky that the hard mask missed, as under a crane, must not pass for the color of the town.
    typical = typical_of_inside(chosen, as_lab(picture))
    (inside, plain_in, reach_in), (outside, plain_out, reach_out) = (
        _local_color(picture, core + 1e-3 * side, trust)
        for core, side, trust in zip(cores, (chosen, ~chosen), (typical, 1 - typical), strict=True)
    )
    step = inside - outside
    contrast = np.linalg.norm(step, axis=2)
    slopes = step / (contrast**2 + 1e-9)[..., None] / (1 - 2 * TOE)
    offset = -(slopes * outside).sum(axis=2) - TOE / (1 - 2 * TOE)

    cells = sample_at(np.arange(chosen.size).reshape(*chosen.shape, 1), places)[:, 0]
    other = np.where(chosen[..., None], outside, inside).reshape(-1, 3)[cells]
    is_core = (cores[0] | cores[1]).ravel()[cells]
    is_gap = is_core & (
        np.linalg.norm(colors - other, axis=1) < GAP_COLOR * contrast.ravel()[cells]
    )
    is_gap &= (np.maximum(plain_in, plain_out) > PLAIN_SHARE).ravel()[cells]
    gaps, every = (
        blurred(np.bincount(cells, each, chosen.size).reshape(chosen.shape), 2 * NEAR)
        for each in (is_gap, None)
    )
    mingled = np.interp(gaps / (every + 1e-9), GAPS, (0, 1))
    mingled *= np.interp(np.minimum(reach_in, reach_out), (0.0005, 0.005), (0, 1)) * ~stroked
    by_color = np.maximum(mingled, ndimage.binary_dilation(~(cores[0] | cores[1])))
    by_color *= np.interp(contrast, LEAST_CONTRAST, (0, 1))
    least = (1 - by_color) * chosen
    return np.dstack([slopes, offset, least, least + by_color, 0 * least, 0 * least]).astype(
        np.float32
    )


def _local_color(
    picture: Floats32, weights: Pixels, trust: Floats32
) -> tuple[Floats32, Floats32, Floats32]:
    """Around each pixel: one side's mean color, how much of it is plain, and its share of all."""
    steps = cv2.morphologyEx(picture.copy(), cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8))
    is_plain, trusted = np.maximum.reduce(cv2.split(steps)) < PLAIN_STEP, weights * trust
    sums = np.dstack([picture * trusted[..., None], trusted])
    far = blurred(sums, FAR)
    plain, share = blurred(is_plain * weights, FAR), blurred(weights, FAR) + np.float32(1e-9)
    both = blurred(sums, NEAR) + 0.02 * far + 1e-7 * np.array(cv2.mean(sums), np.float32)
    return np.asarray(both[..., :3] / both[..., 3:], np.float32), plain / share, share


@compiled
def _fill_mask(
    part: int, parts: int, pixels: Pixels, rules: Floats32, lines: Floats32, mask: Floats32
) -> None:
    (height, width), (rows, columns, _) = mask.shape, rules.shape
    line, rule = lines[part], local(WIDTH, np.float32)
    for row in range(part, height, parts):
        place = max((row + 0.5) * rows / height - 0.5, 0.0)
        upper, down = int(place), splat(np.float32(place - int(place)))
        for k in range(0, columns * WIDTH, WIDTH):
            above = load(rules, upper * columns * WIDTH + k)
            below = load(rules, min(upper + 1, rows - 1) * columns * WIDTH + k)
            store(line, k, fma(down, below - above, above))
        for column in range(width):
            place = min(max((column + 0.5) * (columns / width) - 0.5, 0.0), columns - 1)
            left, right = load(line, int(place) * WIDTH), load(line, int(place + 1) * WIDTH)
            store(rule, 0, fma(splat(np.float32(place - int(place))), right - left, left))
            value = 0.0
            for channel in range(3):
                value += item(rule, channel) * pixels[row, column, channel]
            value = value * (1 / white_level(pixels)) + item(rule, 3)
            mask[row, column] = min(max(value, item(rule, 4)), item(rule, 5))
