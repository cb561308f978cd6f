"""Pictures as any browser can show them."""

import base64
import io
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from colorot.arrays import Pixels
from colorot.picture import Picture, in_srgb, profile_of, reduced

PREVIEW_SIDE, TILE_SIDE = 1024, 256
_SMALL_PROFILE_BYTES = 4096  # these go along: browsers apply them, and can show their gamut
_SHADE, _SHADE_OPACITY = (90, 10, 40), 0.7
_OPTIONS: dict[str, dict[str, Any]] = {
    "jpeg": {"quality": 90, "subsampling": 0},
    "webp": {"quality": 90, "method": 0},
    "png": {"compress_level": 1, "compress_type": 3},  # run lengths, which are quickest
}


def data_url(picture: Picture, is_exact: bool = False) -> str:
    """An 8-bit picture inside its own address, so that no file of it lies on the server."""
    if len(profile_of(picture) or b"") > _SMALL_PROFILE_BYTES:
        picture = in_srgb(picture)
    image, buffer = Image.fromarray(picture.pixels), io.BytesIO()
    kind = "png" if is_exact else "webp" if image.mode == "RGBA" else "jpeg"
    image.save(buffer, kind, icc_profile=profile_of(picture), **_OPTIONS[kind])
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def shaded(picture: Picture, mask: Pixels, side: int) -> Picture:
    """Reduced, with a tint over what the mask leaves out."""
    picture = reduced(picture, side)
    image = Image.fromarray(picture.pixels)
    cover = Image.fromarray(reduced(Picture(mask), side).pixels).resize(image.size)
    tint = Image.new(image.mode, image.size, _SHADE)
    image = Image.composite(tint, image, cover.point(lambda level: _SHADE_OPACITY * (255 - level)))
    return replace(picture, pixels=np.asarray(image))
