"""The segments before a JPEG's pixels, which hold all its metadata."""

import hashlib
import re
import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from colorot.files.pictures.metadata import rdf

MAX_BODY = 65_533
_START, _SCAN = b"\xff\xd8", 0xDA
_MARKER = re.compile(rb"\xff+([^\x00\xff])")
_NOTE = "http://ns.adobe.com/xmp/note/"


class SegmentType(NamedTuple):
    marker: int
    label: bytes

    def bodies(self, jpeg: bytes) -> list[bytes]:
        return [
            jpeg[start + 4 + len(self.label) : end]
            for marker, start, end in spans(jpeg)
            if marker == self.marker and jpeg.startswith(self.label, start + 4)
        ]

    def segment(self, body: bytes) -> bytes:
        size = 2 + len(self.label) + len(body)
        return bytes([0xFF, self.marker]) + size.to_bytes(2) + self.label + body

    def pieces(self, body: bytes, header_bytes: int = 0) -> Iterator[tuple[int, bytes]]:
        """Each part that fits a segment, with its offset."""
        space_left = MAX_BODY - len(self.label) - header_bytes
        return ((at, body[at : at + space_left]) for at in range(0, len(body), space_left))


EXIF = SegmentType(0xE1, b"Exif\0\0")
XMP = SegmentType(0xE1, b"http://ns.adobe.com/xap/1.0/\0")
MORE_XMP = SegmentType(0xE1, b"http://ns.adobe.com/xmp/extension/\0")
PHOTOSHOP = SegmentType(0xED, b"Photoshop 3.0\0")
ISO_GAIN = SegmentType(0xE2, b"urn:iso:std:iso:ts:21496:-1\0")
INDEX = SegmentType(0xE2, b"MPF\0")
_JFIF, _PROFILE, _ADOBE = (
    SegmentType(0xE0, b"JFIF\0"),
    SegmentType(0xE2, b"ICC_PROFILE\0"),
    SegmentType(0xEE, b"Adobe"),
)


def leading_segments(
    resolution: tuple[float, float] | None,
    pixel_aspect: tuple[int, int] | None,
    exif: bytes,
    profile: bytes,
) -> bytes:
    """The JFIF, EXIF and ICC segments. `exif` already starts with its label."""
    dots = [round(each) for each in resolution or (0, 0)]
    unit, across, down = (1, *dots) if 0 < min(dots) <= max(dots) < 2**16 else (0, 1, 1)
    if pixel_aspect:
        unit, (down, across) = 0, pixel_aspect
    pieces = [piece for _, piece in _PROFILE.pieces(profile, 2)]
    return b"".join(
        [
            _JFIF.segment(struct.pack(">3B2H2B", 1, 1, unit, across, down, 0, 0)),
            EXIF.segment(exif.removeprefix(EXIF.label)) if 0 < len(exif) <= MAX_BODY else b"",
            *(
                _PROFILE.segment(bytes([k + 1, len(pieces)]) + each)
                for k, each in enumerate(pieces)
            ),
        ]
    )


def xmp_packets(jpeg: bytes) -> list[bytes]:
    """The main XMP packets, and last the extended one, joined from its pieces.

    Each piece starts with a digest of 32 bytes, the whole length, and its own offset.
    """
    pieces = sorted(MORE_XMP.bodies(jpeg), key=lambda piece: piece[36:40])
    packets = XMP.bodies(jpeg)
    named = (piece for piece in pieces if any(piece[:32] in packet for packet in packets))
    return [*packets, b"".join(piece[40:] for piece in named)]


def xmp_segments(properties: list[Element]) -> bytes:
    """What does not fit one segment goes into extended XMP, the largest properties first."""
    if not properties:
        return b""
    if len(packet := rdf.wrapped(rdf.serialize(properties))) + len(XMP.label) <= MAX_BODY:
        return XMP.segment(packet)
    space_left, main, overflow = MAX_BODY - len(XMP.label), list[Element](), list[Element]()
    for size, _, each in sorted((len(rdf.serialize([e])), k, e) for k, e in enumerate(properties)):
        space_left -= size  # each size includes an XML envelope, which leaves space for the digest
        (main if space_left > 500 else overflow).append(each)
    more = rdf.serialize(overflow)
    digest = hashlib.md5(more, usedforsecurity=False).hexdigest().upper()
    main.append(rdf.simple(rdf.Name.of(_NOTE, "HasExtendedXMP", "xmpNote"), digest))
    return XMP.segment(rdf.wrapped(rdf.serialize(main))) + b"".join(
        MORE_XMP.segment(digest.encode() + len(more).to_bytes(4) + at.to_bytes(4) + piece)
        for at, piece in MORE_XMP.pieces(more, 40)
    )


def insertion_point(jpeg: bytes) -> int:
    """The offset for new segments: after JFIF and EXIF, which have to come first."""
    leading = (end for _, start, end in spans(jpeg) if _is_among(jpeg, start, (_JFIF, EXIF)))
    return max(leading, default=len(_START))


def with_segments(jpeg: bytes, segments: bytes) -> bytes:
    at = insertion_point(jpeg)
    return jpeg[:at] + segments + jpeg[at:]


def without_metadata(jpeg: bytes) -> bytes:
    """The first picture in the file, without any metadata that decoding does not need."""
    kept, rest = [_START], len(_START)
    for marker, start, rest in spans(jpeg):
        if marker < _JFIF.marker or _is_among(jpeg, start, (_JFIF, _PROFILE, _ADOBE)):
            kept.append(jpeg[start:rest])
    head, end, _ = jpeg[rest:].partition(b"\xff\xd9")
    return b"".join([*kept, head, end])


def _is_among(jpeg: bytes, start: int, kinds: Iterable[SegmentType]) -> bool:
    return any(jpeg[start + 1] == k.marker and jpeg.startswith(k.label, start + 4) for k in kinds)


def spans(jpeg: bytes) -> Iterator[tuple[int, int, int]]:
    """Each segment's marker, start and end, up to the first scan."""
    at = len(_START)
    while (found := _MARKER.search(jpeg, at)) and found[1][0] != _SCAN:
        at = found.end() + int.from_bytes(jpeg[found.end() : found.end() + 2])
        yield found[1][0], found.end() - 2, at
