"""Pictures as any browser can show them."""

import base64
import io
from typing import Any

import numpy as np
from PIL import Image

from colorot.arrays import Pixels
from colorot.picture import Picture, in_srgb, profile_of, reduced

PREVIEW_SIDE, TILE_SIDE = 1024, 256
# A profile up to this size is embedded, so that a browser can show its whole gamut.
_SMALL_PROFILE_BYTES = 4096
# Two colors, so that one of them shows on any photo. A more opaque overlay would hide the edges
# that the user has to judge.
_TINTS = np.array([(235, 40, 80, 115), (255, 255, 255, 77)], np.uint8)
# Stripes along the picture; an overlay without them could be mistaken for a warm look.
_STRIPES = 110
_OPTIONS: dict[str, dict[str, Any]] = {
    "jpeg": {"quality": 90, "subsampling": 0},
    "webp": {"quality": 90, "method": 0},
    "png": {"compress_level": 1, "compress_type": 3},  # run-length encoding is the quickest
}


def data_url(picture: Picture, is_exact: bool = False) -> str:
    """An 8-bit picture as a data URL, so that no preview is written to the server's disk."""
    if len(profile_of(picture) or b"") > _SMALL_PROFILE_BYTES:
        picture = in_srgb(picture)
    image, buffer = Image.fromarray(picture.pixels), io.BytesIO()
    kind = "png" if is_exact else "webp" if image.mode == "RGBA" else "jpeg"
    image.save(buffer, kind, icc_profile=profile_of(picture), **_OPTIONS[kind])
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def tint_url(mask: Pixels, side: int) -> str:
    """To lay over a picture: a tint on what the mask selects."""
    levels = reduced(Picture(mask), side).pixels
    rows, columns = np.ogrid[: levels.shape[0], : levels.shape[1]]
    tint = _TINTS[(rows + columns) * _STRIPES // max(levels.shape) % 2]
    tint[..., 3] = tint[..., 3] * (levels / 255)
    return data_url(Picture(tint), is_exact=True)
