"""Maker notes. Most hold offsets from the start of the EXIF block, so they must not move."""

from typing import NamedTuple

from PIL import Image
from PIL.ExifTags import IFD, Base

# These makers' notes count their offsets from their own start, so they may move.
_MOVABLE = (b"Nikon\0\x02", b"FUJIFILM", b"OLYMPUS\0", b"OM SYSTEM", b"Apple iOS", b"PENTAX \0")
_JPEG_START = b"\xff\xd8\xff"
_PADDING_KEPT = 1024


class Fixed(NamedTuple):
    offset: int
    size: int
    content: bytes  # the note and what follows it, since some point past their own end


def can_move(note: object) -> bool:
    return not isinstance(note, bytes) or len(note) <= 4 or note.startswith(_MOVABLE)


def find_fixed(block: bytes, tags: Image.Exif) -> Fixed | None:
    """The block's maker note, if it must stay where it is. `block` starts with its byte order."""
    note = tags.get_ifd(IFD.Exif).get(Base.MakerNote)
    if note is None or can_move(note):
        return None
    start, thumbnail = block.index(note), tags.get_ifd(IFD.IFD1)
    end = start + len(note)
    others = [thumbnail.get(tag) for tag in (Base.JpegIFOffset, Base.StripOffsets)]
    others.append(int.from_bytes(block[4:8], "little" if tags.endian == "<" else "big"))
    limit = min([len(block), *(at for at in others if isinstance(at, int) and at >= end)])
    after = block[end:limit].partition(_JPEG_START)[0]
    return Fixed(start, len(note), note + after[: len(after.rstrip(b"\0")) + _PADDING_KEPT])


def holds_preview(note: object) -> bool:
    return isinstance(note, bytes) and _JPEG_START in note
