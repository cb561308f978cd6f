"""A color map for each region of one picture."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import WEIGHT, cell_size, cell_sums, fitted, resized
from colorot.color.pixels import NO_MASK
from colorot.color.rendering.noise import is_flat_art
from colorot.color.rendering.unmixing import Matte
from colorot.color.tables.color_map import ColorMap

# In a larger thumbnail, a picture would differ too much from a scaled copy of itself.
THUMBNAIL_SIDE = 24
# Scaling or JPEG compression changes a thumbnail by less than this on average.
MAX_DIFFERENCE = 0.012
ASPECT_SLACK = 0.02  # the relative difference in aspect ratio that a scaled copy may have
MIN_COVERAGE = 0.8  # a cell with this fraction of the largest weight counts as fully visible


class RegionMaps(NamedTuple):
    """The regions' color maps, the matte that blends them, and a way to recognize their picture."""

    maps: tuple[ColorMap, ...]
    matte: Matte
    thumbnail: Floats32  # (5, h, w): the reduced `cell_sums` of the picture they were fitted to
    aspect: float  # its width over its height

    @classmethod
    def of(cls, maps: tuple[ColorMap, ...], matte: Matte, small_copy: Pixels) -> "RegionMaps":
        sums = cell_sums(small_copy, NO_MASK, 1)
        small = resized(sums, fitted(sums.shape[1:], THUMBNAIL_SIDE), box=True)
        return cls(maps, matte, small, small_copy.shape[1] / small_copy.shape[0])

    def fit_picture(self, pixels: Pixels, mask: Floats32) -> bool:
        """Return whether this is the picture that the maps were fitted to, at any size or depth."""
        height, width, _ = pixels.shape
        if abs(np.log(width / height / self.aspect)) > ASPECT_SLACK + 1 / min(height, width):
            return False
        if is_flat_art(pixels):  # a matte would blend its exact colors
            return False
        sums = cell_sums(pixels, mask, cell_size(pixels))
        expected, given = self.thumbnail, resized(sums, self.thumbnail.shape[1:], box=True)
        # The masks may differ, so only cells that are fully visible in both are compared.
        shown = [each[WEIGHT] > MIN_COVERAGE * each[WEIGHT].max() for each in (expected, given)]
        both = shown[0] & shown[1]
        first, second = (each[:3, both] / each[WEIGHT, both] for each in (expected, given))
        return bool(both.any() and abs(first - second).mean() < MAX_DIFFERENCE)
