"""From a file in any supported format to upright RGB pixels."""

from dataclasses import replace
from pathlib import Path

from colorot.files.errors import StrPath, UnusableError, codec_failure_means, message, naming_file
from colorot.files.pictures.codecs import codec
from colorot.files.pictures.decoded import MAX_PIXELS, Decoded
from colorot.files.pictures.formats import HEAD_BYTES, RAW, identify, open_input
from colorot.files.pictures.hdr import gain_map
from colorot.files.pictures.metadata import sidecar
from colorot.files.pictures.profiles import to_rgb
from colorot.files.pictures.samples import upright


def read_picture(
    path: StrPath, *, max_pixels: int = MAX_PIXELS, name: str | None = None
) -> Decoded:
    """Read a picture by its content.

    `name` is for an uploaded file, and stands for the path in refusals and notes. The files next
    to an upload are not its owner's, so no sidecar is looked for then.
    """
    with naming_file(name or path):
        decoded = decode(path, max_pixels)
        if decoded.format == RAW and name is None:
            sidecar.load(decoded, path)
        pixels, decoded.profile, color_notes = to_rgb(decoded)
        decoded.pixels = upright(pixels, decoded.orientation)
        if decoded.gain_map:
            decoded.gain_map = gain_map.oriented(decoded.gain_map, decoded.orientation)
        if decoded.no_data:
            oriented = upright(decoded.no_data.samples, decoded.orientation)
            decoded.no_data = decoded.no_data._replace(samples=oriented)
    if decoded.resolution and decoded.orientation >= 5:
        decoded.resolution = decoded.resolution[1], decoded.resolution[0]
    if decoded.pixel_aspect and decoded.orientation >= 5:
        decoded.pixel_aspect = decoded.pixel_aspect[::-1]
    notes = [message(name or path, note) for note in dict.fromkeys(decoded.notes + color_notes)]
    depth = decoded.bit_depth or 8 * pixels.itemsize
    decoded.was_gray = decoded.model == "gray"
    return replace(decoded, model="rgb", orientation=1, bit_depth=depth, notes=notes)


def decode(path: StrPath, max_pixels: int) -> Decoded:
    with open_input(path) as file:
        format_name = identify(file.read(HEAD_BYTES), Path(path).suffix)
        file.seek(0)
        if format_name == "TIFF" and codec("TIFF").holds_sensor_data(file):
            format_name = RAW
        file.seek(0)
        decoder = getattr(codec(format_name), f"decode_{format_name.lower()}")
        with codec_failure_means(f"the {format_name} file is cut short or damaged"):
            decoded: Decoded = decoder(file, max_pixels)
    if decoded.alpha is not None and not decoded.alpha.any():
        raise UnusableError("the picture is wholly transparent")
    return replace(decoded, format=format_name)
