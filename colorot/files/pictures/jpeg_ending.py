"""JPEG files that lack their end marker, as some phones' panoramas do."""

import re
from collections.abc import Iterator
from itertools import product

_MARKER = re.compile(rb"\xff+([^\x00\xd0-\xd7\xff])")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_FRAMES, _PROGRESSIVE, _SCAN = (0xC0, 0xC1, 0xC2), 0xC2, 0xDA
_COEFFICIENTS = range(64)


def ended_copies(data: bytes) -> Iterator[bytes]:
    """Two copies of the file up to its last scan, with different filler before an end marker.

    A decoder fills in missing pixels from the filler, so the copies decode alike only if no pixel
    is missing. If a whole scan is missing, no copy is yielded.
    """
    if scan := _last_scan(data):
        restart = 0xD0 + len(_RESTART.findall(data, *scan)) % 8
        for filler in b"\x55" * 64, b"\xa3" * 64:
            head = data[: scan[1]].rstrip(b"\xff")
            yield head + filler + bytes([0xFF, restart]) + filler + b"\xff\xd9"


def _last_scan(data: bytes) -> tuple[int, int] | None:
    """The span of the scan that completes every coefficient of every component."""
    at, is_progressive = 2, False
    missing: set[tuple[int, int]] = set()
    while marker := _MARKER.search(data, at):
        at = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        kind, body = marker[1][0], data[marker.end() + 2 : at]
        if kind in _FRAMES:
            missing, is_progressive = set(product(body[6::3], _COEFFICIENTS)), kind == _PROGRESSIVE
        elif kind == _SCAN and len(body) > 3:
            first, last, bits = body[-3:] if is_progressive else (0, 63, 0)
            if bits % 16 == 0:
                missing -= set(product(body[1:-3:2], range(first, last + 1)))
            if not missing:
                following = _MARKER.search(data, at)
                return at, following.start() if following else len(data)
    return None
