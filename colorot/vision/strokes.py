"""From a few rough strokes to a soft mask that follows the picture's edges and colors.

A graph cut on a small copy finds the area. Along its outline, and wherever the two sides show
through each other, each pixel then goes by its color: where it lies between those of the sides.
"""

import cv2
import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from colorot.arrays import Floats32, Pixels
from colorot.color.clouds.sampling import sample_colors
from colorot.color.pixels import EVERYWHERE
from colorot.native import CORES, compiled, spread
from colorot.native.lanes import WIDTH, fma, item, load, local, splat, store, white_level
from colorot.vision.smoothing import as_lab, at_places, blurred, resize, small_copy

SIDE = 256  # a graph cut on more pixels is too slow to follow a brush
FARTHEST_COLOR = 35  # in CIELAB, from a stroke's colors, for the first guess
# As shares of the long side:
NEAR, FAR = 0.006, 0.03  # the widths over which each side's color is learned
POCKET = 0.02  # a patch this close to the stroked area belongs to it
LEAST_CONTRAST = 0.04, 0.1  # between the sides, for color to begin to decide, and to decide alone
GAPS = 0.002, 0.008  # shares of the pixels that have the other side's color, likewise
TOE = 0.3  # this much of the way from either side's color is still all that side


def mask_from_strokes(pixels: Pixels, this: Pixels, not_this: Pixels) -> Floats32:
    """(H, W) in 0..1, for `as_pixels`. Strokes are boolean arrays that lie over it at any scale."""
    picture = small_copy(pixels, EVERYWHERE, SIDE)
    yes, no = (resize(stroke, picture.shape) for stroke in (this, not_this))
    wanted, unwanted = yes > no, (no > 0) & (no >= yes)
    if not wanted.any():
        raise ValueError("a mask needs a stroke on what it should select")
    chosen = _cut(picture, wanted, unwanted)
    mask = np.ones(pixels.shape[:2], np.float32)
    if not chosen.all():
        samples = sample_colors(pixels, EVERYWHERE, 1, "image")
        rules = _rules(picture[..., :3], chosen, wanted | unwanted, *samples)
        lines = np.zeros((CORES, rules[0].size + WIDTH), np.float32)
        spread(_fill_mask, CORES, pixels, rules, lines, mask)
    return mask


def _cut(picture: Floats32, wanted: Pixels, unwanted: Pixels) -> Pixels:
    lab = as_lab(picture)
    to_wanted, to_unwanted = (
        KDTree(lab[stroke][:: stroke.sum() // 64 + 1]).query(lab)[0] if stroke.any() else np.inf
        for stroke in (wanted, unwanted)
    )
    guess = to_wanted < np.minimum(to_unwanted, FARTHEST_COLOR)
    labels = np.select(
        [wanted, unwanted, guess], [cv2.GC_FGD, cv2.GC_BGD, cv2.GC_PR_FGD], cv2.GC_PR_BGD
    )
    labels = labels.astype(np.uint8)
    if 5 <= np.count_nonzero(labels % 2) <= labels.size - 5:  # each side gets five Gaussians
        cv2.setRNGSeed(0)
        colors = (picture[..., :3] * 255).clip(0, 255).astype(np.uint8)
        models = np.zeros((2, 1, 65))
        cv2.grabCut(colors, labels, (0, 0, 0, 0), models[0], models[1], 2, cv2.GC_INIT_WITH_MASK)
    chosen = labels % 2 == 1
    patches = ndimage.label(chosen)[0]
    stroked = np.isin(patches, patches[wanted])
    is_close = ndimage.distance_transform_edt(~stroked) <= POCKET * max(chosen.shape)
    return np.asarray(chosen & np.isin(patches, patches[is_close]))


def _rules(
    picture: Floats32, chosen: Pixels, stroked: Pixels, colors: Floats32, places: Floats32
) -> Floats32:
    """(h, w, 8): a value is [r, g, b, 1] times the first four, held between the next two."""
    cores = [ndimage.binary_erosion(side, border_value=1) for side in (chosen, ~chosen)]
    (inside, reach_in), (outside, reach_out) = (
        _local_color(picture, core + 1e-3 * side)
        for core, side in zip(cores, (chosen, ~chosen), strict=True)
    )
    step = inside - outside
    contrast = np.linalg.norm(step, axis=2)
    slopes = step / (contrast**2 + 1e-9)[..., None] / (1 - 2 * TOE)
    offset = -(slopes * outside).sum(axis=2) - TOE / (1 - 2 * TOE)

    cells = at_places(np.arange(chosen.size).reshape(*chosen.shape, 1), places)[:, 0]
    other = np.where(chosen[..., None], outside, inside).reshape(-1, 3)[cells]
    is_core = (cores[0] | cores[1]).ravel()[cells]
    is_gap = is_core & (np.linalg.norm(colors - other, axis=1) < 0.2 * contrast.ravel()[cells])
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


def _local_color(picture: Floats32, weights: Pixels) -> tuple[Floats32, Floats32]:
    """The nearest color of one side, and how much of that side is within reach."""
    sums = np.dstack([picture * weights[..., None], weights])
    far = blurred(sums, FAR)
    both = blurred(sums, NEAR) + 0.02 * far + 1e-7 * sums.mean(axis=(0, 1))
    return np.asarray(both[..., :3] / both[..., 3:], np.float32), far[..., 3]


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
