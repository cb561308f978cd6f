"""An ordinary JPEG's pixels, straight between libjpeg-turbo and an array."""

from contextlib import suppress

import imagecodecs

from colorot.arrays import Pixels
from colorot.files.pictures.jpeg_segments import spans

_END = b"\xff\xd9"


def decode_pixels(jpeg: bytes) -> Pixels | None:
    """Of a baseline RGB file. None unless it is whole: this decoder fills gaps without a word."""
    if jpeg.find(_END, max(end for *_, end in spans(jpeg))) >= 0:
        with suppress(imagecodecs.Jpeg8Error):
            pixels: Pixels = imagecodecs.jpeg8_decode(jpeg)
            return pixels
    return None


def encode_pixels(pixels: Pixels, quality: int, metadata: bytes) -> bytes:
    """A baseline JPEG without chroma subsampling, with `metadata` in place of its JFIF segment."""
    jpeg = bytes(imagecodecs.jpeg8_encode(pixels, quality, subsampling="444", optimize=False))
    *_, after_jfif = next(iter(spans(jpeg)))
    return b"".join([jpeg[:2], metadata, jpeg[after_jfif:]])
