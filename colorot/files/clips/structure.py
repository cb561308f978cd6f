"""Whether a file holds all that its own structure promises.

FFmpeg reads on past what is missing, and times cannot tell a lost end from a held last frame.
"""

import os
from typing import BinaryIO

_SEGMENT, _CLUSTER = 0x18538067, 0x1F43B675
# Timestamp, SilentTracks, Position, PrevSize, SimpleBlock, BlockGroup, CRC-32 and Void.
_BESIDE_BLOCKS = {0xE7, 0x5854, 0xA7, 0xAB, 0xA3, 0xA0, 0xBF, 0xEC}
_SECTION = 0x10000000  # the IDs of Matroska's top-level parts are above this


def is_whole(file: BinaryIO, container: str, states_length: bool) -> bool:
    size = file.seek(0, os.SEEK_END)
    if container == "matroska":
        return _elements_fit(file, size, states_length)
    return _boxes_fit(file, size) if container == "mov" else True


def _boxes_fit(file: BinaryIO, size: int) -> bool:
    """Phones append data of their own, so only the boxes that hold frames count."""
    place = 0
    while place + 8 <= size:
        file.seek(place)
        head = file.read(16)
        length = int.from_bytes(head[:4])
        length = int.from_bytes(head[8:]) if length == 1 else length
        if length < 8 or place + length > size:
            return length < 8 or head[4:8] not in (b"mdat", b"moof")
        place += length
    return True


def _elements_fit(file: BinaryIO, size: int, states_length: bool) -> bool:
    """A live recording states no length, and may stop anywhere."""
    place, end = 0, size
    while place < end:
        file.seek(place)
        head = file.read(12).ljust(12, b"\x81")
        start = 9 - head[0].bit_length()
        name = int.from_bytes(head[:start])
        if start > 4 or (name < _SECTION and name not in _BESIDE_BLOCKS):
            return place + start > size and not states_length
        width = 9 - head[start].bit_length()
        unknown = (1 << 7 * width) - 1
        length = int.from_bytes(head[start : start + width]) & unknown
        place += start + width
        if name == _SEGMENT and length != unknown:
            end = place + length
        if name not in (_SEGMENT, _CLUSTER):
            place += length
        if max(place, end) > size:
            return not states_length
    return place == end
