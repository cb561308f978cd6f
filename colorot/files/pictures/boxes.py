"""The boxes that HEIC, AVIF and Canon's CR3 files are made of."""

import struct
from collections.abc import Iterator


def boxes(data: bytes, start: int, stop: int) -> Iterator[tuple[bytes, int, int]]:
    """Yield each box's four-letter type, and the start and end of its content."""
    while start + 8 <= min(stop, len(data)):
        (size, kind), header = struct.unpack_from(">I4s", data, start), 8
        if size == 1:
            size, header = int.from_bytes(data[start + 8 : start + 16]), 16
        if not kind.strip().isalnum():  # padding after the last box
            return
        end = start + max(size, header) if size else stop
        yield kind, start + header, end
        start = end
