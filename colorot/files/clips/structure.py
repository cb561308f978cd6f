"""Checking that a clip is not cut short, by the sizes that its container states.

FFmpeg ignores a missing end, and by timestamps alone that looks like a last frame that is held.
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
    """Whether the MP4 boxes with frames are whole. The rest may be data that a phone added."""
    offset = 0
    while offset + 8 <= size:
        file.seek(offset)
        head = file.read(16)
        length = int.from_bytes(head[:4])
        length = int.from_bytes(head[8:]) if length == 1 else length
        if length < 8 or offset + length > size:
            return length < 8 or head[4:8] not in (b"mdat", b"moof")
        offset += length
    return True


def _elements_fit(file: BinaryIO, size: int, states_length: bool) -> bool:
    """Whether Matroska's elements are whole.

    A live recording states no length, and may end anywhere.
    """
    offset, end = 0, size
    while offset < end:
        file.seek(offset)
        head = file.read(12).ljust(12, b"\x81")
        start = 9 - head[0].bit_length()
        name = int.from_bytes(head[:start])
        if start > 4 or (name < _SECTION and name not in _BESIDE_BLOCKS):
            return offset + start > size and not states_length
        width = 9 - head[start].bit_length()
        unknown = (1 << 7 * width) - 1
        length = int.from_bytes(head[start : start + width]) & unknown
        offset += start + width
        if name == _SEGMENT and length != unknown:
            end = offset + length
        if name not in (_SEGMENT, _CLUSTER):
            offset += length
        if max(offset, end) > size:
            return not states_length
    return offset == end
