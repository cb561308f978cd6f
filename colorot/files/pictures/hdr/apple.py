"""Apple's gain maps, restated in the standard's terms so that any HDR viewer shows them."""

import re
import struct

import numpy as np
from PIL.ExifTags import IFD, Base

from colorot.arrays import Pixels
from colorot.files.pictures.color_tags import rec709_light
from colorot.files.pictures.decoded import GainMap, Gains
from colorot.files.pictures.hdr.gain_map import encoded
from colorot.files.pictures.metadata import exif
from colorot.files.pictures.quiet import quiet_pillow

KIND = "urn:com:apple:photo:2020:aux:hdrgainmap"
_HEADROOM = re.compile(rb"HDRGainMapHeadroom(?:>|=[\"'])\s*([\d.]+)")
_NOTE_START, _HEADROOM_TAG, _GAIN_TAG = b"Apple iOS\0", 33, 48


def to_iso(levels: Pixels, file: bytes, exif_block: bytes | None) -> GainMap:
    """Convert Apple's 8-bit gray map to an ISO one. `file` is searched for the headroom in XMP."""
    found = _HEADROOM.search(file)
    headroom = float(found[1]) if found else 2 ** _stops_in_maker_note(exif_block or b"")
    if not 1 < headroom < 2**16:
        raise ValueError("no headroom")
    light, stops = rec709_light(np.linspace(0, 1, 256)), float(np.log2(headroom))
    table = np.rint(255 * np.log2(1 + (headroom - 1) * light) / stops).astype(np.uint8)
    return GainMap(encoded(table[levels]), Gains(np.array([[0, stops, 1, 0, 0]]), (0, stops)))


def _stops_in_maker_note(exif_block: bytes) -> float:
    """The headroom in stops, from two maker note tags, by Apple's documented formula."""
    with quiet_pillow():
        note = exif.parse(exif_block).get_ifd(IFD.Exif)[Base.MakerNote]
    if not note.startswith(_NOTE_START):
        raise ValueError("another maker's note")
    numbers, entries = {}, note[16 : 16 + 12 * int.from_bytes(note[14:16])]
    for tag, _, _, offset in struct.iter_unpack(">HHII", entries):
        if tag in (_HEADROOM_TAG, _GAIN_TAG):
            numerator, denominator = struct.unpack_from(">ii", note, offset)
            numbers[tag] = float(numerator / denominator)
    gain = numbers.get(_GAIN_TAG, 0.0)
    if numbers[_HEADROOM_TAG] < 1:
        return 1.8 - 20 * gain if gain <= 0.01 else 1.601 - 0.101 * gain
    return 3 - 70 * gain if gain <= 0.01 else 2.303 - 0.303 * gain
