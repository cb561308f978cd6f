"""The crop that a clip's container tells players to apply, which PyAV does not expose.

A crop in the video stream itself, as from 1088 to 1080 rows, is applied by the decoder.
"""

import mmap
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

from colorot.files.pictures.boxes import boxes

Span = tuple[int, int]

_SAMPLE_ENTRY = 8 + 8 + 78  # from the content of `stsd` to the boxes inside its first entry
_SEGMENT, _TRACKS, _TRACK_ENTRY, _VIDEO = 0x18538067, 0x1654AE6B, 0xAE, 0xE0
_WIDTH, _HEIGHT, _LEFT, _TOP, _RIGHT, _BOTTOM = 0xB0, 0xBA, 0x54CC, 0x54BB, 0x54DD, 0x54AA


class Crop(NamedTuple):
    left: int
    top: int
    width: int
    height: int


def read_crop(file: BinaryIO, container: str, track_id: int, size: tuple[int, int]) -> Crop | None:
    """The part to show of decoded frames of this size. None if that is all, or makes no sense."""
    crop = None
    with (
        suppress(StopIteration, struct.error, ArithmeticError, LookupError, OSError),
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        if container == "mov":
            crop = _clean_aperture(data, track_id, size)
        elif container == "matroska":
            crop = _pixel_crop(data)
    if crop is None or crop[2:] == size or min(crop[:2]) < 0 or min(crop[2:]) < 1:
        return None
    return crop if crop.left + crop.width <= size[0] and crop.top + crop.height <= size[1] else None


def _clean_aperture(data: Any, track_id: int, size: tuple[int, int]) -> Crop | None:
    """MP4's `clap` box holds four fractions: a width, a height, and their center's offsets."""

    def inside(span: Span, *path: bytes) -> Span:
        for name in path:
            span = next((start, end) for kind, start, end in boxes(data, *span) if kind == name)
        return span

    for kind, start, end in boxes(data, *inside((0, len(data)), b"moov")):
        if kind != b"trak":
            continue
        header, _ = inside((start, end), b"tkhd")
        if struct.unpack_from(">20xi" if data[header] else ">12xi", data, header)[0] == track_id:
            first, last = inside((start, end), b"mdia", b"minf", b"stbl", b"stsd")
            parts = struct.unpack_from(
                ">8i", data, inside((first + _SAMPLE_ENTRY, last), b"clap")[0]
            )
            width, height, across, down = (parts[k] / parts[k + 1] for k in range(0, 8, 2))
            left, top = (size[0] - width) / 2 + across, (size[1] - height) / 2 + down
            return Crop(int(left), int(top), round(width), round(height))
    return None


def _pixel_crop(data: Any) -> Crop | None:
    """Matroska's first video track has its stored size, and a margin for each edge."""
    span = 0, len(data)
    for wanted in _SEGMENT, _TRACKS:
        span = next(content for name, content in _elements(data, span) if name == wanted)
    entries = (content for name, content in _elements(data, span) if name == _TRACK_ENTRY)
    video = next(part for each in entries for name, part in _elements(data, each) if name == _VIDEO)
    numbers = {name: int.from_bytes(data[slice(*part)]) for name, part in _elements(data, video)}
    left, top, right, bottom = (numbers.get(each, 0) for each in (_LEFT, _TOP, _RIGHT, _BOTTOM))
    if not (left or top or right or bottom):
        return None
    return Crop(left, top, numbers[_WIDTH] - left - right, numbers[_HEIGHT] - top - bottom)


def _elements(data: Any, span: Span) -> Iterator[tuple[int, Span]]:
    """The ID and the content of each EBML element. A number's first bits give its own length."""
    at, end = span
    while at < end:
        size_at = at + 9 - data[at].bit_length()
        start = size_at + 9 - data[size_at].bit_length()
        size = int.from_bytes(data[size_at:start]) & ((1 << 7 * (start - size_at)) - 1)
        yield int.from_bytes(data[at:size_at]), (start, min(start + size, end))
        at = start + size
