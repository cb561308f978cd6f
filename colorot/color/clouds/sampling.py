"""A picture's colors as a cloud of points of equal mass."""

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.checks import ArgumentError
from colorot.color.pixels import weight_at
from colorot.native import compiled
from colorot.native.lanes import white_level
from colorot.ot.kdtree import kd_order

SAMPLES = 2**17  # with fewer, rare colors come and go from one size to another
FEWEST_SAMPLES_PER_POINT = 4  # or a point would carry its pixel's noise


def sample_count(points: int) -> int:
    points = int(points)  # a narrow NumPy integer would overflow
    return points * max(SAMPLES // points, FEWEST_SAMPLES_PER_POINT)


def sample_colors(
    pixels: Pixels, mask: Floats32, points: int, name: str
) -> tuple[Floats32, Floats32]:
    """Equally many colors for each point, and their places as shares of height and width."""
    height, width, channels = pixels.shape
    rows, columns = sample_pixels(pixels, mask, sample_count(points), name)
    chosen = pixels.reshape(-1, channels).take(rows * width + columns, axis=0)[:, :3]
    # In float32, the same picture at 8 bits, 16 bits or as floats gives the same cells.
    colors = np.asarray(chosen / white_level(pixels), np.float32).clip(0, 1)
    return colors, np.array([(rows + 0.5) / height, (columns + 0.5) / width], np.float32)


def redraw(weights: Pixels, count: int) -> Indices:
    """Which samples to take, some of them repeatedly, so that each counts by its weight."""
    passed = np.cumsum(weights, dtype=np.float64)
    return np.asarray(np.searchsorted(passed, (np.arange(count) + 0.5) * (passed[-1] / count)))


def color_cloud(samples: Floats32) -> Floats:
    """(points, 3): the mean colors of k-d cells that hold equally many samples.

    Unlike shrinking the picture, this never mixes distant colors into one that is not there.
    """
    colors = samples.reshape(-1, 3)
    cells = colors.take(cell_order(colors, len(samples)), axis=0)
    return np.asarray(np.einsum("psc->pc", cells.astype(np.float64)) / samples.shape[1])


def cell_order(colors: Floats32, points: int) -> Indices:
    """(points, samples): which of the colors lie in each cell."""
    ends = np.arange(points + 1) * (len(colors) // points)
    return kd_order(colors.astype(np.float64), ends).reshape(points, -1)


def sample_pixels(pixels: Pixels, mask: Floats32, count: int, name: str) -> tuple[Indices, Indices]:
    """Rows and columns of pixels drawn by weight, one from each of `count` equal strata."""
    height, width, channels = pixels.shape
    # The jitter keeps stripes and halftones from falling in step with the strata.
    shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    if channels == 3 and not mask.size:
        places = (shares * (height * width)).astype(np.intp).clip(max=height * width - 1)
    else:
        places = np.empty(count, np.intp)
        places = places[: _place_by_weight(pixels, mask, shares, places)]
    if not len(places):
        if mask.size:
            raise ArgumentError(f"{name}_mask", "selects no visible pixel")
        raise ArgumentError(name, "is wholly transparent")
    return np.divmod(places, width)


@compiled
def _place_by_weight(pixels: Pixels, mask: Floats32, shares: Floats, places: Indices) -> int:
    height, width, _ = pixels.shape
    total = 0.0
    for row in range(height):
        for column in range(width):
            total += weight_at(pixels, mask, row, column)
    found, passed = 0, 0.0
    for row in range(height):
        for column in range(width):
            passed += weight_at(pixels, mask, row, column)
            while found < len(shares) and passed > 0 and shares[found] * total <= passed:
                places[found] = row * width + column
                found += 1
    return found
