"""EXIF 3.0's UTF-8 text (type 129), whose tags Pillow would skip.

Such tags are relabeled as ASCII. That is how older programs store the same UTF-8 bytes, and how
old and new readers both find them.
"""

import mmap
import struct
from contextlib import suppress

from PIL.ExifTags import IFD

_ASCII, _UTF8, _BIGTIFF = 2, 129, 43
_POINTERS = (IFD.Exif, IFD.GPSInfo)


def relabeled(tiff: bytes | mmap.mmap) -> bytes | None:
    """A copy of a TIFF structure with those tags relabeled, or None if it has none."""
    order, places = "<" if tiff[:2] == b"II" else ">", list[int]()
    with suppress(struct.error, OverflowError):  # damage is for the real parser to report
        is_big = struct.unpack_from(f"{order}H", tiff, 2)[0] == _BIGTIFF
        count, entry = (struct.Struct(order + each) for each in _formats(is_big))
        directories = [*struct.unpack_from(order + ("8xQ" if is_big else "4xI"), tiff)]
        for start in directories:
            for number in range(count.unpack_from(tiff, start)[0]):
                at = start + count.size + number * entry.size
                tag, kind, _, value = entry.unpack_from(tiff, at)
                if kind == _UTF8:
                    places.append(at + 2)
                elif tag in _POINTERS and len(directories) <= len(_POINTERS):
                    directories.append(value)
    if not places:
        return None
    copy = bytearray(tiff)
    for at in places:
        struct.pack_into(f"{order}H", copy, at, _ASCII)
    return bytes(copy)


def _formats(is_big: bool) -> tuple[str, str]:
    """For `struct`: a directory's number of entries, and an entry's tag, type, count and value."""
    return ("Q", "HHQQ") if is_big else ("H", "HHII")
