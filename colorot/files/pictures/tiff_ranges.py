"""TIFFs that store YCbCr, or that state their own levels for black and white."""

from typing import Any

import imagecodecs
import numpy as np
from tifffile import COMPRESSION, PHOTOMETRIC

from colorot.arrays import Floats, Pixels, white
from colorot.files.pictures.samples import bands, rescale

_COEFFICIENTS, _SUBSAMPLING, _REFERENCE, _ORIENTATION = 529, 530, 532, 274
_JPEG = COMPRESSION.JPEG, COMPRESSION.OJPEG  # whose decoders give RGB


def is_subsampled(page: Any) -> bool:
    return _is_luma_chroma(page) and tuple(page.tags.valueof(_SUBSAMPLING, (1, 1))) != (1, 1)


def decode_subsampled(data: bytes, page: Any) -> Pixels:
    """RGB from libtiff, since tifffile cannot. Its mirroring by the orientation is undone."""
    colors: Pixels = imagecodecs.tiff_decode(data, index=page.index, asrgb=True)[..., :3]
    turn = (int(page.tags.valueof(_ORIENTATION, 1)) - 1) % 4
    return colors[:: -1 if turn in (2, 3) else 1, :: -1 if turn in (1, 2) else 1]


def to_full_rgb(color: Pixels, page: Any, bits: int) -> None:
    """Convert to full-range RGB in place. The samples must already fill their type's range."""
    is_luma, top = _is_luma_chroma(page), 2**bits - 1
    usual = np.array([0, top, *[(top + 1) // 2 * is_luma, top] * 2], float)
    levels = _fractions(page, _REFERENCE, usual)
    is_scaled_rgb = page.photometric == PHOTOMETRIC.RGB and (levels != usual).any()
    if color.dtype.kind == "f" or not (is_luma or is_scaled_rgb):
        return
    if bits > 8 and levels.max() < 256:  # some writers give 8-bit levels at any depth
        levels = levels * np.where(levels == 255, top / 255, 2 ** (bits - 8))
    black, span = levels[::2] / top, (levels[1::2] - levels[::2]) / top
    if not (span > 0).all():
        black, span = usual[::2] / top, (usual[1::2] - usual[::2]) / top
    matrix = np.eye(3)
    if is_luma:
        red, green, blue = _fractions(page, _COEFFICIENTS, np.array([0.299, 0.587, 0.114]))
        to_blue, to_red = (2 - 2 * np.array([blue, red])) * (top // 2) / top
        matrix = np.array(
            [[1, 1, 1], [0, -blue * to_blue / green, to_blue], [to_red, -red * to_red / green, 0]]
        )
    for band in bands(color):
        color[band] = rescale(
            (color[band] / white(color.dtype) - black) / span @ matrix, color.dtype
        )


def _is_luma_chroma(page: Any) -> bool:
    return bool(page.photometric == PHOTOMETRIC.YCBCR and page.compression not in _JPEG)


def _fractions(page: Any, tag: int, default: Floats) -> Floats:
    values = np.ravel(page.tags.valueof(tag, default)).astype(float)
    if len(values) == 2 * len(default) and values[1::2].all():
        return np.asarray(values[::2] / values[1::2])
    return values if len(values) == len(default) else default
