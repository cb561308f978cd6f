"""From a sensor's samples to an upright 16-bit picture that looks as it did on the camera."""

import io
import re
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from PIL import JpegImagePlugin

from colorot.arrays import Pixels
from colorot.files.errors import UnusableError
from colorot.files.pictures.color_tags import adobe_rgb
from colorot.files.pictures.common_formats import decode_image, open_header
from colorot.files.pictures.decoded import Decoded, check_size
from colorot.files.pictures.profiles import to_rgb
from colorot.files.pictures.raw import tags
from colorot.files.pictures.raw.structure import declared_length
from colorot.files.pictures.samples import rescale, upright
from colorot.files.pictures.zeroed import ZEROED, ends_in_zeros
from colorot.files.stderr import dropping_lines
from colorot.native import concurrently

_CUT = "the camera RAW file is cut short or damaged"
# What LibRaw prints about damage, which rawpy offers no way to turn off.
_LIBRAW_LINES = re.compile(rb"^unknown file: (data corrupted|Unexpected end of file)")
_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # EXIF's, by LibRaw's "flip"
_PREVIEW_SIDE = 400  # the match uses no more, so decoding more is wasted
_LEAST_PREVIEW_SIDE = 64  # in a smaller preview, most pixels are mixtures of several colors
_SRGB_CURVE, _ADOBE_CURVE = (2.4, 12.92), (563 / 256, 0)


def decode_raw(file: BinaryIO, max_pixels: int) -> Decoded:
    try:
        import rawpy
    except ModuleNotFoundError:
        raise UnusableError("camera RAW needs rawpy, which is not installed") from None
    data = file.read()
    length = declared_length(data)
    if length and length > len(data):
        raise UnusableError(_CUT)
    try:
        with rawpy.RawPy() as raw:
            with dropping_lines(_LIBRAW_LINES):
                raw.open_buffer(io.BytesIO(data))  # this parses only the header
                _check_sizes(raw.sizes, max_pixels)
                if length is None and _reads_past_the_end(data, raw.sizes):
                    raise UnusableError(_CUT)
                raw.unpack()
            decoded = _develop(raw, data, max_pixels)
    except (rawpy.LibRawDataError, rawpy.LibRawIOError):
        raise UnusableError(_CUT) from None
    except rawpy.LibRawFileUnsupportedError:
        raise UnusableError(
            "the camera RAW file is damaged, or of a kind that LibRaw cannot read"
        ) from None
    except rawpy.LibRawUnsufficientMemoryError:
        raise MemoryError from None
    decoded.notes += [ZEROED] * ends_in_zeros(data, length)
    return decoded


def _check_sizes(sizes: Any, max_pixels: int) -> None:
    # LibRaw stretches the picture by this, to make square pixels.
    stretch = max(sizes.pixel_aspect, 1 / sizes.pixel_aspect)
    check_size(round(sizes.width * stretch), sizes.height, max_pixels)
    if sizes.raw_width * sizes.raw_height > 2 * max_pixels:  # with the margins that are cut off
        check_size(sizes.raw_width, sizes.raw_height, max_pixels)


def _reads_past_the_end(data: bytes, sizes: Any) -> bool:
    """Whether the file is cut short, for formats that do not state their length.

    LibRaw fills in missing samples silently. So the file is decoded twice, with different bytes
    appended to it. The samples of a whole file come out the same both times.
    """
    import rawpy

    def samples(filler: bytes) -> Pixels | None:
        # Some formats are parsed from their end. They fail here, but also fail when they are cut.
        with suppress(Exception), rawpy.RawPy() as raw:
            raw.open_buffer(io.BytesIO(data + filler * (2 * sizes.raw_width * sizes.raw_height)))
            return np.array(raw.raw_image)
        return None

    first, second = concurrently(partial(samples, b"\0"), partial(samples, b"\x11"))
    return not np.array_equal(first, second)


def _develop(raw: Any, data: bytes, max_pixels: int) -> Decoded:
    import rawpy

    from colorot.files.pictures.raw import camera_look  # slow to import, and seldom needed

    spaces = rawpy.ColorSpace
    orientation = _ORIENTATIONS[raw.sizes.flip % 8]
    jpeg, preview = _preview(raw, max_pixels)
    decoded = Decoded(np.empty((0, 0, 3), np.uint16))
    tags.load(decoded, data, jpeg)

    def developed(**options: Any) -> Pixels:
        pixels = raw.postprocess(use_camera_wb=True, output_bps=16, **options)
        return np.asarray(pixels if pixels.shape[2] == 3 else pixels[..., :1].repeat(3, axis=2))

    problem: str | None = camera_look.NO_PREVIEW
    if preview is not None:
        shown, profile, _ = to_rgb(preview)
        # Dark and in a wide space, so that no color is clipped before the camera's own curve.
        decoded.pixels = developed(
            no_auto_bright=True, gamma=_SRGB_CURVE, output_color=spaces.Adobe
        )
        problem = camera_look.match_preview(decoded.pixels, upright(shown, orientation))
        if problem is None:
            decoded.profile = profile or decoded.profile
            return decoded
    # The pixels must fit the color space that the kept EXIF names.
    is_adobe = decoded.profile == adobe_rgb()
    decoded.pixels = developed(
        gamma=_ADOBE_CURVE if is_adobe else _SRGB_CURVE,
        output_color=spaces.Adobe if is_adobe else spaces.sRGB,
    )
    decoded.notes.append(f"{problem}, so it is developed plainly")
    return decoded


def _preview(raw: Any, max_pixels: int) -> tuple[bytes | None, Decoded | None]:
    """The preview's JPEG data and its pixels. Each is None if it is missing or unusable."""
    jpeg = preview = None
    with suppress(Exception):  # missing, of an unknown kind or damaged
        stored = raw.extract_thumb().data
        if isinstance(stored, bytes):
            jpeg = stored
            with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(jpeg), max_pixels) as image:
                image.draft(None, (_PREVIEW_SIDE, _PREVIEW_SIDE))
                preview = decode_image(image)
        else:
            model: Any = "gray" if stored.shape[2] == 1 else "rgb"
            preview = Decoded(rescale(stored, np.uint8), None, model)
    is_usable = preview is not None and max(preview.pixels.shape[:2]) >= _LEAST_PREVIEW_SIDE
    return jpeg, preview if is_usable else None
