"""Photos, and measures of pictures that owe nothing to colorot."""

from functools import cache

import numpy as np
from skimage import color, data, util

import colorot

SOURCE, TARGET = data.astronaut()[::4, ::4][:120], data.coffee()[::4, ::4]
QUICK = {"points": 256, "gamma_f": 2**10}


@cache
def look():
    return colorot.fit(SOURCE, TARGET, **QUICK)


def lab(picture):
    return color.rgb2lab(util.img_as_float64(picture)[..., :3])


def delta_e(first, second):
    return color.deltaE_ciede2000(lab(first), lab(second)).mean()


def palette_distance(first, second):
    """The sliced Wasserstein distance between two pictures' colors, in 8-bit levels."""
    directions = np.random.default_rng(0).normal(size=(3, 32))
    directions /= np.linalg.norm(directions, axis=0)
    a, b = (
        np.quantile(picture.reshape(-1, 3) @ directions, np.linspace(0.01, 0.99, 99), axis=0)
        for picture in (first, second)
    )
    return abs(a - b).mean()


def with_alpha(picture, alpha):
    return np.dstack([picture, np.broadcast_to(alpha, picture.shape[:2]).astype(picture.dtype)])
