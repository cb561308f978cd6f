"""The layout of a RAW file's container, which LibRaw does not expose."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from PIL.ExifTags import IFD, Base
from PIL.TiffImagePlugin import ImageFileDirectory_v2

from colorot.files.pictures.boxes import boxes
from colorot.files.pictures.quiet import quiet_pillow

_EXTENTS = (
    (Base.StripOffsets, Base.StripByteCounts),
    (Base.TileOffsets, Base.TileByteCounts),
    (Base.JpegIFOffset, Base.JpegIFByteCount),
)
_MOST_DIRECTORIES = 64  # a camera writes a handful; a damaged file may point in circles
_FUJI_EXTENTS = 84  # where the offsets and lengths of its preview, tags and samples start


def declared_length(data: bytes) -> int | None:
    """The length that the file must at least have, or None if its container states none."""
    with suppress(Exception):  # a damaged container states no length
        if data[4:8] == b"ftyp":
            return max(end for _, _, end in boxes(data, 0, len(data)))
        if data.startswith(b"FUJIFILM"):
            extents = struct.iter_unpack(">II", data[_FUJI_EXTENTS : _FUJI_EXTENTS + 24])
            return int(max(map(sum, extents)))
        if re.match(rb"II\*\0|MM\0\*|IIR[OS]|MMOR", data):
            with quiet_pillow():
                return max(end for each in _directories(data) for end in _ends(each))
    return None


def directory_at(data: bytes, offset: int) -> ImageFileDirectory_v2:
    """Call inside `quiet_pillow`. Some makers change TIFF's magic number and nothing else."""
    directory, file = ImageFileDirectory_v2(prefix=data[:2]), io.BytesIO(data)
    file.seek(offset)
    directory.load(file)
    return directory


def first_offset(data: bytes) -> int:
    return int.from_bytes(data[4:8], "little" if data.startswith(b"II") else "big")


def _directories(data: bytes) -> Iterator[ImageFileDirectory_v2]:
    offsets = [first_offset(data)]
    for offset in offsets:
        yield (directory := directory_at(data, offset))
        linked = (*_numbers(directory.get(Base.SubIFDs)), directory.next, directory.get(IFD.Exif))
        offsets += [at for at in linked if at and at not in offsets]
        del offsets[_MOST_DIRECTORIES:]


def _ends(directory: Any) -> Iterator[int]:
    for starts, lengths in _EXTENTS:
        spans = zip(_numbers(directory.get(starts)), _numbers(directory.get(lengths)), strict=False)
        yield from (start + length for start, length in spans if length)


def _numbers(value: Any) -> tuple[int, ...]:
    return tuple(n for n in (value if isinstance(value, tuple) else (value,)) if isinstance(n, int))
