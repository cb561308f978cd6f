"""Edge-preserving smoothing, and helpers for the reduced copies of pictures that it works on.

`Smoother` does weighted least squares, approximated by exact solves along rows and columns in turn
(Min and others, "Fast global image smoothing based on weighted least squares", 2014).
"""

import cv2
import numpy as np

from colorot.arrays import Floats32, Pixels, white
from colorot.color.cells import WEIGHT, cell_sums, fitted
from colorot.color.pixels import NO_MASK
from colorot.native import compiled
from colorot.native.lanes import WIDTH, fma, load, splat, store

_PASSES = 3  # fewer leave streaks along rows and columns
_BINS = 16  # on each axis of a color histogram; with more, a region's histogram has holes
_MIN_SPAN = 20  # the bins of an axis cover at least this range, in CIELAB units
_HISTOGRAM_BLUR = 0.9  # a Gaussian sigma, in bins


def working_copy(pixels: Pixels, side: int) -> Floats32:
    """Return a copy (h, w, 4) with a long side of at most `side`: RGB and a weight, all in 0..1.

    The weight comes from alpha. The colors of hidden pixels have no effect.
    """
    cell, full = max(max(pixels.shape[:2]) // side, 1), white(pixels.dtype)
    if cell == 1 and pixels.shape[2] == 4 and pixels[..., 3].min() == full:
        # This is a much faster path for the usual input, a summary's opaque small copy.
        scaled = np.multiply(pixels, 1 / full, dtype=np.float32)
        return resize(scaled, fitted(pixels.shape[:2], side))
    sums = cell_sums(pixels, NO_MASK, cell)
    picture = resize(cv2.merge([*sums[:3], sums[WEIGHT]]), fitted(sums.shape[1:], side))
    weights = picture[..., 3].copy()
    picture /= np.maximum(weights, np.float32(1e-20))[..., None]
    picture[..., 3] = weights / np.maximum(weights.max(), np.float32(1e-20))
    return picture


def blurred(values: Pixels, width: float) -> Floats32:
    """Blur values (h, w, ...) by a Gaussian whose sigma is `width` times the long side."""
    result = cv2.GaussianBlur(values.astype(np.float32), (0, 0), width * max(values.shape[:2]))
    return np.asarray(result, np.float32).reshape(values.shape)


def resize(values: Pixels, shape: tuple[int, ...]) -> Floats32:
    """Resize values (h, w, ...) to `shape`: by averaging areas to shrink, bilinearly to enlarge."""
    if values.ndim == 3 and values.shape[2] > 4:  # OpenCV averages at most 4 channels at once
        return np.dstack([resize(values[..., :4], shape), resize(values[..., 4:], shape)])
    method = cv2.INTER_AREA if shape[0] <= len(values) else cv2.INTER_LINEAR
    resized = cv2.resize(
        values.astype(np.float32, copy=False), (shape[1], shape[0]), interpolation=method
    )
    return np.asarray(resized, np.float32).reshape(*shape[:2], *values.shape[2:])


def sample_at(values: Pixels, places: Floats32) -> Pixels:
    """Return the values (n, count) that a grid (h, w, count) has at `places`, without blending.

    `places` (2, n) are fractions of the height and of the width.
    """
    rows, columns = (places * (np.array(values.shape[:2])[:, None] - 1e-3)).astype(np.intp)
    flat = np.ascontiguousarray(values).reshape(-1, values.shape[2])
    return np.asarray(flat.take(rows * values.shape[1] + columns, axis=0))


def as_lab(picture: Floats32) -> Floats32:
    """Convert a picture (h, w, 3 or 4) in 0..1 to CIELAB (h, w, 3), as if it were sRGB."""
    return np.asarray(cv2.cvtColor(picture[..., :3].clip(0, 1), cv2.COLOR_RGB2Lab), np.float32)


def normalized(weights: Pixels) -> Floats32:
    """Scale the weights to sum to 1 over their last axis."""
    weights = weights.astype(np.float32, copy=False) + np.float32(1e-12)
    return np.asarray(weights / np.einsum("...k->...", weights)[..., None])


def color_likelihood(weights: Floats32, lab: Floats32, counts: Floats32) -> Floats32:
    """Return how typical each pixel's color is of each region, as (h, w, regions) in 0..1.

    That is the color's density in the region's histogram, divided by its highest density in any
    region. `weights` (h, w, regions) are the regions, `lab` (h, w, channels) holds the colors or
    other features, and `counts` (h, w) is each pixel's weight.
    """
    from scipy.ndimage import gaussian_filter  # slow to import, and most matches do not need it

    planes = cv2.split(lab)
    bins = np.zeros(lab.shape[:2], np.intp)
    for plane in planes:
        scale = np.float32((_BINS - 0.51) / max(np.ptp(plane), _MIN_SPAN))
        bins = bins * _BINS + ((plane - plane.min()) * scale + np.float32(0.5)).astype(np.intp)
    every = np.s_[:: len(lab) // 128 + 1, :: len(lab) // 128 + 1]
    masses = (weights[every] * counts[every][..., None]).reshape(-1, weights.shape[2]).T
    found = [
        np.bincount(bins[every].ravel(), m, _BINS ** len(planes)) / (m.sum() + 1e-9) for m in masses
    ]
    histograms = np.reshape(found, (-1, *[_BINS] * len(planes)))
    common = gaussian_filter(histograms, _HISTOGRAM_BLUR, axes=range(1, histograms.ndim)) + 1e-6
    common = (common / common.max(axis=0)).reshape(len(common), -1).T
    return np.asarray(np.ascontiguousarray(common, np.float32).take(bins, axis=0))


class Smoother:
    """Smooths values within the smooth areas of a guide picture (h, w, channels).

    Values spread over about `reach` times the long side, but hardly at all between neighbors whose
    guide values differ by more than `edge`.
    """

    def __init__(self, guide: Floats32, reach: float, edge: float) -> None:
        strength = (reach * max(guide.shape[:2])) ** 2
        steps = (
            np.diff(guide, axis=1, append=guide[:, -1:]),
            np.diff(guide, axis=0, append=guide[-1:]),
        )
        ratios = (np.einsum("ijc,ijc->ij", step, step) / np.float32(edge**2) for step in steps)
        self._across, self._down = (np.float32(strength) / (1 + r * np.sqrt(r)) for r in ratios)
        self._across[:, -1] = self._down[-1] = 0

    def __call__(self, values: Floats32) -> Floats32:
        """Return the smoothed values, for values (h, w, channels) with at most 8 channels."""
        height, width, channels = values.shape
        lanes = np.zeros((height, width, WIDTH), np.float32)
        lanes[..., :channels], scratch = values, np.empty(max(height, width), np.float32)
        for left in reversed(range(_PASSES)):
            share = 1.5 * 4**left / (4**_PASSES - 1)  # later passes are weaker, to remove streaks
            _solve_lines(lanes, self._across.ravel(), share, height, width, width, 1, scratch)
            _solve_lines(lanes, self._down.ravel(), share, width, 1, height, width, scratch)
        return lanes[..., :channels]


@compiled
def _solve_lines(
    values: Floats32,
    couplings: Floats32,
    share: float,
    lines: int,
    line_step: int,
    length: int,
    step: int,
    carried: Floats32,
) -> None:
    """Smooth each row or each column of `values` in place, by Thomas's tridiagonal algorithm.

    `share` times `couplings` is the weight between each pixel and the next on its line. There are
    `lines` lines of `length` pixels. They start `line_step` pixels apart, and their pixels lie
    `step` apart. `carried` is scratch space.
    """
    for line in range(lines):
        at, last, behind = line * line_step, splat(np.float32(0)), 0.0
        fill_in = 0.0  # what eliminating the earlier pixels adds to this one's diagonal
        for k in range(length):
            ahead = share * couplings[at]
            scale = 1 / (1 + fill_in + ahead)
            last = fma(splat(np.float32(behind)), last, load(values, at * WIDTH)) * splat(
                np.float32(scale)
            )
            store(values, at * WIDTH, last)
            carried[k], fill_in = ahead * scale, ahead * (1 + fill_in) * scale
            at, behind = at + step, ahead
        for k in range(length - 1, -1, -1):
            at -= step
            last = fma(splat(carried[k]), last, load(values, at * WIDTH))
            store(values, at * WIDTH, last)
