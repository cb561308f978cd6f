"""A TIFF's place on the map, and the value that it declares to mean no data."""

from contextlib import suppress
from typing import Any

import numpy as np

from colorot.arrays import Pixels, white
from colorot.files.pictures.decoded import GeoTags, NoData
from colorot.files.pictures.samples import bands

_SCALE, _TIE_POINTS, _MATRIX, _KEYS, _NUMBERS, _TEXT = 33550, 33922, 34264, 34735, 34736, 34737
_SENSOR_MODEL, _NO_DATA = 50844, 42113
_TYPES = {_SCALE: "d", _TIE_POINTS: "d", _MATRIX: "d", _NUMBERS: "d", _SENSOR_MODEL: "d"}
_TYPES |= {_KEYS: "H", _TEXT: "s"}
_PIXEL_IS_POINT = [1025, 0, 1, 2]


def read_geotags(page: Any) -> GeoTags:
    geotags: GeoTags = {}
    for code, kind in _TYPES.items():
        if (tag := page.tags.get(code)) is None:
            continue
        with suppress(ValueError, TypeError, OverflowError):
            if kind == "s":  # as stored, since the keys point into it by offsets
                page.parent.filehandle.seek(tag.valueoffset)
                geotags[code] = page.parent.filehandle.read(tag.count).rstrip(b"\0")
            else:
                geotags[code] = tuple(np.array(tag.value, kind).ravel().tolist())
    return geotags


def scaled(geotags: GeoTags, across: float, down: float) -> GeoTags:
    """The tags for a picture that is scaled by these factors, and covers the same ground."""
    tags = {code: np.array(value) for code, value in geotags.items() if _TYPES[code] != "s"}
    factors, keys = np.array([across, down]), list(geotags.get(_KEYS, ()))
    # Coordinates count from the first pixel's corner, or else from its center.
    origin = 0.5 * any(keys[at : at + 4] == _PIXEL_IS_POINT for at in range(4, len(keys), 4))
    if len(tags.get(_SCALE, ())) >= 2:
        tags[_SCALE][:2] /= factors
    if _TIE_POINTS in tags:
        for axis, factor in enumerate(factors):
            tags[_TIE_POINTS][axis::6] = (tags[_TIE_POINTS][axis::6] + origin) * factor - origin
    if len(tags.get(_MATRIX, ())) == 16:
        matrix = tags[_MATRIX].reshape(4, 4)
        matrix[:, 3] += matrix[:, :2] @ (origin / factors - origin)
        matrix[:, :2] /= factors
    # RPCs list rows first, and count from pixel centers.
    if len(model := tags.get(_SENSOR_MODEL, np.empty(0))) == 92:
        model[2:4] = (model[2:4] + 0.5) * factors[::-1] - 0.5
        model[7:9] *= factors[::-1]
    return geotags | {code: tuple(values.tolist()) for code, values in tags.items()}


def find_no_data(color: Pixels, page: Any) -> NoData | None:
    """Find the samples that have the declared no-data value. They must not have been rescaled."""
    try:
        value = float(str(page.tags.valueof(_NO_DATA)).replace(",", "."))
    except ValueError:
        return None
    if np.isnan(value):
        return NoData(value, np.asarray(np.isnan(color).any(axis=2, keepdims=True)))
    with np.errstate(over="ignore"):
        stored = color.dtype.type(value) if color.dtype.kind == "f" else value
    found = color == stored
    return NoData(value, found if color.shape[2] == 3 else found.all(axis=2, keepdims=True))


def marked(pixels: Pixels, no_data: NoData, value: float) -> tuple[Pixels, Any]:
    """A copy in which exactly the no-data pixels have the no-data value, and the tag for it."""
    full = white(pixels.dtype)
    is_level = 0 <= value <= full and float(value).is_integer()
    if pixels.dtype.kind == "f":
        with np.errstate(over="ignore"):
            value = float(np.float32(value))
        # Other samples move well away from the value, since readers compare floats loosely.
        beside = value + (1e-6 if value < 0.5 else -1e-6)
    elif not is_level and not no_data.where.any():
        return pixels, _declaration(value)
    else:
        value = int(value) if is_level else 0
        beside = value + (1 if value < full else -1)
    pixels = pixels.copy()
    for band in bands(pixels):
        color, samples = pixels[band, :, :3], no_data.samples[band]
        # Map programs go by each channel alone, so one equal sample would make a hole.
        color[(color == value) & ~samples] = beside
        color[samples.all(axis=2)] = value
    return pixels, _declaration(value)


def tags_for(geotags: GeoTags) -> list[Any]:
    return [
        (code, _TYPES[code], 0 if isinstance(value, bytes) else len(value), value, True)
        for code, value in geotags.items()
        if value
    ]


def _declaration(value: float) -> Any:
    return _NO_DATA, "s", 0, f"{value:.17g}", True
