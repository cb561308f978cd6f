"""IPTC's older, binary form of credits, and the Photoshop resources that wrap it."""

import struct
from collections.abc import Callable, Iterator

from colorot.files.pictures.decoded import Decoded
from colorot.files.text import decode_text

_MARK, _LONG = 0x1C, 0x8000
_ENVELOPE, _CONTENT = 1, 2  # later records describe the old pixels
_CHARACTER_SET, _VERSION = (_ENVELOPE, 90), (_CONTENT, 0)
_STALE = (125, 130, 131, 200, 201, 202)  # the kind and orientation of the pixels, and previews
_PLACE = (26, 27, 90, 92, 95, 100, 101)
_RESOURCE, _IPTC_RESOURCE = b"8BIM", 0x0404


def load(decoded: Decoded, data: bytes | None) -> None:
    """Keep the credits in `data`, which holds either IPTC records or Photoshop's resources."""
    if data:
        records = _unwrapped(data) if data.startswith(_RESOURCE) else data
        decoded.iptc = decoded.iptc or _only(records, lambda number: number not in _STALE)


def without_location(records: bytes | None) -> bytes | None:
    return _only(records or b"", lambda number: number not in _PLACE)


def texts(records: bytes | None) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    for (record, number), value, _ in _datasets(records or b""):
        if record == _CONTENT:
            found.setdefault(number, []).append(decode_text(value))
    return found


def as_resource(records: bytes) -> bytes:
    header = struct.pack(">4sHHI", _RESOURCE, _IPTC_RESOURCE, 0, len(records))
    return header + records + bytes(len(records) % 2)


def _only(records: bytes, is_kept: Callable[[int], bool]) -> bytes | None:
    kept = [
        (tag, whole)
        for tag, _, whole in _datasets(records)
        if tag == _CHARACTER_SET or (tag[0] == _CONTENT and is_kept(tag[1]))
    ]
    has_content = any(tag not in (_CHARACTER_SET, _VERSION) for tag, _ in kept)
    return b"".join(whole for _, whole in kept) if has_content else None


def _datasets(data: bytes) -> Iterator[tuple[tuple[int, int], bytes, bytes]]:
    """Yield each dataset's record and number, its value, and all its bytes. Stops at any damage."""
    at = 0
    while at + 5 <= len(data) and data[at] == _MARK:
        start, size = at + 5, int.from_bytes(data[at + 3 : at + 5])
        if size & _LONG:  # the length of the length
            start += size - _LONG
            size = int.from_bytes(data[at + 5 : start])
        if start + size > len(data):
            return
        yield (data[at + 1], data[at + 2]), data[start : start + size], data[at : start + size]
        at = start + size


def _unwrapped(resources: bytes) -> bytes:
    at = 0
    while at + 12 <= len(resources):
        start = at + 10 + (resources[at + 6] + 2) // 2 * 2  # after a name of even length
        size = int.from_bytes(resources[start - 4 : start])
        if resources[at : at + 6] == _RESOURCE + _IPTC_RESOURCE.to_bytes(2):
            return resources[start : start + size]
        at = start + size + size % 2
    return b""
