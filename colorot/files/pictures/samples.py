"""Arithmetic on samples, in bands of rows so that no whole picture is copied to floats."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import DTypeLike
from PIL import Image

from colorot.arrays import Pixels, white

_BAND_PIXELS = 1 << 18


def bands(pixels: Pixels) -> Iterator[slice]:
    height, width = pixels.shape[:2]
    rows = max(1, _BAND_PIXELS // max(1, width))
    for top in range(0, height, rows):
        yield slice(top, min(top + rows, height))


def rescale(pixels: Pixels, dtype: DTypeLike, *, old_white: int = 0, new_white: int = 0) -> Pixels:
    """Change the type of samples. Each white defaults to the full range of its type."""
    old_white, new_white = old_white or white(pixels.dtype), new_white or white(dtype)
    if pixels.dtype == dtype and old_white == new_white:
        return pixels
    result = np.empty(pixels.shape, dtype)
    for band in bands(pixels):
        _store(pixels[band] * np.float64(new_white / old_white), result[band], new_white)
    return result


def has_transparency(pixels: Pixels) -> bool:
    return pixels.shape[2] == 4 and bool(pixels[..., 3].min() < white(pixels.dtype))


def flatten_on_white(pixels: Pixels) -> Pixels:
    full = white(pixels.dtype)
    result = np.empty((*pixels.shape[:2], 3), pixels.dtype)
    for band in bands(pixels):
        opacity = pixels[band, :, 3:] / np.float32(full)
        _store(pixels[band, :, :3] * opacity + full * (1 - opacity), result[band], full)
    return result


def unpremultiply(samples: Pixels) -> Pixels:
    """Divide the colors by the last channel."""
    full = white(samples.dtype)
    result = samples.copy()
    for band in bands(samples):
        opacity = samples[band, :, -1:] / np.float64(full)
        straight = samples[band, :, :-1] / np.where(opacity > 0, opacity, 1)
        _store(straight, result[band, :, :-1], full)
    return result


def upright(pixels: Pixels, orientation: int) -> Pixels:
    """Apply an EXIF orientation to (H, W, C) pixels; the result is contiguous and writable."""
    pixels = np.require(pixels, requirements=["C", "W"])
    if orientation == 1:
        return pixels
    # Moving each pixel as one item is quicker than moving its samples one by one.
    items = pixels.view(f"V{pixels.shape[2] * pixels.itemsize}")
    if orientation >= 5:
        items = items.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        items = items[:, ::-1]
    if orientation in (3, 4, 7, 8):
        items = items[::-1]
    return items.copy().view(pixels.dtype)


def resized(pixels: Pixels, shape: tuple[int, ...], weights: Pixels | None = None) -> Pixels:
    """(H, W, C) at another height and width, in which each pixel counts by its weight."""

    def plane(values: Pixels) -> Pixels:
        image = Image.fromarray(np.ascontiguousarray(values, np.float32))
        return np.array(image.resize((shape[1], shape[0]), Image.Resampling.LANCZOS))

    result = np.empty((*shape[:2], pixels.shape[2]), pixels.dtype)
    total = 1 if weights is None else np.maximum(plane(weights), np.float32(1e-6))
    for channel in range(pixels.shape[2]):
        values = pixels[..., channel] if weights is None else pixels[..., channel] * weights
        _store(plane(values) / total, result[..., channel], white(pixels.dtype))
    return result


def _store(values: Pixels, out: Pixels, full: int) -> None:
    np.clip(values, 0, full, out=values)
    out[...] = values if out.dtype.kind == "f" else np.rint(values, out=values)
