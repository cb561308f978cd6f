"""An ordinary JPEG's pixels, straight between libjpeg-turbo and an array, and on all cores."""

from contextlib import suppress

import imagecodecs

from colorot.arrays import Pixels
from colorot.files.pictures.jpeg_segments import Kind, spans
from colorot.native import CORES, spread

STRIPE_BLOCKS = 2**14  # a restart interval holds at most 65,535
_BLOCK, _FRAME, _END = 8, 0xC0, b"\xff\xd9"
_RESTARTS = Kind(0xDD, b"")


def decode_pixels(jpeg: bytes) -> Pixels | None:
    """Of a baseline RGB file. None unless it is whole: this decoder fills gaps without a word."""
    if jpeg.find(_END, max(end for *_, end in spans(jpeg))) >= 0:
        with suppress(imagecodecs.Jpeg8Error):
            pixels: Pixels = imagecodecs.jpeg8_decode(jpeg)
            return pixels
    return None


def encode_pixels(pixels: Pixels, quality: int, metadata: bytes) -> bytes:
    """At 4:4:4. Stripes are coded apart, and joined by the restart markers that cameras use too."""
    height, width, _ = pixels.shape
    across = -(-width // _BLOCK)
    down = STRIPE_BLOCKS // across
    tops = range(0, height, down * _BLOCK)
    stripes: list[bytes | bytearray] = [b""] * len(tops)

    def encode(part: int, parts: int) -> None:
        for k in range(part, len(tops), parts):
            stripe = pixels[tops[k] : tops[k] + tops.step]
            stripes[k] = imagecodecs.jpeg8_encode(
                stripe, quality, subsampling="444", optimize=False
            )

    spread(encode, min(CORES, len(tops)))
    (*_, after_jfif), *tables = spans(bytes(stripes[0]))
    frame, scan = next(start for marker, start, _ in tables if marker == _FRAME), tables[-1][2]
    data = scan + 2 + int.from_bytes(stripes[0][scan + 2 : scan + 4])
    head = bytearray(stripes[0][:data])
    head[frame + 5 : frame + 7] = height.to_bytes(2)
    head[scan:scan] = _RESTARTS.segment((down * across).to_bytes(2)) * (len(tops) > 1)
    head[2:after_jfif] = metadata
    pieces: list[bytes | bytearray] = [head]
    for k, stripe in enumerate(stripes):
        pieces += stripe[data : -len(_END)], bytes([0xFF, 0xD0 + k % 8])
    return b"".join([*pieces[:-1], _END])
