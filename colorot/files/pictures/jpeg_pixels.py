"""A JPEG's pixels through libjpeg-turbo, and the damage that libjpeg-turbo finds in them.

Pillow and imagecodecs hide libjpeg's warnings, and fill in missing pixels silently. simplejpeg
raises those warnings as errors.
"""

import re
from contextlib import suppress

import imagecodecs
import simplejpeg

from colorot.arrays import Pixels
from colorot.files.pictures.jpeg_segments import spans

_START, _END = b"\xff\xd8", b"\xff\xd9"
_FIRST_APP_MARKER, _ADOBE_MARKER = 0xE0, 0xEE
# libjpeg's warnings about the compressed data. Its other complaints, such as an unusual chroma
# subsampling, are about valid files.
_DAMAGE = re.compile("Corrupt JPEG data|Premature end|Inconsistent progression")


def decode_pixels(jpeg: bytes) -> Pixels | None:
    """The pixels of an RGB file, or None if libjpeg has any complaint about it."""
    with suppress(ValueError):
        pixels: Pixels = simplejpeg.decode_jpeg(jpeg, strict=True)
        return pixels
    return None


def is_corrupt(jpeg: bytes) -> bool:
    """Whether the compressed data does not fit the picture, as after a lost or zeroed sector."""
    whole = _without_metadata(jpeg)
    # Zeros before the end marker may be harmless padding, or the data's own last bytes.
    unpadded = whole.rstrip(b"\0")
    readings = dict.fromkeys([whole, unpadded, whole[: len(unpadded) + 1]])
    return all(_has_corrupt_data(each + _END) for each in readings)


def encode_pixels(pixels: Pixels, quality: int, metadata: bytes) -> bytes:
    """A baseline JPEG without chroma subsampling, with `metadata` in place of its JFIF segment."""
    jpeg = bytes(imagecodecs.jpeg8_encode(pixels, quality, subsampling="444", optimize=False))
    *_, after_jfif = next(iter(spans(jpeg)))
    return b"".join([jpeg[:2], metadata, jpeg[after_jfif:]])


def _has_corrupt_data(jpeg: bytes) -> bool:
    try:  # at the smallest size, which still reads all the data
        simplejpeg.decode_jpeg(jpeg, min_height=1, min_width=1, strict=True)
    except ValueError as error:
        return bool(_DAMAGE.search(str(error)))
    return False


def _without_metadata(jpeg: bytes) -> bytes:
    """Only what decoding needs, up to the end marker.

    The decoder stops at its first warning, so a harmless one would hide real damage after it.
    """
    tables, end = [], len(_START)
    for marker, start, end in spans(jpeg):
        if marker < _FIRST_APP_MARKER or marker == _ADOBE_MARKER:
            tables.append(jpeg[start:end])
    scans = jpeg[jpeg.find(b"\xff", end) :].partition(_END)[0]
    return b"".join([_START, *tables, scans])
