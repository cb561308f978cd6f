"""Spreading values across a picture's smooth areas, and not across its edges.

This is weighted least squares, approximated by exact solves along rows and columns in turn (Min
and others, "Fast global image smoothing based on weighted least squares", 2014).
"""

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter

from colorot.arrays import Floats32, Pixels, white
from colorot.color.cells import WEIGHT, cell_sums, fitted
from colorot.color.pixels import EVERYWHERE
from colorot.native import compiled
from colorot.native.lanes import WIDTH, fma, load, splat, store

_PASSES = 3  # fewer leave streaks along rows and columns
_BINS = 16  # an axis; with more, a region's histogram has holes


def small_copy(pixels: Pixels, mask: Floats32, side: int) -> Floats32:
    """Colors and their weight (h, w, 4), at most `side` long. A hidden pixel leaves no trace."""
    cell, full = max(max(pixels.shape[:2]) // side, 1), white(pixels.dtype)
    if cell == 1 and not mask.size and pixels.shape[2] == 4 and pixels[..., 3].min() == full:
        scaled = np.multiply(pixels, 1 / full, dtype=np.float32)  # the usual view, far sooner
        return resize(scaled, fitted(pixels.shape[:2], side))
    sums = cell_sums(pixels, mask, cell)
    picture = resize(cv2.merge([*sums[:3], sums[WEIGHT]]), fitted(sums.shape[1:], side))
    weights = picture[..., 3].copy()
    picture /= np.maximum(weights, np.float32(1e-20))[..., None]
    picture[..., 3] = weights / np.maximum(weights.max(), np.float32(1e-20))
    return picture


def working_copy(view: Pixels, side: int) -> Floats32:
    return small_copy(view, EVERYWHERE, side)


def blurred(values: Pixels, width: float) -> Floats32:
    """The width is a share of the long side."""
    result = cv2.GaussianBlur(values.astype(np.float32), (0, 0), width * max(values.shape[:2]))
    return np.asarray(result, np.float32).reshape(values.shape)


def resize(values: Pixels, shape: tuple[int, ...]) -> Floats32:
    """(h, w, channels): averaged when it shrinks, and interpolated when it grows."""
    if values.ndim == 3 and values.shape[2] > 4:  # more than OpenCV averages at once
        return np.dstack([resize(values[..., :4], shape), resize(values[..., 4:], shape)])
    method = cv2.INTER_AREA if shape[0] <= len(values) else cv2.INTER_LINEAR
    resized = cv2.resize(
        values.astype(np.float32, copy=False), (shape[1], shape[0]), interpolation=method
    )
    return np.asarray(resized, np.float32).reshape(*shape[:2], *values.shape[2:])


def at_places(values: Pixels, places: Floats32) -> Pixels:
    """Values (h, w, count) at places (2, n) that are shares of the height and the width."""
    rows, columns = (places * (np.array(values.shape[:2])[:, None] - 1e-3)).astype(np.intp)
    flat = np.ascontiguousarray(values).reshape(-1, values.shape[2])
    return np.asarray(flat.take(rows * values.shape[1] + columns, axis=0))


def as_lab(picture: Floats32) -> Floats32:
    return np.asarray(cv2.cvtColor(picture[..., :3].clip(0, 1), cv2.COLOR_RGB2Lab), np.float32)


def normalized(weights: Pixels) -> Floats32:
    """Summing to 1 over the last axis."""
    weights = weights.astype(np.float32, copy=False) + np.float32(1e-12)
    return np.asarray(weights / np.einsum("...k->...", weights)[..., None])


def color_vote(weights: Floats32, lab: Floats32, counts: Floats32) -> Floats32:
    """How common each pixel's color is in each region, beside where it is commonest."""
    planes = cv2.split(lab)
    bins = np.zeros(lab.shape[:2], np.intp)
    for plane in planes:
        scale = np.float32((_BINS - 0.51) / max(np.ptp(plane), 20))
        bins = bins * _BINS + ((plane - plane.min()) * scale + np.float32(0.5)).astype(np.intp)
    every = np.s_[:: len(lab) // 128 + 1, :: len(lab) // 128 + 1]
    masses = (weights[every] * counts[every][..., None]).reshape(-1, weights.shape[2]).T
    found = [
        np.bincount(bins[every].ravel(), m, _BINS ** len(planes)) / (m.sum() + 1e-9) for m in masses
    ]
    histograms = np.reshape(found, (-1, *[_BINS] * len(planes)))
    common = gaussian_filter(histograms, 0.9, axes=range(1, histograms.ndim)) + 1e-6
    common = (common / common.max(axis=0)).reshape(len(common), -1).T
    return np.asarray(np.ascontiguousarray(common, np.float32).take(bins, axis=0))


class Smoother:
    """Values spread over `reach` of the long side, but hardly across a step above `edge`."""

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
        """(h, w, at most 8 channels)."""
        height, width, channels = values.shape
        lanes = np.zeros((height, width, WIDTH), np.float32)
        lanes[..., :channels], room = values, np.empty(max(height, width), np.float32)
        for left in reversed(range(_PASSES)):
            share = 1.5 * 4**left / (4**_PASSES - 1)  # later passes only mend the streaks
            _solve_lines(lanes, self._across.ravel(), share, height, width, width, 1, room)
            _solve_lines(lanes, self._down.ravel(), share, width, 1, height, width, room)
        return lanes[..., :channels]


@compiled
def _solve_lines(
    values: Floats32,
    ties: Floats32,
    share: float,
    lines: int,
    line_step: int,
    length: int,
    step: int,
    carried: Floats32,
) -> None:
    """Thomas's algorithm on each line, in place."""
    for line in range(lines):
        at, last, behind = line * line_step, splat(np.float32(0)), 0.0
        stiff = 0.0  # how firmly the line so far holds this pixel
        for k in range(length):
            ahead = share * ties[at]
            scale = 1 / (1 + stiff + ahead)
            last = fma(splat(np.float32(behind)), last, load(values, at * WIDTH)) * splat(
                np.float32(scale)
            )
            store(values, at * WIDTH, last)
            carried[k], stiff = ahead * scale, ahead * (1 + stiff) * scale
            at, behind = at + step, ahead
        for k in range(length - 1, -1, -1):
            at -= step
            last = fma(splat(carried[k]), last, load(values, at * WIDTH))
            store(values, at * WIDTH, last)
