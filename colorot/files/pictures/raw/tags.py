"""A RAW file's EXIF and credits."""

import io
import re
from contextlib import suppress

import tifffile
from PIL import Image
from PIL.ExifTags import IFD, Base

from colorot.files.pictures import jpeg_segments
from colorot.files.pictures.boxes import boxes
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.jpeg import load_credits
from colorot.files.pictures.metadata import exif, xmp
from colorot.files.pictures.metadata.exif_utf8 import relabeled
from colorot.files.pictures.quiet import quiet_pillow
from colorot.files.pictures.raw.structure import directory_at, first_offset
from colorot.files.pictures.tiff import load_tiff_credits

# Tags that are dropped because they describe the sensor's data, and not the developed picture.
_SENSOR_TAGS = (Base.MakerNote, Base.CFAPattern)
_CANON_DIRECTORIES = {b"CMT1": 0, b"CMT2": IFD.Exif, b"CMT4": IFD.GPSInfo}
_CANON_XMP = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_UUID_BYTES = 16
_MINOLTA_TIFF = re.compile(rb"\0MRM.{0,4096}?\0TTW.{4}", re.DOTALL)

Directories = dict[int, exif.Directory]  # by their pointers, and the main one under 0


def load(decoded: Decoded, data: bytes, preview: bytes | None) -> None:
    """Collect EXIF and credits from the file and from its JPEG preview, since makers use both."""
    found: Directories = {0: {}, IFD.Exif: {}, IFD.GPSInfo: {}}
    blocks = jpeg_segments.EXIF.bodies(preview or b"")[:1]
    if preview:
        load_credits(decoded, preview)
    if minolta := _MINOLTA_TIFF.match(data):
        blocks.append(data[minolta.end() :])
    elif data.startswith((b"II", b"MM")):
        blocks.append(data)
        with suppress(Exception), tifffile.TiffFile(io.BytesIO(data)) as tiff:
            load_tiff_credits(decoded, tiff.pages.first)
    for block in blocks:
        with quiet_pillow(), suppress(Exception):  # "II" or "MM" at the start does not prove a TIFF
            _add_tiff(found, block)
    with exif.tolerating_damage(decoded):
        if data[4:8] == b"ftyp":
            _add_canon(found, decoded, data)
        for tag in _SENSOR_TAGS:
            found[IFD.Exif].pop(tag, None)
        exif.load_directories(decoded, found[0], found[IFD.Exif], found[IFD.GPSInfo])


def _add_tiff(found: Directories, block: bytes) -> None:
    tags = Image.Exif()
    tags.endian = "<" if block.startswith(b"II") else ">"
    tags.load_from_fp(io.BytesIO(relabeled(block) or block), first_offset(block))
    found[0] |= {tag: tags[tag] for tag in exif.DESCRIPTIVE_TAGS if tag in tags}
    for pointer, values in exif.subdirectories(tags).items():
        found[pointer] |= values


def _add_canon(found: Directories, decoded: Decoded, data: bytes) -> None:
    """A CR3 file has each directory as a little TIFF of its own, two boxes deep."""
    for kind, start, end in boxes(data, 0, len(data)):
        if kind == b"uuid" and data.startswith(_CANON_XMP, start):
            xmp.load(decoded, data[start + _UUID_BYTES : end])
        for outer, first, last in boxes(data, start, end) if kind == b"moov" else ():
            for inner, at, to in boxes(data, first + _UUID_BYTES, last) if outer == b"uuid" else ():
                if inner in _CANON_DIRECTORIES:
                    block = relabeled(data[at:to]) or data[at:to]
                    found[_CANON_DIRECTORIES[inner]] |= directory_at(block, first_offset(block))
    found[IFD.Exif].pop(IFD.Interop, None)  # an offset into its own box
