"""HEIC through libheif and AVIF through libavif. Both are HEIF containers."""

import io
import re
from contextlib import suppress
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import pillow_heif
from PIL import AvifImagePlugin

from colorot.arrays import Pixels
from colorot.files.pictures import color_tags
from colorot.files.pictures.boxes import boxes
from colorot.files.pictures.common_formats import GAIN_MAP_MARKS, decode_image, open_header, save
from colorot.files.pictures.decoded import (
    FURTHER_FRAMES,
    GAIN_MAP,
    Decoded,
    GainMap,
    check_size,
    pixel_aspect,
)
from colorot.files.pictures.hdr import apple, gain_map, in_heif
from colorot.files.pictures.metadata import exif, xmp
from colorot.files.pictures.samples import rescale, unpremultiply
from colorot.files.pictures.zeroed import ZEROED, ends_in_zeros

_HEIC_QUALITY = 80
_AVIF_QUALITY = 90
_AVIF_SPEED = 8
_SRGB_PRIMARIES, _SRGB_CURVE, _BT601_MATRIX = 1, 13, 6
_ITEM_LIST_BYTES = 1 << 16
_QUARTER_TURN = re.compile(rb"\0\0\0\x09irot[\1\3]")  # the box for a rotation by 90 or 270 degrees
_ASPECT_SLACK = 0.05  # a gain map whose aspect ratio differs by more is rotated wrongly


def decode_heic(file: BinaryIO, max_pixels: int) -> Decoded:
    container = _open_container(file, max_pixels)
    image = container[container.primary_index]
    decoded = _from_samples(_samples_of(image), image.info["bit_depth"])
    if image.premultiplied_alpha:
        decoded.pixels = unpremultiply(decoded.pixels)
    _load_color(decoded, image.info)
    _load_gain_map(decoded, image, file, max_pixels)
    _note_zeroed_end(decoded, file, image.info)
    aspect = image.info.get("pixel_aspect_ratio", (1, 1))  # of the pixels before their rotation
    decoded.pixel_aspect = pixel_aspect(*aspect[:: -1 if _QUARTER_TURN.search(_head(file)) else 1])
    xmp.load(decoded, image.info.get("xmp"))
    exif.load(decoded, image.info.get("exif"))
    # libheif has applied the container's rotation, of which the EXIF tag is only a copy.
    decoded.orientation = 1
    if len(container) > 1:
        decoded.notes.append(FURTHER_FRAMES)
    if image.info.get("depth_images"):
        decoded.notes.append("the depth map is dropped")
    return decoded


def decode_avif(file: BinaryIO, max_pixels: int) -> Decoded:
    # Only pillow-heif reports the bit depth and the nclx tag, but it has no AV1 decoder.
    info = _open_container(file, max_pixels).info
    file.seek(0)
    with open_header(AvifImagePlugin.AvifImageFile, file, max_pixels) as image:
        block = image.info.get("exif")  # Pillow puts the container's rotation in here.
        if info["bit_depth"] == 8:
            decoded = decode_image(image)
        else:
            file.seek(0)
            is_animated = image.info["further_frames"]
            check_size(image.width, image.height * getattr(image, "n_frames", 1), max_pixels)
            # All frames are decoded. Asked for one, this decoder allocates one and then writes all.
            frames = imagecodecs.avif_decode(file.read())
            decoded = _from_samples(frames[0].copy() if is_animated else frames, info["bit_depth"])
            if is_animated:
                decoded.notes.append(FURTHER_FRAMES)
    _load_color(decoded, info)
    _load_gain_map(decoded, None, file, max_pixels)
    _note_zeroed_end(decoded, file, info)
    decoded.pixel_aspect = pixel_aspect(*info.get("pixel_aspect_ratio", (1, 1)))
    xmp.load(decoded, info.get("xmp"))
    exif.load(decoded, info.get("exif") or block)  # Pillow's copy may have moved the maker note
    with exif.tolerating_damage(decoded):
        decoded.orientation = exif.orientation_in(exif.parse(block or b""))
    return decoded


def heic_depth(picture: Decoded) -> int:
    """Few viewers decode 12 bits, so only a source that had exactly 12 gets them."""
    return picture.depth if picture.depth in (8, 12) else 10


def avif_depth(picture: Decoded) -> int:
    """The encoder that writes deep AVIF cannot attach metadata, and metadata comes first."""
    has_metadata = picture.profile or picture.exif or picture.resolution or xmp.packet_for(picture)
    return 8 if has_metadata else heic_depth(picture)


def encode_heic(picture: Decoded) -> bytes:
    pixels = picture.pixels
    height, width, channels = pixels.shape
    mode = "RGBA"[:channels] + (";16" if pixels.dtype == np.uint16 else "")
    buffer = io.BytesIO()
    pillow_heif.encode(
        mode,
        (width, height),
        pixels.tobytes(),
        buffer,
        quality=picture.quality or _HEIC_QUALITY,
        bit_depth=heic_depth(picture),
        enc_params={"preset": "superfast"},
        icc_profile=picture.profile,
        save_nclx_profile=picture.profile is None,
        exif=exif.block_for(picture, for_resolution=True) or None,
        xmp=xmp.packet_for(picture),
        pixel_aspect_ratio=picture.pixel_aspect,
    )
    return buffer.getvalue()


def encode_avif(picture: Decoded) -> bytes:
    if picture.pixels.dtype == np.uint8:
        return save(
            picture.pixels,
            "AVIF",
            quality=picture.quality or _AVIF_QUALITY,
            speed=_AVIF_SPEED,
            subsampling="4:4:4",
            icc_profile=picture.profile,
            # Pillow would take the orientation out itself, and spoil non-ASCII text doing so.
            exif=exif.block_for(picture, for_resolution=True, orientation=False),
            xmp=xmp.packet_for(picture) or b"",
        )
    depth = avif_depth(picture)
    encoded = imagecodecs.avif_encode(
        rescale(picture.pixels, np.uint16, new_white=2**depth - 1),
        level=picture.quality or _AVIF_QUALITY,
        speed=_AVIF_SPEED,
        bitspersample=depth,
        pixelformat=imagecodecs.AVIF.PIXEL_FORMAT.YUV444,
        primaries=_SRGB_PRIMARIES,
        transfer=_SRGB_CURVE,
        matrix=_BT601_MATRIX,
    )
    return bytes(encoded)


def _open_container(file: BinaryIO, max_pixels: int) -> Any:
    container = pillow_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    width, height = container.size
    check_size(width, height, max_pixels)
    return container


def _from_samples(samples: Pixels, bit_depth: int) -> Decoded:
    samples = np.atleast_3d(samples)
    if samples.dtype != np.uint8:
        samples = rescale(samples, np.uint16, old_white=2**bit_depth - 1)
    return Decoded(samples, None, "gray" if samples.shape[2] < 3 else "rgb", bit_depth=bit_depth)


def _samples_of(image: Any) -> Pixels:
    """A copy, because libheif's buffer may be freed together with the container."""
    return np.asarray(image)[:, : image.size[0]].copy()


def _head(file: BinaryIO) -> bytes:
    """The start of the file, which lists its items and their properties."""
    file.seek(0)
    return file.read(_ITEM_LIST_BYTES).partition(b"mdat")[0]


def _note_zeroed_end(decoded: Decoded, file: BinaryIO, info: dict[str, Any]) -> None:
    file.seek(0)
    data = file.read()
    ends = [end for kind, _, end in boxes(data, 0, len(data)) if kind == b"mdat"]
    block = info.get("exif") or b""  # it may lie last, and end in padding of its own
    if ends and ends_in_zeros(data, ends[-1], len(block) if block.strip(b"\0") else 0):
        decoded.notes.append(ZEROED)


def _load_gain_map(decoded: Decoded, heic: Any, file: BinaryIO, max_pixels: int) -> None:
    """Read any gain map. `heic` is pillow-heif's image, or None for an AVIF file."""
    head = _head(file)
    if not any(mark in head for mark in (b"tmap", *GAIN_MAP_MARKS)):
        return
    file.seek(0)
    data = file.read()
    for read in _standard_map, _apple_map:
        with suppress(Exception):  # whatever is wrong with the map must not cost the picture
            decoded.gain_map = read(decoded, heic, data, max_pixels)
            return
    decoded.notes.append(GAIN_MAP)


def _standard_map(decoded: Decoded, heic: Any, data: bytes, max_pixels: int) -> GainMap:
    copy, gains = in_heif.find(data)
    if not gains.in_base_space:
        raise ValueError("the space in which it applies is not read")
    container = _open_container(io.BytesIO(copy), max_pixels)
    samples = imagecodecs.avif_decode(copy) if heic is None else _samples_of(container)
    levels = rescale(_from_samples(samples, container.info["bit_depth"]).color, np.uint8)
    return GainMap(gain_map.encoded(_checked_shape(decoded, levels)), gains)


def _apple_map(decoded: Decoded, heic: Any, data: bytes, max_pixels: int) -> GainMap:
    stored = heic.get_aux_image(heic.info["aux"][apple.KIND][0])
    check_size(stored.size[0], stored.size[1], max_pixels)
    levels = _checked_shape(decoded, np.atleast_3d(_samples_of(stored))[..., 0])
    return apple.to_iso(levels, data, heic.info.get("exif"))


def _checked_shape(decoded: Decoded, levels: Pixels) -> Pixels:
    """Refuse a map that is not oriented like its picture, as after an editor rotated only one."""
    down, across = np.divide(levels.shape[:2], decoded.pixels.shape[:2])
    if abs(down / across - 1) > _ASPECT_SLACK:
        raise ValueError("the map has another shape than its picture")
    return levels


def _load_color(decoded: Decoded, info: dict[str, Any]) -> None:
    decoded.profile = info.get("icc_profile")
    if not decoded.profile and (nclx := info.get("nclx_profile")):
        primaries, curve = nclx["color_primaries"], nclx["transfer_characteristics"]
        color_tags.apply_code_points(decoded, primaries, curve)
