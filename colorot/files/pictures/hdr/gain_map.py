"""A gain map's pixels. Its JPEG is encoded again only if it is rotated, scaled or made gray."""

import io
from collections.abc import Callable

import numpy as np
from PIL import Image, JpegImagePlugin

from colorot.arrays import Pixels
from colorot.files.pictures.colorfulness import color_kept
from colorot.files.pictures.common_formats import decode_image, open_header, save
from colorot.files.pictures.decoded import MAX_PIXELS, GainMap, Gains
from colorot.files.pictures.samples import bands, rescale, resized, upright

_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_QUALITY = 97  # lower, and the boost rings at the edges of highlights


def encoded(levels: Pixels, profile: bytes | None = None) -> bytes:
    levels = np.atleast_3d(levels)
    image = Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels)
    return save(image, "JPEG", quality=_QUALITY, subsampling="4:4:4", icc_profile=profile)


def oriented(gain_map: GainMap, orientation: int) -> GainMap:
    if orientation == 1:
        return gain_map
    return _changed(gain_map, lambda levels: upright(levels, orientation))


def scaled(gain_map: GainMap, across: float, down: float) -> GainMap:
    def scale(levels: Pixels) -> Pixels:
        height, width, _ = levels.shape
        return resized(levels, (max(round(height * down), 1), max(round(width * across), 1)))

    return _changed(gain_map, scale)


def recolored(gain_map: GainMap, before: Pixels, after: Pixels) -> GainMap:
    """The map for a picture whose pixels have changed from `before` to `after`.

    A map with a gain for each channel adds color in HDR. If the picture has lost its own color,
    the map loses it too, or the highlights of a black-and-white result would be colored.
    """
    channels = gain_map.gains.channels
    with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(gain_map.jpeg), MAX_PIXELS) as image:
        is_neutral = image.mode == "L" and not np.ptp(channels, axis=0).any()
    if is_neutral or (kept := color_kept(before, after)) == 1:
        return gain_map
    levels, profile = levels_of(gain_map.jpeg, MAX_PIXELS)
    channels = np.broadcast_to(channels, (3, 5))
    least, most, gamma = channels[:, :3].T
    # Row by row, these weights mix each channel's gain with the gain of luminance.
    mixing = (kept * np.eye(3) + (1 - kept) * _LUMINANCE)[: 3 if kept else 1]
    low, high = channels[:, :2].min(), channels[:, :2].max()
    new_levels = np.empty((*levels.shape[:2], len(mixing)), np.uint8)
    for band in bands(levels):
        stops = least + (most - least) * (levels[band] / 255) ** (1 / gamma)
        new_levels[band] = rescale((stops @ mixing.T - low) / (high - low or 1), np.uint8)
    new_channels = mixing @ channels
    new_channels[:, :3] = low, high, 1
    # An equal gain for all channels is the same in every RGB space, and needs no profile.
    gains = Gains(new_channels, gain_map.gains.headroom, gain_map.gains.in_base_space or not kept)
    return GainMap(encoded(new_levels, profile if kept else None), gains)


def levels_of(jpeg: bytes, max_pixels: int) -> tuple[Pixels, bytes | None]:
    """The map's levels, and the profile of the RGB space in which they apply."""
    with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(jpeg), max_pixels) as image:
        decoded = decode_image(image)
    if decoded.model == "cmyk":
        raise ValueError("a gain map is gray or RGB")
    return decoded.pixels, decoded.profile


def _changed(gain_map: GainMap, change: Callable[[Pixels], Pixels]) -> GainMap:
    levels, profile = levels_of(gain_map.jpeg, MAX_PIXELS)
    return gain_map._replace(jpeg=encoded(change(levels), profile))
