"""EXIF: reading orientation and resolution, and keeping the tags that stay true of a result."""

import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from PIL import Image, TiffImagePlugin, TiffTags
from PIL.ExifTags import IFD, Base

from colorot.files.pictures.color_tags import adobe_rgb
from colorot.files.pictures.decoded import Decoded, Resolution
from colorot.files.pictures.metadata.exif_utf8 import relabeled
from colorot.files.pictures.metadata.maker_note import can_move, find_fixed, holds_preview
from colorot.files.pictures.quiet import quiet_pillow

Directory = dict[int, Any]

PREFIX = b"Exif\0\0"
TEXT_TAGS = (
    Base.DocumentName,
    Base.ImageDescription,
    Base.Make,
    Base.Model,
    Base.Software,
    Base.DateTime,
    Base.Artist,
    Base.HostComputer,
    Base.Copyright,
)
RATING_TAGS = (Base.Rating, Base.RatingPercent)
WINDOWS_TAGS = (Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject)
DESCRIPTIVE_TAGS = (*TEXT_TAGS, *RATING_TAGS, *WINDOWS_TAGS)
_SIGNED_TAGS = (Base.ShutterSpeedValue, Base.BrightnessValue, Base.ExposureBiasValue)
_POINTERS: tuple[int, ...] = (IFD.Exif, IFD.GPSInfo)
_HEADER_BYTES = 8
_INCH, _CENTIMETER = 2, 3
_UNCALIBRATED = 0xFFFF
_INTEROP_INDEX = 1


def parse(block: bytes) -> Image.Exif:
    """Call inside `quiet_pillow`, and stay there while using the result: it parses lazily."""
    tags = Image.Exif()
    tags.load(relabeled(block.removeprefix(PREFIX)) or block)
    return tags


def load(decoded: Decoded, block: bytes | None) -> None:
    """Take orientation, resolution and the tags worth keeping from an EXIF block."""
    if block:
        with tolerating_damage(decoded):
            load_tags(decoded, parse(block), block)


@contextmanager
def tolerating_damage(decoded: Decoded) -> Iterator[None]:
    """Turn any error into a note about damaged EXIF. Pillow raises many kinds for it."""
    with quiet_pillow(), suppress(Exception):
        yield
        return
    decoded.notes.append("the EXIF data is damaged, and is dropped")


def orientation_in(tags: Image.Exif) -> int:
    return int(tags[Base.Orientation]) if tags.get(Base.Orientation) in range(1, 9) else 1


def load_tags(decoded: Decoded, tags: Image.Exif, block: bytes = b"") -> None:
    """Take what is worth keeping from parsed tags. `block` is their source, or empty for a TIFF."""
    decoded.orientation = orientation_in(tags)
    decoded.resolution = decoded.resolution or _resolution(tags)

    camera = dict(tags.get_ifd(IFD.Exif))
    if camera.pop(IFD.Interop, None) and (interop := tags.get_ifd(IFD.Interop)):
        camera[IFD.Interop] = interop
    note = camera.get(Base.MakerNote)
    if holds_preview(note) or not (block or can_move(note)):
        del camera[Base.MakerNote]
        cause = "holds a preview in the old colors" if holds_preview(note) else "cannot be moved"
        decoded.notes.append(f"the camera's maker note {cause}, and is dropped")

    kept = _kept(decoded, tags, camera, tags.get_ifd(IFD.GPSInfo))
    decoded.exif = _serialize(kept, tags, block) if kept else None


def load_directories(decoded: Decoded, main: Directory, camera: Directory, gps: Directory) -> None:
    """Keep tags that were collected from several places in a RAW file, and have no maker note."""
    kept = _kept(decoded, main, camera, gps)
    decoded.exif = _serialize(kept, Image.Exif(), b"") if kept else None


def without_location(block: bytes | None) -> bytes | None:
    """The block without GPS tags. The maker note goes too, since many hold a position or a town."""
    with quiet_pillow():
        tags = parse(block or b"")
        main: Directory = {**tags, **subdirectories(tags)}
        main.pop(IFD.GPSInfo, None)
        main.get(IFD.Exif, {}).pop(Base.MakerNote, None)
        main = {tag: value for tag, value in main.items() if value != {}}
        return _serialize(main, tags, b"") if main else None


def block_for(
    picture: Decoded,
    *,
    for_resolution: bool = False,
    maker_note: bool = True,
    orientation: bool = True,
) -> bytes:
    """The EXIF to write, or b"". `for_resolution` is for formats with no other place for it."""
    if not picture.exif and not (for_resolution and picture.resolution):
        return b""
    with quiet_pillow():
        tags = parse(picture.exif or b"")
        main: Directory = {**tags, **subdirectories(tags)}
        if orientation:
            main[Base.Orientation] = 1
        if picture.resolution:
            main[Base.XResolution], main[Base.YResolution] = picture.resolution
            main[Base.ResolutionUnit] = _INCH
        if camera := main.get(IFD.Exif):
            camera[Base.ExifImageHeight], camera[Base.ExifImageWidth] = picture.pixels.shape[:2]
            if not maker_note:
                camera.pop(Base.MakerNote, None)
        return _serialize(main, tags, picture.exif or b"")


def has_fixed_maker_note(picture: Decoded) -> bool:
    with quiet_pillow():
        return not can_move(parse(picture.exif or b"").get_ifd(IFD.Exif).get(Base.MakerNote))


def subdirectories(tags: Image.Exif) -> dict[int, Directory]:
    found: dict[int, Directory] = {
        pointer: dict(tags.get_ifd(pointer)) for pointer in _POINTERS if pointer in tags
    }
    if IFD.Interop in found.get(IFD.Exif, {}):
        found[IFD.Exif][IFD.Interop] = tags.get_ifd(IFD.Interop)
    return found


def byte_order(tags: Image.Exif) -> bytes:
    """Maker notes are opaque and read in their block's byte order, so that must not change."""
    return b"II" if tags.endian == "<" else b"MM"


def directory_bytes(values: Directory, pointer: int | None, order: bytes, offset: int) -> bytes:
    """One directory, with the standard's types where Pillow would guess others."""
    directory = TiffImagePlugin.ImageFileDirectory_v2(prefix=order, group=pointer)
    for tag, value in values.items():
        if isinstance(value, str):
            directory.tagtype[tag] = TiffTags.ASCII
        elif pointer == IFD.Exif and isinstance(value, bytes):
            directory.tagtype[tag] = TiffTags.UNDEFINED
        elif pointer == IFD.Exif and tag in _SIGNED_TAGS:
            directory.tagtype[tag] = TiffTags.SIGNED_RATIONAL
        directory[tag] = as_bytes(value)
    return directory.tobytes(offset)


def as_bytes(value: Any) -> Any:
    """Pillow reads text as Latin-1 but writes it as ASCII; bytes pass through unharmed."""
    return value.encode("latin-1", "replace") if isinstance(value, str) else value


def plausible(across: float, down: float) -> Resolution | None:
    return (float(across), float(down)) if 1 <= across < 65_536 and 1 <= down < 65_536 else None


def _kept(
    decoded: Decoded, main: Mapping[int, Any], camera: Directory, gps: Directory
) -> Directory:
    # Cameras mark Adobe RGB this way instead of embedding a profile.
    marked = (camera.get(Base.ColorSpace), camera.get(IFD.Interop, {}).get(_INTEROP_INDEX))
    if marked == (_UNCALIBRATED, "R03") and decoded.model == "rgb" and not decoded.profile:
        decoded.profile = adobe_rgb()
    kept = _writable({tag: main[tag] for tag in DESCRIPTIVE_TAGS if tag in main}, None)
    for pointer, values in ((IFD.Exif, camera), (IFD.GPSInfo, gps)):
        if valid := _writable(values, pointer):
            kept[pointer] = valid
    return kept


def _serialize(main: Directory, tags: Image.Exif, old_block: bytes) -> bytes:
    """A new block. A maker note stays where it was in the old one, from which `tags` were read."""
    order, camera = byte_order(tags), main.get(IFD.Exif, {})
    endian, start, head = "<" if order == b"II" else ">", _HEADER_BYTES, b""
    fixed = None
    if not can_move(camera.get(Base.MakerNote)):
        fixed = find_fixed(old_block.removeprefix(PREFIX), tags)
    if fixed:
        main = main | {IFD.Exif: camera | {Base.MakerNote: b"note"}}
        head = bytes(fixed.offset - start) + fixed.content
        head += bytes(len(head) % 2)
    directories = _directories(main, order, start + len(head))
    if fixed:
        entry = partial(struct.pack, f"{endian}HHI", Base.MakerNote, TiffTags.UNDEFINED)
        pointer = entry(fixed.size) + struct.pack(f"{endian}I", fixed.offset)
        directories = directories.replace(entry(4) + b"note", pointer, 1)
    return PREFIX + order + struct.pack(f"{endian}HI", 42, start + len(head)) + head + directories


def _directories(main: Directory, order: bytes, offset: int) -> bytes:
    """The main directory and those it points to. The thumbnail's directory is never written."""
    pointers = {pointer: 0 for pointer in _POINTERS if pointer in main}
    start = offset + len(directory_bytes(main | pointers, None, order, offset))
    tail = b""
    for pointer in list(pointers):
        pointers[pointer] = start + len(tail)
        tail += directory_bytes(main[pointer], pointer, order, pointers[pointer])
    return directory_bytes(main | pointers, None, order, offset) + tail


def _writable(values: Directory, pointer: int | None) -> Directory:
    """The tags that Pillow can write. One tag of a wrong type would make it fail on all."""
    valid = {}
    for tag, value in values.items():
        with suppress(Exception):
            directory_bytes({tag: value}, pointer, b"II", _HEADER_BYTES)
            valid[tag] = value
    return valid


def _resolution(tags: Image.Exif) -> Resolution | None:
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        scale = {_INCH: 1.0, _CENTIMETER: 2.54}[tags.get(Base.ResolutionUnit, _INCH)]
        across, down = float(tags[Base.XResolution]), float(tags[Base.YResolution])
        return plausible(across * scale, down * scale)
    return None
