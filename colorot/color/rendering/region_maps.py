"""A color map for each region of one picture."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import WEIGHT, cell_sums, fitted, resized
from colorot.color.pixels import EVERYWHERE
from colorot.color.rendering.unmixing import Matte
from colorot.color.tables.color_map import ColorMap

THUMBNAIL_SIDE = 24  # a larger one would tell a picture from its own scaled copy
SAME_PICTURE = 0.012  # the mean difference of thumbnails that scaling or JPEG can make


class RegionMaps(NamedTuple):
    maps: tuple[ColorMap, ...]
    matte: Matte
    thumbnail: Floats32  # of the picture that they belong to
    aspect: float

    @classmethod
    def of(cls, maps: tuple[ColorMap, ...], matte: Matte, view: Pixels) -> "RegionMaps":
        sums = cell_sums(view, EVERYWHERE, 1)
        small = resized(sums, fitted(sums.shape[1:], THUMBNAIL_SIDE), box=True)
        return cls(maps, matte, small, view.shape[1] / view.shape[0])

    def belong_to(self, pixels: Pixels, sums: Floats32) -> bool:
        """Whether this is their picture, at any size or depth. `sums` are its `cell_sums`."""
        height, width, _ = pixels.shape
        if abs(np.log(width / height / self.aspect)) > 0.02 + 1 / min(height, width):
            return False
        own, other = self.thumbnail, resized(sums, self.thumbnail.shape[1:], box=True)
        # Masks may differ, so only cells that both show in full can be compared.
        shown = [each[WEIGHT] > 0.8 * each[WEIGHT].max() for each in (own, other)]
        both = shown[0] & shown[1]
        first, second = (each[:3, both] / each[WEIGHT, both] for each in (own, other))
        return bool(both.any() and abs(first - second).mean() < SAME_PICTURE)
