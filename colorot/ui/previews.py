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
    image, buffer = Image.fromarray(in_srgb(picture).pixels), io.BytesIO()
    kind = "webp" if image.mode == "RGBA" else "jpeg"
    image.save(buffer, kind, quality=90, subsampling=0, method=0)
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _shrink(pixels: Pixels, side: int) -> Pixels:
    image = Image.fromarray(rescale(pixels, np.dtype(np.uint8)))
    # Whole-pixel averaging alone is quick, and often lands close enough to the size.
    image = image.reduce(max(round(max(image.size) / side), 1))
    if max(image.size) > 1.1 * side:
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(image)
