"""Made-up pictures whose parts are known."""

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import data


def scaled(picture, factor):
    image = Image.fromarray(picture)
    size = round(image.width * factor), round(image.height * factor)
    return np.asarray(image.resize(size, Image.Resampling.LANCZOS))


def skyline(seed, horizon, shape=(320, 480)):
    """True in the sky."""
    tops = horizon * shape[0] + np.random.default_rng(seed).integers(-35, 35, 12)
    return np.arange(shape[0])[:, None] < tops.repeat(shape[1] // 12)


def town(is_sky, sky, wall, seed=0):
    """Brick under a smooth sky. `is_sky` may be soft."""
    height, width = is_sky.shape
    bricks = np.roll(data.brick(), 90 * seed, axis=1)[:height, :width, None] / 115
    fade = np.linspace(0.9, 1.1, height)[:, None, None]
    share = is_sky[..., None].astype(float)
    return (share * fade * sky + (1 - share) * bricks * wall).clip(0, 255).round().astype(np.uint8)


def foliage(shape, seed=0):
    """The share of sky, over leaves that grow denser further down."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.5)
    depth = (np.linspace(0, 1, shape[0])[:, None] - 0.5) * 28
    return (1.5 * (noise / noise.std() - depth) + 0.5).clip(0, 1)
