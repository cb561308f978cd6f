"""WebP, GIF and BMP, and what all formats that go through Pillow share."""

import io
from typing import Any, BinaryIO

import numpy as np
from PIL import (
    BmpImagePlugin,
    GifImagePlugin,
    Image,
    ImageFile,
    WebPImagePlugin,
)

from colorot.arrays import Pixels
from colorot.files.pictures.decoded import (
    FURTHER_FRAMES,
    ColorModel,
    Decoded,
    check_size,
)
from colorot.files.pictures.metadata import exif, xmp
from colorot.files.pictures.quiet import pillow_limit
from colorot.files.pictures.samples import bands, has_transparency

GAIN_MAP_MARKS = (b"hdr-gain-map", b"HDRGainMap", b"hdrgainmap", b"urn:iso:std:iso:ts:21496")
_MODELS: dict[str, ColorModel] = {"L": "gray", "RGB": "rgb", "RGBA": "rgb", "CMYK": "cmyk"}
QUALITY = 95


def decode_webp(file: BinaryIO, max_pixels: int) -> Decoded:
    with open_header(WebPImagePlugin.WebPImageFile, file, max_pixels) as image:
        decoded = decode_image(image)
        exif.load(decoded, image.info.get("exif"))
        xmp.load(decoded, image.info.get("xmp"))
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


def encode_webp(picture: Decoded) -> bytes:
    lossless = picture.lossless and picture.quality is None
    return save(
        picture.pixels,
        "WEBP",
        lossless=lossless,
        quality=25
        if lossless
        else picture.quality or QUALITY,  # When lossless, this is the effort.
        exact=lossless,
        icc_profile=picture.profile,
        exif=exif.block_for(picture, for_resolution=True),
        xmp=xmp.packet_for(picture) or b"",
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


def _is_lossless_webp(file: BinaryIO) -> bool:
    file.seek(12)
    while len(header := file.read(8)) == 8 and not header.startswith(b"VP8L"):
        size = int.from_bytes(header[4:], "little")
        file.seek(size + size % 2, io.SEEK_CUR)
    return header.startswith(b"VP8L")
