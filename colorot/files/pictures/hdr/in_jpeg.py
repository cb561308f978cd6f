"""A gain map as the second picture of a JPEG file. It is written for Ultra HDR and ISO alike."""

import struct
from contextlib import suppress
from xml.etree.ElementTree import Element, SubElement

from colorot.files.pictures import jpeg_segments as segments
from colorot.files.pictures.decoded import GainMap
from colorot.files.pictures.hdr import apple, gains
from colorot.files.pictures.hdr.gain_map import levels_of
from colorot.files.pictures.metadata import rdf

_CONTAINER = "http://ns.google.com/photos/1.0/container/"
_PRIMARY = 0x030000


def read(jpeg: bytes, exif_block: bytes | None, max_pixels: int) -> GainMap | None:
    """Read the file's second JPEG as a gain map. None if it is damaged or of an unknown kind."""
    with suppress(Exception):  # whatever is wrong with the map must not cost the picture
        levels, _ = levels_of(jpeg, max_pixels)
        for body in segments.ISO_GAIN.bodies(jpeg):
            with suppress(Exception):
                return GainMap(segments.without_metadata(jpeg), gains.from_iso(body))
        for packet in segments.XMP.bodies(jpeg):
            with suppress(Exception):
                return GainMap(segments.without_metadata(jpeg), gains.from_xmp(rdf.parse(packet)))
            if apple.KIND.encode() in packet or b"HDRGainMapVersion" in packet:
                return apple.to_iso(levels[..., 0], packet, exif_block)
    return None


def attached(base: bytes, properties: list[Element], gain_map: GainMap) -> bytes:
    """The JPEG `base` with the gain map appended.

    `base` must have no XMP yet, since its `properties` go into one packet with those that announce
    the map.
    """
    described = segments.xmp_segments(gains.as_xmp(gain_map.gains))
    described += segments.ISO_GAIN.segment(gains.as_iso(gain_map.gains))
    second = segments.with_segments(gain_map.jpeg, described)
    marks = segments.xmp_segments([gains.VERSION, _directory(len(second)), *properties])
    marks += segments.ISO_GAIN.segment(gains.ISO_VERSION)
    length = len(base) + len(marks) + len(_index(0, 0, 0))
    # Offsets count from the index's byte-order mark.
    origin = segments.insertion_point(base) + len(marks) + len(segments.INDEX.segment(b""))
    index = _index(length, len(second), length - origin)
    return segments.with_segments(base, marks + index) + second


def _directory(map_bytes: int) -> Element:
    directory = rdf.listed(rdf.Name.of(_CONTAINER, "Directory", "Container"), "Seq", ["", ""])
    items = {"Semantic": "Primary"}, {"Semantic": "GainMap", "Length": str(map_bytes)}
    for entry, fields in zip(directory[0], items, strict=True):
        entry.set(rdf.Name.of(rdf.RDF, "parseType", "rdf"), "Resource")
        item = SubElement(entry, rdf.Name.of(_CONTAINER, "Item", "Container"))
        for local, value in (fields | {"Mime": "image/jpeg"}).items():
            item.set(rdf.Name.of(f"{_CONTAINER}item/", local, "Item"), value)
    return directory


def _index(base_bytes: int, map_bytes: int, map_offset: int) -> bytes:
    """CIPA's multi-picture index: a TIFF directory of a version, a count and the entries."""
    directory = struct.pack(">2sHIH", b"MM", 42, 8, 3)
    directory += struct.pack(">HHI4s", 0xB000, 7, 4, b"0100")
    directory += struct.pack(">HHII", 0xB001, 4, 1, 2)
    directory += struct.pack(">HHII4x", 0xB002, 7, 32, len(directory) + 16)
    entries = struct.pack(">III4xIII4x", _PRIMARY, base_bytes, 0, 0, map_bytes, map_offset)
    return segments.INDEX.segment(directory + entries)
