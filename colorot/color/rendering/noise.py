"""What in a picture is noise, blocks or faint patches, which a table should not stretch.

Each pixel gets a *base*: itself near edges and in texture, and the mean of its surroundings where
they vary no more than the picture's calmest parts do. Only that little is ever held back, so
nothing can glow along an outline.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from colorot.arrays import Pixels, Singles
from colorot.color.cells import SQUARES, WEIGHT, fitted, resized
from colorot.native import compiled
from colorot.native.lanes import item

CALMEST = 0.25  # the share of a picture that is taken to show only noise
FINE_MARGIN, BROAD_MARGIN = 8, 4  # variances up to this many times that of the calmest count too
MOST_NOISE = 0.04  # a standard deviation above this is texture, however busy the picture
BROAD_CELLS, BROAD_RADIUS = 96, 0.017  # the radius is a share of the long side


class Noise(NamedTuple):
    level: float  # the standard deviation, over all three channels
    cell: int
    bases: Singles  # (4, rows, columns): a pixel's base is (r, g, b) + the fourth times its color


def measure_noise(sums: Singles, cell: int, evenness: float) -> Noise:
    """From `cell_sums` over cells of at least 2 pixels a side."""
    level, bases = _bases(sums, _neighbors, FINE_MARGIN, 1)
    if evenness > 0:
        pooled = resized(sums, fitted(sums.shape[1:], BROAD_CELLS), box=True)
        broad = resized(_bases(pooled, _broadly, BROAD_MARGIN, evenness)[1], sums.shape[1:])
        bases *= broad[3]
        bases[:3] += broad[:3]
    return Noise(level, cell, bases)


def noise_level(sums: Singles) -> float:
    return float(np.sqrt(_calmest(local_variance(sums, _neighbors)[1], sums)))


def local_variance(sums: Singles, blur: Callable[[Singles], Singles]) -> tuple[Singles, Singles]:
    """The local mean, and the variance around it, to which an even gradient adds nothing."""
    weight = np.maximum(blur(sums[WEIGHT]), np.float32(1e-20))
    mean: Pixels = blur(sums[:3]) / weight
    scatter = sums[SQUARES] + (mean * (mean * sums[WEIGHT] - 2 * sums[:3])).sum(axis=0)
    return mean, np.maximum(blur(scatter) / weight, 0)


def _bases(
    sums: Singles, blur: Callable[[Singles], Singles], margin: float, firmness: float
) -> tuple[float, Singles]:
    mean, variance = local_variance(sums, blur)
    calmest = _calmest(variance, sums)
    ratio = variance / np.float32(min(margin * calmest, MOST_NOISE**2) + 1e-6)
    # It reaches zero, so that most of a busy picture needs only one look-up.
    share = np.float32(firmness) * np.maximum(1.02 / (1 + ratio * ratio) - 0.02, 0)
    return calmest**0.5, np.concatenate([mean * share, 1 - share[None]])


def _calmest(variance: Singles, sums: Singles) -> float:
    visible = variance[sums[WEIGHT] > 0]
    return float(np.quantile(visible[:: len(visible) // 2**14 + 1], CALMEST)) if len(visible) else 0


def _neighbors(planes: Singles) -> Singles:
    """Weights 1, 2, 1 both ways."""
    edged = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(1, 1)] * 2, "edge")
    for _ in range(2):
        edged = edged[..., 1:, :] + edged[..., :-1, :]
        edged = edged[..., 1:] + edged[..., :-1]
    return edged


def _broadly(planes: Singles) -> Singles:
    return np.asarray(gaussian_filter(planes, BROAD_RADIUS * max(planes.shape[-2:]), axes=(-2, -1)))


@compiled
def fill_bases(noise: Noise, top: int, width: int, colors: Singles, bases: Singles) -> None:
    """For the colors (3, n) of the rows from `top` on."""
    _, rows, columns = noise.bases.shape
    lines, held = np.empty((2, 4, width), np.float32), np.empty(2, np.intp)
    held[0] = held[1] = -1
    lefts, acrosses = np.empty(width, np.intp), np.empty(width, np.float32)
    for column in range(width):
        place = max((column + 0.5) / noise.cell - 0.5, 0.0)
        lefts[column], acrosses[column] = int(place), place - int(place)
    for row in range(colors.shape[1] // width):
        place = max((top + row + 0.5) / noise.cell - 0.5, 0.0)
        upper, down = int(place), np.float32(place - int(place))
        for wanted in range(upper, upper + 2):  # each row of cells is widened only once
            if held[wanted % 2] != wanted:
                held[wanted % 2] = wanted
                for plane in range(4):
                    cells = noise.bases[plane, min(wanted, rows - 1)]
                    line = lines[wanted % 2, plane]
                    for k in range(width):
                        left = item(cells, lefts[k])
                        right = item(cells, min(lefts[k] + 1, columns - 1))
                        line[k] = left + acrosses[k] * (right - left)
        above, below = lines[upper % 2], lines[1 - upper % 2]
        for channel in range(3):
            own, base = colors[channel, row * width :], bases[channel, row * width :]
            high, low = above[channel], below[channel]
            for k in range(width):
                share = above[3, k] + down * (below[3, k] - above[3, k])
                base[k] = high[k] + down * (low[k] - high[k]) + share * own[k]
