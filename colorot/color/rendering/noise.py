"""What in a picture is noise, blocks or faint patches, which a table should not stretch.

Each pixel gets a *base*: itself near edges and in texture, and the mean of its surroundings where
they vary no more than the picture's calmest parts do. Only that little is ever held back, so
nothing can glow along an outline.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels, white
from colorot.color.cells import SQUARES, WEIGHT, fitted, gaussian_blur, resized
from colorot.color.clouds.algebra import color_codes
from colorot.native import compiled
from colorot.native.lanes import item, local, put

CALMEST = 0.25  # the share of a picture that is taken to show only noise
FINE_MARGIN, BROAD_MARGIN = 8, 4  # variances up to this many times that of the calmest count too
MOST_NOISE = 0.04  # a standard deviation above this is texture, however busy the picture
BROAD_CELLS, BROAD_RADIUS = 96, 0.017  # the radius is a share of the long side
ROUNDING = 0.5 / 255  # the deviation that 8 bits add; stretched, its steps are rings in a sky
GRAINLESS = 0.7, 1.1  # times that; higher would dull a dark copy of a clean photo
MOST_ART_COLORS, LEAST_ART_GAP = 256, 2  # a gray photo has no more, but they are a level apart
_PROBES = 96


class Noise(NamedTuple):
    level: float  # the standard deviation, over all three channels
    cell: int
    bases: Floats32  # (4, rows, columns): a pixel's base is (r, g, b) + the fourth times its color

    def gain_to(self, grain: float) -> float:
        """What brings it to that level. Mere rounding is no grain, and gains nothing."""
        is_grain = np.interp(self.level / ROUNDING, GRAINLESS, (0, 1))
        return float(is_grain * grain / max(self.level, ROUNDING))


def measure_noise(sums: Floats32, cell: int, evenness: float) -> Noise:
    """From `cell_sums` over cells of at least 2 pixels a side."""
    mean, variance = local_variance(sums, _neighbors)
    calmest = _calmest(variance, sums)
    bases = _bases(mean, _within(variance, FINE_MARGIN * calmest))
    pooled = resized(sums, fitted(sums.shape[1:], BROAD_CELLS), box=True)
    mean, variance = local_variance(pooled, _broadly)
    share = np.float32(evenness) * _within(variance, BROAD_MARGIN * _calmest(variance, pooled))
    share = np.maximum(share, _within(variance, BROAD_MARGIN * ROUNDING**2))
    if share.any():
        broad = resized(_bases(mean, share), sums.shape[1:])
        bases *= broad[3]
        bases[:3] += broad[:3]
    return Noise(calmest**0.5, cell, bases)


def is_flat_art(pixels: Pixels) -> bool:
    """Few colors, well apart: it has no noise, and each is to stay one color."""
    some = pixels[:: len(pixels) // _PROBES + 1, :: pixels.shape[1] // _PROBES + 1]
    some = some[some[..., 3] > 0] if some.shape[2] == 4 else some
    levels = np.rint(some[..., :3].reshape(-1, 3) * (255 / white(pixels.dtype)))
    first = np.unique(color_codes(levels), return_index=True)[1]
    if not 1 < len(first) <= min(MOST_ART_COLORS, len(levels) // 4):
        return False
    gaps = np.sort(abs(levels[first, None] - levels[first]).max(axis=2), axis=1)[:, 1]
    return bool(np.median(gaps) > LEAST_ART_GAP)


def noise_level(sums: Floats32) -> float:
    return float(np.sqrt(_calmest(local_variance(sums, _neighbors)[1], sums)))


def local_variance(
    sums: Floats32, blur: Callable[[Floats32], Floats32]
) -> tuple[Floats32, Floats32]:
    """The local mean, and the variance around it, to which an even gradient adds nothing."""
    weight = np.maximum(blur(sums[WEIGHT]), np.float32(1e-20))
    mean: Pixels = blur(sums[:3]) / weight
    scatter = sums[SQUARES] + (mean * (mean * sums[WEIGHT] - 2 * sums[:3])).sum(axis=0)
    return mean, np.maximum(blur(scatter) / weight, 0)


def _within(variance: Floats32, limit: float) -> Floats32:
    """It reaches zero, so that most of a busy picture needs only one look-up."""
    ratio = variance / np.float32(min(limit, MOST_NOISE**2) + 1e-6)
    return np.asarray(np.maximum(1.02 / (1 + ratio * ratio) - 0.02, 0))


def _bases(mean: Floats32, share: Floats32) -> Floats32:
    return np.concatenate([mean * share, 1 - share[None]])


def _calmest(variance: Floats32, sums: Floats32) -> float:
    visible = variance[sums[WEIGHT] > 0]
    return float(np.quantile(visible[:: len(visible) // 2**14 + 1], CALMEST)) if len(visible) else 0


def _neighbors(planes: Floats32) -> Floats32:
    """Weights 1, 2, 1 both ways."""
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
            own = item(planes, at + k)
            put(line, k + 1, (item(planes, above + k) + own) + (own + item(planes, below + k)))
        line[0], line[columns + 1] = line[1], line[columns]
        for k in range(columns):
            own = item(line, k + 1)
            put(sums, at + k, (item(line, k) + own) + (own + item(line, k + 2)))


def _broadly(planes: Floats32) -> Floats32:
    return gaussian_blur(planes, BROAD_RADIUS * max(planes.shape[-2:]))


def fill_bases(noise: Noise, top: int, width: int, colors: Floats32, bases: Floats32) -> None:
    """For the colors (3, n) of the rows from `top` on."""
    rooms = (
        np.empty((2, 4, width), np.float32),
        np.empty(width, np.intp),
        np.empty(width, np.float32),
    )
    _fill_bases(noise, top, width, colors, bases, *rooms)


@compiled
def _fill_bases(
    noise: Noise,
    top: int,
    width: int,
    colors: Floats32,
    bases: Floats32,
    lines: Floats32,
    lefts: Indices,
    acrosses: Floats32,
) -> None:
    (_, rows, columns), held = noise.bases.shape, local(2, np.intp)
    held[0] = held[1] = -1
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
