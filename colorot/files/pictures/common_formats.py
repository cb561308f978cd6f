"""JPEG, WebP, GIF and BMP, through Pillow."""

import io
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
from PIL import (
    BmpImagePlugin,
    GifImagePlugin,
    Image,
    ImageFile,
    JpegImagePlugin,
    WebPImagePlugin,
)

from colorot.arrays import Pixels
from colorot.files.errors import UnusableError
from colorot.files.pictures import exif
from colorot.files.pictures.decoded import (
    FURTHER_FRAMES,
    GAIN_MAP,
    ColorModel,
    Decoded,
    check_size,
)
from colorot.files.pictures.jpeg_ending import ended_copies
from colorot.files.pictures.quiet import pillow_limit, quiet_pillow
from colorot.files.pictures.samples import bands, has_transparency

GAIN_MAP_MARKS = (b"hdr-gain-map", b"HDRGainMap", b"hdrgainmap", b"urn:iso:std:iso:ts:21496")
JPEG_EXIF_BYTES = 65_533
_MODELS: dict[str, ColorModel] = {"L": "gray", "RGB": "rgb", "RGBA": "rgb", "CMYK": "cmyk"}
_QUALITY = 95
_MP_ENTRIES = 0xB002
_JFIF_ABSOLUTE_UNITS = (1, 2)


def decode_jpeg(file: BinaryIO, max_pixels: int) -> Decoded:
    with open_header(JpegImagePlugin.JpegImageFile, file, max_pixels) as image:
        assert isinstance(image, JpegImagePlugin.JpegImageFile)
        try:
            decoded = decode_image(image)
        except OSError:
            file.seek(0)
            decoded = _decode_unended(file.read(), max_pixels)
        if image.info.get("jfif_unit") in _JFIF_ABSOLUTE_UNITS:
            decoded.resolution = exif.plausible(*image.info["dpi"])
        exif.adopt(decoded, image.info.get("exif"))
        decoded.notes += _further_jpeg_pictures(image, file)
    return decoded


def decode_webp(file: BinaryIO, max_pixels: int) -> Decoded:
    with open_header(WebPImagePlugin.WebPImageFile, file, max_pixels) as image:
        decoded = decode_image(image)
        exif.adopt(decoded, image.info.get("exif"))
    decoded.lossless = _is_lossless_webp(file)
    return decoded


def decode_gif(file: BinaryIO, max_pixels: int) -> Decoded:
    with open_header(GifImagePlugin.GifImageFile, file, max_pixels) as image:
        return decode_image(image)


def decode_bmp(file: BinaryIO, max_pixels: int) -> Decoded:
    with open_header(BmpImagePlugin.BmpImageFile, file, max_pixels) as image:
        decoded = decode_image(image)
        decoded.resolution = exif.plausible(*image.info.get("dpi", (0, 0)))
    return decoded


def open_header(
    plugin: type[ImageFile.ImageFile], file: BinaryIO, max_pixels: int
) -> ImageFile.ImageFile:
    with pillow_limit(max_pixels):
        image = plugin(file)
        check_size(*image.size, max_pixels)
        # For a GIF this parses the second frame's header, where the limit applies again.
        image.info["further_frames"] = getattr(image, "is_animated", False)
    return image


def decode_image(image: Image.Image) -> Decoded:
    notes = [FURTHER_FRAMES] if image.info.get("further_frames") else []
    mode = image.mode
    if image.has_transparency_data:
        mode = "RGBA"
    elif mode not in _MODELS:
        mode = "RGB"
    samples = np.empty((image.height, image.width, Image.getmodebands(mode)), np.uint8)
    # np.asarray(image) would hold two more copies of the whole picture.
    for band in bands(samples):
        part = image.crop((0, band.start, image.width, band.stop))
        part = part if part.mode == mode else part.convert(mode)
        samples[band] = np.asarray(part).reshape(samples[band].shape)
    return Decoded(samples, image.info.get("icc_profile"), _MODELS[mode], notes=notes)


def encode_jpeg(picture: Decoded) -> bytes:
    block = exif.block_for(picture)
    if len(block) > JPEG_EXIF_BYTES:
        block = exif.block_for(picture, maker_note=False)
    return save(
        picture.pixels,
        "JPEG",
        quality=_QUALITY,
        subsampling="4:4:4",
        icc_profile=picture.profile,
        exif=block if len(block) <= JPEG_EXIF_BYTES else b"",
        dpi=picture.resolution or (0, 0),
    )


def encode_webp(picture: Decoded) -> bytes:
    return save(
        picture.pixels,
        "WEBP",
        lossless=picture.lossless,
        quality=25 if picture.lossless else _QUALITY,  # When lossless, this is the effort.
        exact=picture.lossless,
        icc_profile=picture.profile,
        exif=exif.block_for(picture, for_resolution=True),
    )


def encode_bmp(picture: Decoded) -> bytes:
    return save(picture.pixels, "BMP", dpi=picture.resolution or (0, 0))


def encode_gif(picture: Decoded) -> bytes:
    transparent = has_transparency(picture.pixels)
    colors = picture.pixels[..., :3]
    if transparent:
        alpha = picture.pixels[..., 3]
        hidden = alpha <= alpha.max() // 2  # A faint picture must not vanish altogether.
        colors = np.where(hidden[..., None], np.uint8(0), colors)
    image = Image.fromarray(colors).quantize(255 if transparent else 256)
    options: dict[str, Any] = {}
    if transparent:
        image.putpalette([*(image.getpalette() or []), *bytes(768)][:768])
        image.paste(255, mask=Image.fromarray(hidden))
        options["transparency"] = 255
    return save(image, "GIF", **options)


def save(pixels: Pixels | Image.Image, pillow_format: str, **options: Any) -> bytes:
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    buffer = io.BytesIO()
    image.save(buffer, pillow_format, **options)
    return buffer.getvalue()


def _decode_unended(data: bytes, max_pixels: int) -> Decoded:
    found = []
    for copy in ended_copies(data):
        with open_header(JpegImagePlugin.JpegImageFile, io.BytesIO(copy), max_pixels) as image:
            found.append(decode_image(image))
    if not found or not np.array_equal(found[0].pixels, found[1].pixels):
        raise UnusableError("the JPEG file is cut short or damaged")
    return found[0]


def _further_jpeg_pictures(image: JpegImagePlugin.JpegImageFile, file: BinaryIO) -> list[str]:
    entries = []
    # A missing or damaged index of further pictures does not harm the first.
    with quiet_pillow(), suppress(Exception):
        entries = (image._getmp() or {})[_MP_ENTRIES][1:]
    notes = []
    for entry in entries:
        file.seek(image.info["mpoffset"] + entry["DataOffset"])
        header = file.read(1 << 16)
        if any(mark in header for mark in GAIN_MAP_MARKS):
            notes.append(GAIN_MAP)
        elif "Thumbnail" not in entry["Attribute"]["MPType"]:
            notes.append(FURTHER_FRAMES)
    return list(dict.fromkeys(notes))


def _is_lossless_webp(file: BinaryIO) -> bool:
    file.seek(12)
    while len(header := file.read(8)) == 8 and not header.startswith(b"VP8L"):
        size = int.from_bytes(header[4:], "little")
        file.seek(size + size % 2, io.SEEK_CUR)
    return header.startswith(b"VP8L")
