"""Estimating a picture's noise, JPEG blocks and faint mottling, which a table should not amplify.

Each pixel gets a *base*, which is its color without them. Near edges and in texture, that is the
pixel itself. Where the local variance is about as low as in the picture's flattest parts, it is the
local mean. Rendering limits the gain only on the small difference from the base, so it cannot make
a halo along an edge.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels, white
from colorot.color.cells import SQUARES, WEIGHT, fitted, gaussian_blur, resized
from colorot.color.clouds.algebra import color_codes
from colorot.native import compiled
from colorot.native.lanes import item, local, put

NOISE_QUANTILE = 0.25  # the flattest fraction of a picture, which is assumed to show only noise
# Local variances up to this many times that of the flattest parts still count as noise. The first
# is for the fine scale (grain), and the second for the broad scale (mottling).
FINE_MARGIN, BROAD_MARGIN = 8, 4
MAX_NOISE = 0.04  # a standard deviation above this is texture, however busy the picture
# The broad scale is measured on a grid with this many cells on the long side, under a Gaussian
# whose sigma is this fraction of the long side.
BROAD_CELLS, BROAD_RADIUS = 96, 0.017
# The standard deviation that rounding to 8 bits adds, over all three channels. If it is amplified,
# its steps show as bands in a sky.
ROUNDING = 0.5 / 255
# Noise below the first multiple of `ROUNDING` is only rounding, and above the second it is real
# grain. Higher values would dull the detail in a dark copy of a clean photo.
GRAIN_RAMP = 0.7, 1.1
# Flat art has at most this many colors, and they typically lie more than this many 8-bit levels
# apart. A gray photo has no more colors than that, but they are only one level apart.
MAX_ART_COLORS, MIN_ART_GAP = 256, 2
_PROBES = 96  # the most rows, and the most columns, that `is_flat_art` samples


class Noise(NamedTuple):
    """A picture's noise level, and the coefficients of each pixel's base (denoised color)."""

    level: float  # the standard deviation, over all three channels
    cell: int  # the side of a cell of `bases`, in pixels
    bases: Floats32  # (4, rows, columns): a pixel's base is bases[:3] + bases[3] * its color

    def gain_to(self, grain: float) -> float:
        """Return the gain that would bring this noise to the standard deviation `grain`.

        It falls to 0 where the noise is only 8-bit rounding, which should never be amplified.
        """
        is_grain = np.interp(self.level / ROUNDING, GRAIN_RAMP, (0, 1))
        return float(is_grain * grain / max(self.level, ROUNDING))


def measure_noise(sums: Floats32, cell: int, evenness: float) -> Noise:
    """Estimate a picture's noise from its `cell_sums`, over cells of at least 2 pixels a side.

    `evenness`, from 0 to 1, is how far faint broad mottling counts as noise too. Variation as faint
    as 8-bit rounding always does.
    """
    mean, variance = local_variance(sums, _fine_blur)
    noise_variance = _noise_variance(variance, sums)
    bases = _bases(mean, _noise_weight(variance, FINE_MARGIN * noise_variance))
    pooled = resized(sums, fitted(sums.shape[1:], BROAD_CELLS), box=True)
    mean, variance = local_variance(pooled, _broad_blur)
    share = np.float32(evenness) * _noise_weight(
        variance, BROAD_MARGIN * _noise_variance(variance, pooled)
    )
    share = np.maximum(share, _noise_weight(variance, BROAD_MARGIN * ROUNDING**2))
    if share.any():
        broad = resized(_bases(mean, share), sums.shape[1:])
        bases *= broad[3]
        bases[:3] += broad[:3]
    return Noise(noise_variance**0.5, cell, bases)


def is_flat_art(pixels: Pixels) -> bool:
    """Return whether a picture has only a few, well separated colors, as a logo or a chart does.

    Such a picture has no noise, and each of its colors should map to a single color.
    """
    some = pixels[:: len(pixels) // _PROBES + 1, :: pixels.shape[1] // _PROBES + 1]
    some = some[some[..., 3] > 0] if some.shape[2] == 4 else some
    levels = np.rint(some[..., :3].reshape(-1, 3) * (255 / white(pixels.dtype)))
    first = np.unique(color_codes(levels), return_index=True)[1]
    if not 1 < len(first) <= min(MAX_ART_COLORS, len(levels) // 4):
        return False
    gaps = np.sort(abs(levels[first, None] - levels[first]).max(axis=2), axis=1)[:, 1]
    return bool(np.median(gaps) > MIN_ART_GAP)


def noise_level(sums: Floats32) -> float:
    """Return the standard deviation of a picture's noise, from its `cell_sums`."""
    return float(np.sqrt(_noise_variance(local_variance(sums, _fine_blur)[1], sums)))


def local_variance(
    sums: Floats32, blur: Callable[[Floats32], Floats32]
) -> tuple[Floats32, Floats32]:
    """Return the local mean (3, h, w) and variance (h, w) of `cell_sums`, under the window `blur`.

    The variance is summed over the channels. Each cell is compared with the local mean at that
    cell, so a linear gradient across the cells adds nothing.
    """
    weight = np.maximum(blur(sums[WEIGHT]), np.float32(1e-20))
    mean: Pixels = blur(sums[:3]) / weight
    scatter = sums[SQUARES] + (mean * (mean * sums[WEIGHT] - 2 * sums[:3])).sum(axis=0)
    return mean, np.maximum(blur(scatter) / weight, 0)


def _noise_weight(variance: Floats32, limit: float) -> Floats32:
    """Return a weight that is 1 for variances well below the limit, and 0 for those well above.

    It reaches exactly 0, so that most pixels of a busy picture are their own base, and need only
    one table look-up.
    """
    ratio = variance / np.float32(min(limit, MAX_NOISE**2) + 1e-6)
    return np.asarray(np.maximum(1.02 / (1 + ratio * ratio) - 0.02, 0))


def _bases(mean: Floats32, share: Floats32) -> Floats32:
    """Return the coefficients (4, h, w) that move a color by `share` of the way to `mean`."""
    return np.concatenate([mean * share, 1 - share[None]])


def _noise_variance(variance: Floats32, sums: Floats32) -> float:
    """Return the variance below which the flattest `NOISE_QUANTILE` of the visible cells lie."""
    visible = variance[sums[WEIGHT] > 0]
    return (
        float(np.quantile(visible[:: len(visible) // 2**14 + 1], NOISE_QUANTILE))
        if len(visible)
        else 0
    )


def _fine_blur(planes: Floats32) -> Floats32:
    """Filter planes (..., h, w) with the unnormalized kernel [1, 2, 1] along both axes."""
    flat = np.ascontiguousarray(planes, np.float32).reshape(-1, *planes.shape[-2:])
    sums = np.empty_like(flat)
    _add_neighbors(flat, np.empty(planes.shape[-1] + 2, np.float32), sums)
    return sums.reshape(planes.shape)


@compiled
def _add_neighbors(planes: Floats32, line: Floats32, sums: Floats32) -> None:
    count, rows, columns = planes.shape
    for row in range(count * rows):
        at = row * columns
        above, below = at - columns * (row % rows > 0), at + columns * (row % rows < rows - 1)
        for k in range(columns):
            center = item(planes, at + k)
            put(
                line, k + 1, (item(planes, above + k) + center) + (center + item(planes, below + k))
            )
        line[0], line[columns + 1] = line[1], line[columns]
        for k in range(columns):
            center = item(line, k + 1)
            put(sums, at + k, (item(line, k) + center) + (center + item(line, k + 2)))


def _broad_blur(planes: Floats32) -> Floats32:
    return gaussian_blur(planes, BROAD_RADIUS * max(planes.shape[-2:]))


def fill_denoised(noise: Noise, top: int, width: int, colors: Floats32, bases: Floats32) -> None:
    """Fill `bases` (3, n) with the denoised `colors` (3, n) of the picture's rows from `top` on.

    The coefficients in `noise.bases` are interpolated bilinearly between the cells.
    """
    buffers = (
        np.empty((2, 4, width), np.float32),
        np.empty(width, np.intp),
        np.empty(width, np.float32),
    )
    _fill_denoised(noise, top, width, colors, bases, *buffers)


@compiled
def _fill_denoised(
    noise: Noise,
    top: int,
    width: int,
    colors: Floats32,
    bases: Floats32,
    lines: Floats32,
    lefts: Indices,
    fractions: Floats32,
) -> None:
    (_, rows, columns), cached_rows = noise.bases.shape, local(2, np.intp)
    cached_rows[0] = cached_rows[1] = -1
    for column in range(width):
        place = max((column + 0.5) / noise.cell - 0.5, 0.0)
        lefts[column], fractions[column] = int(place), place - int(place)
    for row in range(colors.shape[1] // width):
        place = max((top + row + 0.5) / noise.cell - 0.5, 0.0)
        upper, down = int(place), np.float32(place - int(place))
        # Each row of cells is interpolated to the picture's width only once, and cached in `lines`.
        for wanted in range(upper, upper + 2):
            if cached_rows[wanted % 2] != wanted:
                cached_rows[wanted % 2] = wanted
                for plane in range(4):
                    cells = noise.bases[plane, min(wanted, rows - 1)]
                    line = lines[wanted % 2, plane]
                    for k in range(width):
                        left = item(cells, lefts[k])
                        right = item(cells, min(lefts[k] + 1, columns - 1))
                        line[k] = left + fractions[k] * (right - left)
        above, below = lines[upper % 2], lines[1 - upper % 2]
        for channel in range(3):
            color, base = colors[channel, row * width :], bases[channel, row * width :]
            high, low = above[channel], below[channel]
            for k in range(width):
                share = above[3, k] + down * (below[3, k] - above[3, k])
                base[k] = high[k] + down * (low[k] - high[k]) + share * color[k]
