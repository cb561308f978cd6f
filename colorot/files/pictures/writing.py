"""From pixels to a file, with a note for each thing that the chosen format cannot hold."""

from dataclasses import replace

import numpy as np

from colorot.arrays import Pixels
from colorot.files.atomic import check_replaceable, write_whole
from colorot.files.errors import StrPath, UnusableError, codec_failure_means, message, naming_file
from colorot.files.pictures import jpeg_segments
from colorot.files.pictures.codecs import codec
from colorot.files.pictures.decoded import GAIN_MAP, Decoded
from colorot.files.pictures.formats import FORMATS, RAW, RAW_RESULT, Format, output_format
from colorot.files.pictures.metadata import exif, xmp
from colorot.files.pictures.metadata.location import without_location
from colorot.files.pictures.profiles import convert_pixels
from colorot.files.pictures.resizing import at_most
from colorot.files.pictures.samples import flatten_on_white, has_transparency, rescale


def write_picture(
    picture: Decoded,
    path: StrPath,
    *,
    force: bool = False,
    quality: int | None = None,
    size: int | None = None,
    location: bool = True,
) -> tuple[str, ...]:
    """Write in the format that the extension names; return a line for each thing it dropped."""
    _check_pixels(picture)
    with naming_file(path):
        target = output_format(path)
        check_replaceable(path, force)
        picture = replace(picture if location else without_location(picture), quality=quality)
        picture = picture if size is None else at_most(picture, size)
        if not _fits(picture, target):
            height, width = picture.pixels.shape[:2]
            raise UnusableError(
                f"{target.name} holds at most {target.max_side} pixels a side, and the picture "
                f"is {width} x {height}; write a TIFF instead"
            )
        encoder = getattr(codec(target.name), f"encode_{target.name.lower()}")
        with codec_failure_means(f"the picture could not be encoded as {target.name}"):
            notes = _losses(picture, target)
            encoded = encoder(_adapt(picture, target))
        write_whole(path, [encoded], force)
    return tuple(message(path, note) for note in notes)


def default_suffix(picture: Decoded) -> str:
    """The extension of the source's format, unless another would drop less."""
    if picture.format == RAW:
        return RAW_RESULT
    names = (picture.format, *["JPEG"] * bool(picture.gain_map), "PNG", "TIFF")
    fitting = [FORMATS[name] for name in names if name in FORMATS and _fits(picture, FORMATS[name])]
    return min(fitting, key=lambda target: len(_losses(picture, target))).suffixes[0]


def _check_pixels(picture: Decoded) -> None:
    shape, dtype = picture.pixels.shape, picture.pixels.dtype
    known_type = dtype in (np.uint8, np.uint16, np.float32)
    if len(shape) != 3 or shape[2] not in (3, 4) or 0 in shape or not known_type:
        raise ValueError(
            "expected (H, W, 3) or (H, W, 4) pixels of uint8, uint16 or float32, "
            f"got {shape} of {dtype}"
        )


def _fits(picture: Decoded, target: Format) -> bool:
    return bool(max(picture.pixels.shape[:2]) <= target.max_side)


def _depth(picture: Decoded, target: Format) -> int:
    deepest = {"TIFF": 32, "PNG": 16}.get(target.name, 8)
    if target.name in ("HEIC", "AVIF"):
        deepest = getattr(codec(target.name), f"{target.name.lower()}_depth")(picture)
    return min(picture.depth, deepest)


def _is_gray(pixels: Pixels) -> bool:
    """Up to one level in 255, which rounding may put between the channels."""
    some = pixels[:: len(pixels) // 256 + 1, :: pixels.shape[1] // 256 + 1, :3]
    return bool(np.ptp(rescale(some, np.uint8), axis=2).max() <= 1)


def _losses(picture: Decoded, target: Format) -> list[str]:
    notes = []
    if (depth := _depth(picture, target)) < picture.depth:
        source = "float" if picture.depth == 32 else f"{picture.depth}-bit"
        notes.append(f"the {source} depth is reduced to {depth} bits; a TIFF would keep it")
    if picture.was_gray and _is_gray(picture.pixels):
        notes.append("the gray picture is written as RGB, with three channels in place of one")
    if not target.holds_alpha and has_transparency(picture.pixels):
        notes.append(f"transparency (alpha) is dropped in {target.name}, and filled with white")
    if not target.holds_metadata and picture.profile:
        notes.append(f"the color profile is dropped in {target.name}; colors are converted to sRGB")
    if not target.holds_metadata and picture.exif:
        notes.append(f"the EXIF data is dropped in {target.name}")
    if not target.holds_metadata and xmp.packet_for(picture):
        notes.append(f"the credits and keywords (XMP, IPTC) are dropped in {target.name}")
    if target.name != "JPEG" and picture.gain_map:
        notes.append(f"{GAIN_MAP} (a JPEG would keep the map)")
    if target.name != "TIFF" and (picture.geotags or picture.no_data):
        lost = "place on the map" if picture.geotags else "mark of the no-data area"
        notes.append(f"the {lost} is dropped in {target.name}; a TIFF would keep it")
    if picture.pixel_aspect and target.name not in ("JPEG", "PNG", "HEIC"):
        ratio = "{}:{}".format(*picture.pixel_aspect)
        notes.append(f"the pixel aspect ratio ({ratio}) is dropped; a JPEG or PNG would keep it")
    if picture.quality and not target.is_lossy:
        notes.append(f"{target.name} has no quality to set, so that is ignored")
    if target.name == "JPEG" and len(exif.block_for(picture)) > jpeg_segments.MAX_BODY:
        notes.append("the EXIF data is too large for JPEG, and is dropped in part or whole")
    if target.name == "TIFF" and exif.has_fixed_maker_note(picture):
        notes.append("the camera's maker note cannot be moved into a TIFF, and is dropped")
    if target.name == "GIF" and picture.format != "GIF":  # a GIF had these limits already
        notes.append("the picture is reduced to GIF's 256 colors")
        if has_transparency(picture.pixels):
            notes.append("transparency (alpha) is reduced to on or off in GIF")
        if picture.resolution:
            notes.append("the resolution is dropped in GIF")
    return notes


def _adapt(picture: Decoded, target: Format) -> Decoded:
    pixels = picture.pixels
    if not target.holds_metadata:
        pixels = convert_pixels(pixels, picture.profile, None)
    if not target.holds_alpha and pixels.shape[2] == 4:
        pixels = flatten_on_white(pixels)
    if (depth := _depth(picture, target)) <= 16:
        pixels = rescale(pixels, np.uint8 if depth == 8 else np.uint16)
    return replace(picture, pixels=np.ascontiguousarray(pixels))
