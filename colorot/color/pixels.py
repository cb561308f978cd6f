"""Validating the pictures and masks that callers pass in, and converting them to one layout."""

import cv2
import numpy as np
from PIL import Image

from colorot.arrays import Floats, Floats32, Pixels, white
from colorot.checks import ArgumentError
from colorot.native import nested
from colorot.native.lanes import white_level
from colorot.tensors import from_tensor

NO_MASK = np.empty((0, 0), np.float32)  # an empty mask, which means that every pixel counts
MOST_CHANNELS = 4  # red, green, blue and alpha

_FLOAT_SLACK = 0.35  # a cubic or Lanczos filter overshoots 0..1 by up to this much
_MAX_LABEL = 15  # a mask with values up to this holds class labels, and not shades of gray
# A mask whose aspect ratio is off by more than this fraction was made for another picture.
_ASPECT_SLACK = 0.01


def as_pixels(image: Pixels | Image.Image, name: str = "image") -> Pixels:
    """Validate a picture and return it as a contiguous, read-only array (H, W, 3 or 4).

    Its dtype is uint8, uint16, float32 or float64. Errors call the argument `name`.
    """
    pixels = _as_array(image, name)
    pixels = pixels[..., channels_of(pixels)]
    dtype = pixels.dtype.newbyteorder("=")
    if dtype.kind == "f" and dtype.itemsize not in (4, 8):
        dtype = np.dtype(np.float32)
    pixels = np.ascontiguousarray(pixels, dtype).view()
    pixels.flags.writeable = False  # the view may share memory with the caller's array
    return pixels


def channels_of(pixels: Pixels) -> list[int] | slice:
    """Return the channel index that expands gray to RGB, or gray and alpha to RGBA."""
    count = np.atleast_3d(pixels).shape[2]
    return [0, 0, 0, 1][: count + 2] if count < 3 else slice(None)


def check_channels_last(shape: tuple[int, ...], name: str) -> None:
    """Refuse a picture or a batch in the order that most torch models use."""
    if shape[-1] > MOST_CHANNELS >= shape[-3]:
        wanted = "(B, H, W, C)" if len(shape) == 4 else "(H, W, C)"
        problem = f"must have shape {wanted}, with its channels last, got {shape}"
        raise ArgumentError(name, f"{problem}; for a tensor, use movedim(-3, -1)")


def _as_array(picture: Pixels | Image.Image, name: str) -> Pixels:
    """Validate a picture and return it as (H, W, channels), with floats clipped to 0..1."""
    picture = from_tensor(picture)
    given: object = picture
    if not isinstance(given, np.ndarray | Image.Image):
        raise TypeError(
            f"{name} must be a NumPy array or a tensor, Pillow image or Picture,"
            f" got {type(given).__name__}"
        )
    pixels = _from_pillow(picture) if isinstance(picture, Image.Image) else picture
    if pixels.dtype.kind != "f" and pixels.dtype.str[1:] not in ("u1", "u2"):
        raise TypeError(f"{name} must be uint8, uint16 or floats in 0..1, got {pixels.dtype}")
    if pixels.ndim == 3:
        check_channels_last(pixels.shape, name)
    if pixels.ndim not in (2, 3) or (pixels.ndim == 3 and pixels.shape[2] > MOST_CHANNELS):
        raise ArgumentError(
            name, f"must have shape (H, W), (H, W, 3) or (H, W, 4), got {pixels.shape}"
        )
    if pixels.size == 0:
        raise ArgumentError(
            name, f"must hold at least one pixel, got an empty array {pixels.shape}"
        )
    if pixels.dtype.kind == "f":
        low, high = float(pixels.min()), float(pixels.max())
        if not np.isfinite([low, high]).all():
            raise ArgumentError(name, "must be finite, got NaN or infinity")
        if low < -_FLOAT_SLACK or high > 1 + _FLOAT_SLACK:
            raise ArgumentError(name, f"must hold floats in 0..1, got {low:g} to {high:g}")
        pixels = pixels.clip(0, 1) if low < 0 or high > 1 else pixels
    return pixels if pixels.ndim == 3 else pixels[..., None]


@nested
def row_weights(pixels: Pixels, mask: Floats32, row: int) -> Floats:
    """Return the weight of each pixel in a row, which is its opacity times its mask value.

    A call for each pixel would be several times slower, as Numba would count references in it.
    """
    _, width, channels = pixels.shape
    weights = np.empty(width)
    for column in range(width):
        opacity = pixels[row, column, 3] / white_level(pixels) if channels == 4 else 1.0
        weights[column] = max(opacity, 0.0) * (mask[row, column] if mask.size else 1.0)
    return weights


def _from_pillow(image: Image.Image) -> Pixels:
    if image.mode.startswith("I") and image.width * image.height:
        return np.asarray(image).clip(0, 65535).astype(np.uint16)
    if image.mode == "F":
        return np.asarray(image)
    if image.mode == "La":  # Pillow cannot convert premultiplied gray directly to RGBA
        image = image.convert("LA")
    mode = "RGBA" if image.has_transparency_data else "RGB"
    return np.asarray(image if image.mode == mode else image.convert(mode))


def from_labels(color: Pixels) -> Pixels:
    """Scale a mask (H, W, 1 or 3) of labels to the full range. Return other masks unchanged.

    Read as brightness, labels would select little or nothing. Three kinds are recognized: small
    integers, 8-bit levels stored in 16 bits, and a single saturated color on black.
    """
    top, full = color.max(), color.dtype.type(white(color.dtype))
    if color.dtype.kind == "f" or top == 0:
        return color
    if top <= _MAX_LABEL:
        return np.broadcast_to((color > 0).any(axis=2, keepdims=True) * full, color.shape)
    if top <= 255 < full:
        return np.asarray(color * color.dtype.type(257))
    brightest = color[np.unravel_index(color.argmax(), color.shape)[:2]]
    if brightest.min() < top / 2:
        is_label = (color == brightest).all(axis=2, keepdims=True)
        if not (color * ~is_label).any():
            return np.broadcast_to(is_label * full, color.shape)
    return color


def as_mask(mask: Pixels | Image.Image, height: int, width: int, name: str) -> Floats32:
    """Validate a mask and return it as weights (height, width) in 0..1, resized if necessary."""
    mask = from_tensor(mask)
    if isinstance(mask, np.ndarray) and mask.dtype == bool:
        mask = mask.astype(np.uint8) * np.uint8(255)
    # Signed integers are usually class labels, such as the result of an argmax.
    elif isinstance(mask, np.ndarray) and mask.dtype.kind == "i" and mask.size:
        mask = mask.astype(np.uint8) if 0 <= mask.min() <= mask.max() <= 255 else mask
    pixels = _as_array(mask, name)
    rows, columns, channels = pixels.shape
    # Either side may have been rounded to a whole pixel when the mask was made.
    slack = max(_ASPECT_SLACK * rows * width, (rows + columns + height + width) / 2)
    if abs(rows * width - columns * height) > slack:
        raise ArgumentError(
            name,
            f"must have the shape of its picture, {width} x {height}, or that shape scaled;"
            f" got {columns} x {rows}",
        )
    color = from_labels(pixels[..., : 3 if channels > 2 else 1])
    # Each pass over a large mask takes a noticeable time, and a mean of one channel takes two.
    levels = color.mean(axis=2, dtype=np.float32) if channels > 2 else color[..., 0]
    values = np.divide(levels, white_level(pixels), dtype=np.float32)
    if channels in (2, 4):
        values *= pixels[..., -1].astype(np.float32) / np.float32(white_level(pixels))
    if values.shape != (height, width):
        method = cv2.INTER_LINEAR if columns < width else cv2.INTER_AREA
        values = cv2.resize(values, (width, height), interpolation=method)
    if not values.max() > 0:
        raise ArgumentError(name, "must select something, got an empty (all black) mask")
    return np.ascontiguousarray(values.clip(0, 1, out=values))
