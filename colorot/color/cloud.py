"""A picture's colors as a cloud of points of equal mass."""

import numpy as np
from numpy.typing import NDArray

from colorot.color.pixels import Canvas, weight_at
from colorot.native import compiled
from colorot.ot.kdtree import kd_order
from colorot.ot.kernels.base import Floats, Indices

SAMPLES = 2**17
FEWEST_SAMPLES_PER_POINT = 4


def sample_colors(canvas: Canvas, points: int, name: str) -> NDArray[np.float32]:
    """(points, samples for each, 3) in 0..1, in no useful order yet."""
    points = int(points)  # a narrow NumPy integer would overflow below
    per_point = max(SAMPLES // points, FEWEST_SAMPLES_PER_POINT)
    colors = canvas.pixels[*sample_pixels(canvas, points * per_point, name), :3] / canvas.white
    # In float32, the same picture at 8 bits, 16 bits or as floats gives the same cells.
    return np.asarray(colors, np.float32).clip(0, 1).reshape(points, per_point, 3)


def color_cloud(samples: NDArray[np.float32]) -> Floats:
    """(points, 3): the mean colors of k-d cells that hold equally many samples.

    Unlike shrinking the picture, this never mixes distant colors into one that is not there.
    """
    points, per_point, _ = samples.shape
    colors = samples.reshape(-1, 3).astype(np.float64)
    order = kd_order(colors, np.arange(points + 1) * per_point)
    return np.asarray(colors[order].reshape(samples.shape).mean(axis=1))


def sample_pixels(canvas: Canvas, count: int, name: str) -> tuple[Indices, Indices]:
    """Rows and columns of pixels drawn by weight, one from each of `count` equal strata."""
    height, width, channels = canvas.pixels.shape
    # The jitter keeps stripes and halftones from falling in step with the strata.
    shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    if channels == 3 and not canvas.mask.size:
        places = (shares * (height * width)).astype(np.intp).clip(max=height * width - 1)
    else:
        places = _places_by_weight(canvas, shares)
    if not len(places):
        cause = "has no visible pixel in its mask" if canvas.mask.size else "is wholly transparent"
        raise ValueError(f"{name} {cause}")
    return np.divmod(places, width)


@compiled
def _places_by_weight(canvas: Canvas, shares: Floats) -> Indices:
    height, width, _ = canvas.pixels.shape
    total = 0.0
    for row in range(height):
        for column in range(width):
            total += weight_at(canvas, row, column)
    places, found, passed = np.empty(len(shares), np.intp), 0, 0.0
    for row in range(height):
        for column in range(width):
            passed += weight_at(canvas, row, column)
            while found < len(shares) and passed > 0 and shares[found] * total <= passed:
                places[found] = row * width + column
                found += 1
    return places[:found]
