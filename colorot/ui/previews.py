"""Small copies of pictures, as any browser can show them."""

import base64
import io
from dataclasses import replace

import numpy as np
from PIL import Image

from colorot.color.pixels import Pixels
from colorot.files import Picture, convert_pixels
from colorot.files.samples import rescale
from colorot.photo import Photo

PREVIEW_SIDE = 1024
_SMALL_PROFILE_BYTES = 4096  # these go along: browsers apply them, and can show their gamut


def reduced(photo: Photo, side: int = PREVIEW_SIDE) -> Photo:
    """The photo and its mask at 8 bits, at most `side` pixels long, still in their own profile."""
    pixels = _shrink(photo.picture.pixels, side)
    mask = None if photo.mask is None else _shrink(photo.mask, side)
    return Photo(Picture(pixels, photo.picture.profile), mask, photo.role)


def in_srgb(picture: Picture) -> Picture:
    return replace(
        picture, pixels=convert_pixels(picture.pixels, picture.profile, None), profile=None
    )


def data_url(picture: Picture) -> str:
    """The picture inside its own address, so that no file of it lies on the server."""
    if len(picture.profile or b"") > _SMALL_PROFILE_BYTES:
        picture = in_srgb(picture)
    image, buffer = Image.fromarray(picture.pixels), io.BytesIO()
    kind = "webp" if image.mode == "RGBA" else "jpeg"
    image.save(buffer, kind, quality=90, subsampling=0, method=0, icc_profile=picture.profile)
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _shrink(pixels: Pixels, side: int) -> Pixels:
    pixels = rescale(pixels, np.dtype(np.uint8))
    # Whole-pixel averaging alone is quick, and often lands close enough to the size.
    across = down = max(round(max(pixels.shape[:2]) / side), 1)
    if pixels.shape[2:] == (3,):  # Pillow would first copy all of an RGB array, but not a gray one
        rows = Image.fromarray(pixels.reshape(len(pixels), -1)).reduce((1, down))
        pixels, down = np.asarray(rows).reshape(rows.height, -1, 3), 1
    image = Image.fromarray(pixels).reduce((across, down))
    if max(image.size) > 1.1 * side:
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(image)
