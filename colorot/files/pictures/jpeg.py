"""JPEG: the pixels, the metadata, and further pictures in the file, such as a gain map."""

import io
import re
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import BinaryIO

import numpy as np
from PIL import JpegImagePlugin

from colorot.files.errors import UnusableError
from colorot.files.pictures import jpeg_segments as segments
from colorot.files.pictures.common_formats import (
    GAIN_MAP_MARKS,
    QUALITY,
    decode_image,
    open_header,
)
from colorot.files.pictures.decoded import (
    CORRUPT,
    FURTHER_FRAMES,
    GAIN_MAP,
    MOTION_CLIP,
    Decoded,
    pixel_aspect,
)
from colorot.files.pictures.hdr import in_jpeg
from colorot.files.pictures.jpeg_ending import ended_copies
from colorot.files.pictures.jpeg_pixels import decode_pixels, encode_pixels, is_corrupt
from colorot.files.pictures.metadata import exif, iptc, xmp
from colorot.files.pictures.quiet import quiet_pillow

_MP_ENTRIES = 0xB002
_JFIF_ABSOLUTE_UNITS = (1, 2)
_START = b"\xff\xd8\xff"
_HEADER_BYTES = 1 << 16  # how much of a further picture is searched for a gain map's marks
# Start markers that are tried; later ones are chance bytes in a motion photo's clip.
_MOST_PICTURES = 16
_SAMSUNG_CLIP, _SAMSUNG_ENDING = b"MotionPhoto_Data", b"SEFT"


def decode_jpeg(file: BinaryIO, max_pixels: int) -> Decoded:
    data = file.read()
    with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(data), max_pixels) as image:
        assert isinstance(image, JpegImagePlugin.JpegImageFile)
        decoded = _decode_clean(image, data) or _decode_leniently(image, data, max_pixels)
        if image.info.get("jfif_unit") in _JFIF_ABSOLUTE_UNITS:
            decoded.resolution = exif.plausible(*image.info["dpi"])
        else:  # densities without a unit; a wide pixel has a low density across
            decoded.pixel_aspect = pixel_aspect(*image.info.get("jfif_density", (1, 1))[::-1])
        exif.load(decoded, image.info.get("exif"))
        load_credits(decoded, data)
        _load_further_pictures(decoded, image, data, max_pixels)
    if data.endswith(_SAMSUNG_ENDING) and _SAMSUNG_CLIP in data:
        decoded.notes.append(MOTION_CLIP)
    return decoded


def load_credits(decoded: Decoded, jpeg: bytes) -> None:
    xmp.load(decoded, *segments.xmp_packets(jpeg))
    iptc.load(decoded, b"".join(segments.PHOTOSHOP.bodies(jpeg)))


def encode_jpeg(picture: Decoded) -> bytes:
    # JFIF holds either a pixel's shape or a resolution, so EXIF may have to hold the resolution.
    exif_block = partial(exif.block_for, picture, for_resolution=bool(picture.pixel_aspect))
    if len(block := exif_block()) > segments.MAX_BODY:
        block = exif_block(maker_note=False)
    leading = segments.leading_segments(
        picture.resolution, picture.pixel_aspect, block, picture.profile or b""
    )
    jpeg = encode_pixels(picture.pixels, picture.quality or QUALITY, leading)
    if picture.iptc:
        pieces = segments.PHOTOSHOP.pieces(iptc.as_resource(picture.iptc))
        resources = b"".join(segments.PHOTOSHOP.segment(piece) for _, piece in pieces)
        jpeg = segments.with_segments(jpeg, resources)
    properties = xmp.properties_of(xmp.packet_for(picture, holds_iptc=True))
    if picture.gain_map:
        return in_jpeg.attached(jpeg, properties, picture.gain_map)
    return segments.with_segments(jpeg, segments.xmp_segments(properties))


def _decode_clean(image: JpegImagePlugin.JpegImageFile, data: bytes) -> Decoded | None:
    """The usual case: an RGB file about which the decoder has no complaint."""
    pixels = decode_pixels(data) if image.mode == "RGB" else None
    return None if pixels is None else Decoded(pixels, image.info.get("icc_profile"))


def _decode_leniently(
    image: JpegImagePlugin.JpegImageFile, data: bytes, max_pixels: int
) -> Decoded:
    """Corrupt data gets a note and not a refusal, since harmless stray bytes look the same."""
    try:
        decoded = decode_image(image)
    except OSError:
        decoded = _decode_unended(data, max_pixels)
    decoded.notes += [CORRUPT] * is_corrupt(data)
    return decoded


def _decode_unended(data: bytes, max_pixels: int) -> Decoded:
    found = []
    for copy in ended_copies(data):
        with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(copy), max_pixels) as image:
            found.append(decode_image(image))
    if not found or not np.array_equal(found[0].pixels, found[1].pixels):
        raise UnusableError("the JPEG file is cut short or damaged")
    return found[0]


def _load_further_pictures(
    decoded: Decoded, image: JpegImagePlugin.JpegImageFile, data: bytes, max_pixels: int
) -> None:
    entries = []
    # A missing or damaged index of further pictures does not harm the first.
    with quiet_pillow(), suppress(Exception):
        entries = (image._getmp() or {})[_MP_ENTRIES][1:]
    maps, has_frames = [], False
    for entry in entries:
        start = image.info["mpoffset"] + entry["DataOffset"]
        if _has_map_mark(data, start):
            maps.append(start)
        elif data.startswith(_START, start) and "Thumbnail" not in entry["Attribute"]["MPType"]:
            has_frames = True
    is_announced = bool(segments.ISO_GAIN.bodies(data)) or any(
        b"hdr-gain-map" in packet for packet in segments.XMP.bodies(data)
    )
    if is_announced and not maps:  # programs that edit tags often leave the index stale
        starts = islice(re.finditer(_START, data), 1, _MOST_PICTURES)
        maps = [each.start() for each in starts if _has_map_mark(data, each.start())]
    if maps:
        decoded.gain_map = in_jpeg.read(data[maps[0] :], image.info.get("exif"), max_pixels)
    if decoded.gain_map and is_corrupt(decoded.gain_map.jpeg):
        decoded.notes.append(
            "the HDR gain map is corrupt, so HDR screens may show wrong highlights"
        )
    decoded.notes += [GAIN_MAP] * (
        bool(maps or (is_announced and entries)) and not decoded.gain_map
    )
    decoded.notes += [FURTHER_FRAMES] * has_frames


def _has_map_mark(data: bytes, start: int) -> bool:
    header = data[start : start + _HEADER_BYTES]
    if not header.startswith(_START):
        return False
    packets = b"".join(segments.XMP.bodies(header))
    return bool(segments.ISO_GAIN.bodies(header)) or any(m in packets for m in GAIN_MAP_MARKS)
