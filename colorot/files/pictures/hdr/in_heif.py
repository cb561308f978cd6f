"""ISO 21496-1 in a HEIC or AVIF file: a `tmap` item that joins the picture to its gain map.

The decoders' bindings give only a file's primary item. So the map is read from a copy of the file
that names it as the primary one.
"""

import io
from collections.abc import Iterator

from colorot.files.pictures.boxes import boxes
from colorot.files.pictures.decoded import Gains
from colorot.files.pictures.hdr.gains import from_iso

_FULL = 4  # the version and flags that start most boxes
_HIDDEN = 1
_IN_ITEM_DATA = 1

Span = tuple[int, int]


def find(data: bytes) -> tuple[bytes, Gains]:
    """A copy of the file whose primary item is the gain map, and the map's parameters.

    Raises if the file has no valid map.
    """
    start, end = next((a, b) for kind, a, b in boxes(data, 0, len(data)) if kind == b"meta")
    parts = {kind: (a, b) for kind, a, b in boxes(data, start + _FULL, end)}
    entries = dict(_entries(data, parts[b"iinf"]))
    tone_map = next(item for item, (_, at) in entries.items() if data.startswith(b"tmap", at))
    base, gain = _inputs(data, parts[b"iref"], tone_map)
    primary = slice(parts[b"pitm"][0] + _FULL, parts[b"pitm"][1])
    if int.from_bytes(data[primary]) != base:
        raise ValueError("the map belongs to another picture")
    copy = bytearray(data)
    copy[primary] = gain.to_bytes(primary.stop - primary.start)
    copy[entries[gain][0]] &= ~_HIDDEN
    return bytes(copy), from_iso(
        _content(data, parts, tone_map)[1:]
    )  # after the item's own version


def _entries(data: bytes, span: Span) -> Iterator[tuple[int, Span]]:
    """Each item's number, with where its flags end and where its type lies."""
    for _, at, _ in boxes(data, span[0] + _FULL + (4 if data[span[0]] else 2), span[1]):
        end = at + _FULL + (4 if data[at] >= 3 else 2)
        yield int.from_bytes(data[at + _FULL : end]), (at + _FULL - 1, end + 2)


def _inputs(data: bytes, span: Span, item: int) -> list[int]:
    width = 4 if data[span[0]] else 2
    for kind, start, end in boxes(data, span[0] + _FULL, span[1]):
        if kind == b"dimg" and int.from_bytes(data[start : start + width]) == item:
            places = range(start + width + 2, min(end, len(data)), width)
            return [int.from_bytes(data[at : at + width]) for at in places]
    return []


def _content(data: bytes, parts: dict[bytes, Span], item: int) -> bytes:
    """The item's bytes. Only the first extent is read, since so short an item has no more."""
    table = io.BytesIO(data[slice(*parts[b"iloc"])])

    def number(size: int) -> int:
        if len(digits := table.read(size)) < size:
            raise ValueError("the table of locations is cut short")
        return int.from_bytes(digits)

    version = number(_FULL) >> 24
    offset_size, length_size, base_size, index_size = (
        *divmod(number(1), 16),
        *divmod(number(1), 16),
    )
    width, index_size = 4 if version == 2 else 2, index_size if version else 0
    for _ in range(number(width)):
        item_id, method, _, base = (
            number(width),
            number(2 * bool(version)),
            number(2),
            number(base_size),
        )
        count = number(2)
        if item_id == item:
            _, offset, length = number(index_size), number(offset_size), number(length_size)
            start = base + offset + (parts[b"idat"][0] if method == _IN_ITEM_DATA else 0)
            return data[start : start + length]
        table.seek(count * (index_size + offset_size + length_size), io.SEEK_CUR)
    raise ValueError("the item is not in the file")
