"""From a file in any supported format to a Picture."""

from pathlib import Path

from colorot.files import common_formats, heif, png, tiff
from colorot.files.errors import StrPath, UnusableError, blaming, codec_failure_means, message
from colorot.files.formats import HEAD_BYTES, identify, open_input
from colorot.files.picture import MAX_PIXELS, Decoded, Picture
from colorot.files.profiles import to_rgb
from colorot.files.samples import upright

_DECODERS = {
    "JPEG": common_formats.decode_jpeg,
    "PNG": png.decode_png,
    "TIFF": tiff.decode_tiff,
    "WebP": common_formats.decode_webp,
    "AVIF": heif.decode_avif,
    "HEIC": heif.decode_heic,
    "BMP": common_formats.decode_bmp,
    "GIF": common_formats.decode_gif,
}


def read_picture(
    path: StrPath, *, max_pixels: int = MAX_PIXELS, name: str | None = None
) -> Picture:
    """Read a picture by its content. `name` stands for the path in refusals and notes."""
    with blaming(name or path):
        format_name, decoded = decode(path, max_pixels)
        pixels, profile, color_notes = to_rgb(decoded)
        resolution = decoded.resolution
        if resolution and decoded.orientation >= 5:
            resolution = resolution[1], resolution[0]
        return Picture(
            pixels=upright(pixels, decoded.orientation),
            profile=profile,
            format=format_name,
            exif=decoded.exif,
            resolution=resolution,
            bit_depth=decoded.bit_depth or 8 * pixels.itemsize,
            lossless=decoded.lossless,
            notes=tuple(message(name or path, note) for note in decoded.notes + color_notes),
        )


def decode(path: StrPath, max_pixels: int) -> tuple[str, Decoded]:
    """The name of the file's format, and what the file holds."""
    with open_input(path) as file:
        format_name = identify(file.read(HEAD_BYTES), Path(path).suffix).name
        file.seek(0)
        with codec_failure_means(f"the {format_name} file is cut short or damaged"):
            decoded = _DECODERS[format_name](file, max_pixels)
    if decoded.alpha is not None and not decoded.alpha.any():
        raise UnusableError("the picture is wholly transparent")
    return format_name, decoded
