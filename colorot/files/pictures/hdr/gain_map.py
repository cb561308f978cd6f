"""A gain map's picture. It stays the JPEG that it was, unless it has to be turned or scaled."""

import io
from collections.abc import Callable

import numpy as np
from PIL import Image, JpegImagePlugin

from colorot.arrays import Pixels
from colorot.files.pictures.common_formats import decode_image, open_header, save
from colorot.files.pictures.decoded import MAX_PIXELS, GainMap
from colorot.files.pictures.samples import resized, upright

_QUALITY = 97  # lower, and the boost rings at the edges of highlights


def encoded(levels: Pixels, profile: bytes | None = None) -> bytes:
    levels = np.atleast_3d(levels)
    image = Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels)
    return save(image, "JPEG", quality=_QUALITY, subsampling="4:4:4", icc_profile=profile)


def turned(gain_map: GainMap, orientation: int) -> GainMap:
    if orientation == 1:
        return gain_map
    return _changed(gain_map, lambda levels: upright(levels, orientation))


def scaled(gain_map: GainMap, across: float, down: float) -> GainMap:
    def scale(levels: Pixels) -> Pixels:
        height, width, _ = levels.shape
        return resized(levels, (max(round(height * down), 1), max(round(width * across), 1)))

    return _changed(gain_map, scale)


def levels_of(jpeg: bytes, max_pixels: int) -> tuple[Pixels, bytes | None]:
    """With the profile of the space in which they are to be applied."""
    with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(jpeg), max_pixels) as image:
        decoded = decode_image(image)
    if decoded.model == "cmyk":
        raise ValueError("a gain map is gray or RGB")
    return decoded.pixels, decoded.profile


def _changed(gain_map: GainMap, change: Callable[[Pixels], Pixels]) -> GainMap:
    levels, profile = levels_of(gain_map.jpeg, MAX_PIXELS)
    return gain_map._replace(jpeg=encoded(change(levels), profile))
