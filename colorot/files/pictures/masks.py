"""From a picture file to a selection."""

import logging
from dataclasses import replace

import numpy as np

from colorot.arrays import Pixels, white
from colorot.color.pixels import from_labels
from colorot.files.errors import StrPath, UnusableError, message, naming_file
from colorot.files.pictures.decoded import CORRUPT, MAX_PIXELS, Decoded
from colorot.files.pictures.profiles import to_rgb
from colorot.files.pictures.reading import decode
from colorot.files.pictures.samples import bands, rescale, upright
from colorot.files.pictures.zeroed import ZEROED

_LUMA = np.array([0.299, 0.587, 0.114])


def read_mask(path: StrPath, *, max_pixels: int = MAX_PIXELS, name: str | None = None) -> Pixels:
    """An upright (H, W) selection in the file's own depth: white selects, black does not.

    In a cut-out, what is opaque is selected whatever its color. Profiles are ignored,
    because the numbers are weights.
    """
    with naming_file(name or path):
        decoded = decode(path, max_pixels)
        for note in {CORRUPT, ZEROED}.intersection(decoded.notes):  # no other note concerns a mask
            logging.getLogger("colorot").warning(message(name or path, note))
        mask, alpha = _brightness(decoded), decoded.alpha
        if alpha is not None and alpha.min() < alpha.max():
            mask = _multiply(mask, alpha) if _is_black_and_white(mask, alpha) else alpha
        if not mask.any():
            raise UnusableError("the mask is empty: it is all black, and white selects")
        return upright(mask[..., None], decoded.orientation)[..., 0]


def _brightness(decoded: Decoded) -> Pixels:
    if decoded.model == "gray":
        return from_labels(decoded.color)[..., 0]
    pixels = from_labels(to_rgb(replace(decoded, profile=None))[0][..., :3])
    result = np.empty(pixels.shape[:2], pixels.dtype)
    for band in bands(pixels):
        luma = pixels[band, :, :3] @ _LUMA
        result[band] = rescale(luma, pixels.dtype, old_white=white(pixels.dtype))
    return result


def _is_black_and_white(brightness: Pixels, alpha: Pixels) -> bool:
    """Whether the visible part is a painted mask, in which black must still leave out."""
    full = white(brightness.dtype)
    visible = brightness[alpha > 0]
    dark, light = np.count_nonzero(visible < 0.02 * full), np.count_nonzero(visible > 0.98 * full)
    return bool(dark and light and dark + light >= 0.9 * visible.size)


def _multiply(first: Pixels, second: Pixels) -> Pixels:
    result = np.empty(first.shape, first.dtype)
    for band in bands(first):
        product = first[band].astype(np.float64) * second[band]
        result[band] = rescale(product, first.dtype, old_white=white(first.dtype) ** 2)
    return result
