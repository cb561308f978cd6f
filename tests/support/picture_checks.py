"""Photos, and measures of pictures that owe nothing to colorot."""

import io
from functools import cache

import numpy as np
from PIL import Image
from scipy import ndimage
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


GRADES = {
    "dark": lambda x: 0.4 * x,
    "faded": lambda x: 0.3 + 0.4 * x + 0.1 * x.mean(axis=2, keepdims=True),
    "log": lambda x: 0.1 + 0.6 * np.log1p(6 * x) / np.log(7),
    "cast": lambda x: x ** np.array([0.85, 1, 1.3]),
}


def graded(picture, name):
    return (GRADES[name](picture / 255) * 255).round().astype(np.uint8)


def detail(picture):
    return abs(ndimage.gaussian_laplace(color.rgb2gray(picture), 1)).mean()


def jpeg(picture, quality):
    file = io.BytesIO()
    Image.fromarray(picture).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))
