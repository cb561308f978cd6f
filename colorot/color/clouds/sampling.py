"""Sampling a picture's colors, and reducing them to a cloud of points of equal mass."""

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.checks import ArgumentError
from colorot.color.pixels import row_weights
from colorot.native import compiled
from colorot.native.lanes import white_level
from colorot.ot.kdtree import kd_order

# The number of pixels that are sampled. With fewer, a rare color would be found at one size of a
# picture and missed at another.
SAMPLES = 2**17
MIN_SAMPLES_PER_POINT = 4  # with fewer, a point would keep the noise of its pixels


def sample_count(points: int) -> int:
    """Return how many pixels to sample for a cloud of this size: a multiple of `points`."""
    points = int(points)  # a narrow NumPy integer would overflow
    return points * max(SAMPLES // points, MIN_SAMPLES_PER_POINT)


def sample_colors(
    pixels: Pixels, mask: Floats32, points: int, name: str
) -> tuple[Floats32, Floats32]:
    """Sample n = `sample_count(points)` pixels, in proportion to their weights.

    Returns their colors (n, 3) in 0..1, and their positions (2, n) as fractions of the height and
    the width. Errors call the picture `name`.
    """
    height, width, channels = pixels.shape
    rows, columns = sample_pixels(pixels, mask, sample_count(points), name)
    chosen = pixels.reshape(-1, channels).take(rows * width + columns, axis=0)[:, :3]
    # Rounding to float32 gives the same colors, and so the same k-d cells, whether the picture
    # comes in 8 bits, in 16 bits or as floats.
    colors = np.asarray(chosen / white_level(pixels), np.float32).clip(0, 1)
    return colors, np.array([(rows + 0.5) / height, (columns + 0.5) / width], np.float32)


def resample_indices(weights: Pixels, count: int) -> Indices:
    """Return `count` indices, each repeated in proportion to its weight (systematic resampling)."""
    cumulative = np.cumsum(weights, dtype=np.float64)
    return np.asarray(
        np.searchsorted(cumulative, (np.arange(count) + 0.5) * (cumulative[-1] / count))
    )


def color_cloud(samples: Floats32) -> Floats:
    """Reduce samples (points, k, 3) to a cloud (points, 3): the means of k-d cells of k samples.

    The samples may come in any order. Unlike shrinking the picture, this never averages distant
    colors into one that the picture does not have.
    """
    colors = samples.reshape(-1, 3)
    cells = colors.take(cell_order(colors, len(samples)), axis=0)
    return np.asarray(np.einsum("psc->pc", cells.astype(np.float64)) / samples.shape[1])


def cell_order(colors: Floats32, points: int) -> Indices:
    """Split colors (n, 3) into equal k-d cells, and return their indices (points, n / points)."""
    ends = np.arange(points + 1) * (len(colors) // points)
    return kd_order(colors.astype(np.float64), ends).reshape(points, -1)


def sample_pixels(pixels: Pixels, mask: Floats32, count: int, name: str) -> tuple[Indices, Indices]:
    """Return the rows and columns of `count` pixels, one from each stratum of equal weight."""
    height, width, channels = pixels.shape
    # The random jitter keeps stripes and halftones from aliasing with the strata.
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
    """Find the pixels at which the cumulative weight reaches each of the rising `shares` of it.

    Their flat indices are written to `places`, and their number is returned.
    """
    height, width, _ = pixels.shape
    total = 0.0
    for row in range(height):
        for weight in row_weights(pixels, mask, row):
            total += weight
    found, cumulative = 0, 0.0
    for row in range(height):
        for column, weight in enumerate(row_weights(pixels, mask, row)):
            cumulative += weight
            while found < len(shares) and cumulative > 0 and shares[found] * total <= cumulative:
                places[found] = row * width + column
                found += 1
    return found
