"""Two layers under a soft matte, each with its own grade, so that the right answer is known."""

import numpy as np
from scipy import ndimage
from skimage import data

HEIGHT, WIDTH = 320, 480
_DOWN, _ACROSS = np.mgrid[:HEIGHT, :WIDTH] / WIDTH
_SKY = np.array([0.62, 0.75, 0.92]) + 0.15 * _DOWN[..., None] * [1, 0.8, 0.2]
GROUNDS = {
    "brick": data.brick()[:HEIGHT, :WIDTH, None] / 115 * np.array([0.36, 0.3, 0.24]),
    "hill": (0.8 + 0.4 * data.grass()[:HEIGHT, :WIDTH, None] / 255) * np.array([0.3, 0.42, 0.25]),
}
GRADES = {  # of the sky, and of the ground
    "night": (lambda c: c * (0.15, 0.17, 0.3), lambda c: c * (1.7, 1.3, 0.9)),
    "dusk": (lambda c: c * (1.2, 0.7, 0.45), lambda c: c * (0.5, 0.6, 1.1)),
}


def depths(phase=0):
    """In pixels, from the ridge into the sky."""
    ridge = 0.33 + 0.05 * np.sin(11 * _ACROSS + phase) + 0.02 * np.sin(37 * _ACROSS)
    is_sky = ridge > _DOWN
    return ndimage.distance_transform_edt(is_sky) - ndimage.distance_transform_edt(~is_sky)


def layered(ground, softness, grade=None, phase=0):
    matte = ndimage.gaussian_filter(1.0 * (depths(phase) > 0), softness)[..., None]
    of_sky, of_ground = GRADES[grade] if grade else (np.asarray, np.asarray)
    colors = matte * of_sky(_SKY) + (1 - matte) * of_ground(GROUNDS[ground])
    return (255 * colors.clip(0, 1)).round().astype(np.uint8)
