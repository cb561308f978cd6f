"""PNG through libpng, which keeps 16 bits. Its binding has no metadata, so chunks are read here."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import imagecodecs
import numpy as np

from colorot.arrays import white
from colorot.files.errors import UnusableError
from colorot.files.pictures import color_tags
from colorot.files.pictures.decoded import FURTHER_FRAMES, Decoded, check_size, pixel_aspect
from colorot.files.pictures.metadata import exif, png_text
from colorot.files.pictures.samples import bands, rescale

_SIGNATURE_BYTES = 8
_HEADER_END = 33
_INCHES_PER_METER = 1 / 0.0254


def decode_png(file: BinaryIO, max_pixels: int) -> Decoded:
    """The samples as stored, with a profile for the color space that the file names."""
    decoded, listed = _decode(file, max_pixels)
    chunks = dict(listed)
    _load_color_space(decoded, chunks)
    if len(density := chunks.get(b"pHYs", b"")) == 9 and density[8] == 1:
        across, down = (_dots_per_inch(dots) for dots in struct.unpack(">II", density[:8]))
        decoded.resolution = exif.plausible(across, down)
    elif len(density) == 9:  # densities without a unit; a wide pixel has a low density across
        decoded.pixel_aspect = pixel_aspect(*struct.unpack(">II", density[:8])[::-1])
    texts = (each for each in listed if each[0] in png_text.KINDS)
    png_text.load(decoded, texts, chunks.get(b"eXIf"))
    if int.from_bytes(chunks.get(b"acTL", b"")[:4]) > 1:
        decoded.notes.append(FURTHER_FRAMES)
    return decoded


def decode_bare_png(file: BinaryIO, max_pixels: int) -> Decoded:
    """The samples alone, for a file whose numbers are data and not colors to be shown."""
    return _decode(file, max_pixels)[0]


def encode_png(picture: Decoded) -> bytes:
    encoded = memoryview(
        imagecodecs.png_encode(picture.pixels, level=2, filter=imagecodecs.PNG.FILTER.PAETH)
    )
    chunks = []
    if picture.profile:
        chunks.append(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(picture.profile)))
    if picture.pixel_aspect:  # the chunk holds only one of the two, so EXIF gets the resolution
        chunks.append(_chunk(b"pHYs", struct.pack(">IIB", *picture.pixel_aspect[::-1], 0)))
    elif picture.resolution:
        across, down = (round(dots * _INCHES_PER_METER) for dots in picture.resolution)
        chunks.append(_chunk(b"pHYs", struct.pack(">IIB", across, down, 1)))
    if block := exif.block_for(picture, for_resolution=bool(picture.pixel_aspect)):
        chunks.append(_chunk(b"eXIf", block.removeprefix(exif.PREFIX)))
    chunks += [_chunk(*each) for each in png_text.chunks_for(picture)]
    return b"".join([encoded[:_HEADER_END], *chunks, encoded[_HEADER_END:]])


def _decode(file: BinaryIO, max_pixels: int) -> tuple[Decoded, list[tuple[bytes, bytes]]]:
    width, height, bit_depth = struct.unpack(">16xIIB", file.read(25))
    check_size(width, height, max_pixels)
    file.seek(0)
    data = file.read()
    chunks = [
        (kind, bytes(body))
        for kind, body in _chunks(memoryview(data))
        if kind not in (b"IDAT", b"fdAT")
    ]
    samples = imagecodecs.png_decode(data).reshape(height, width, -1)
    return Decoded(
        samples, None, "gray" if samples.shape[2] < 3 else "rgb", bit_depth=bit_depth
    ), chunks


def _chunks(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    start = _SIGNATURE_BYTES
    while start + 8 <= len(data):
        size, kind = struct.unpack_from(">I4s", data, start)
        if kind == b"IEND":
            return
        yield kind, data[start + 8 : start + 8 + size]
        start += size + 12
    raise UnusableError("the PNG file is cut short or damaged")


def _chunk(kind: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4)


def _load_color_space(decoded: Decoded, chunks: dict[bytes, bytes]) -> None:
    """The chunks are tried in the order of precedence that the PNG standard gives them."""
    if len(code_points := chunks.get(b"cICP", b"")) == 4:
        if code_points[3] == 0:
            _widen_range(decoded)
        color_tags.apply_code_points(decoded, code_points[0], code_points[1])
    elif b"iCCP" in chunks:
        # What does not inflate is passed on as it is, to be reported as a damaged profile.
        packed = chunks[b"iCCP"].partition(b"\0")[2][1:]
        decoded.profile = png_text.inflate(packed) or chunks[b"iCCP"]
    elif b"sRGB" not in chunks:
        stored_gamma = int.from_bytes(chunks.get(b"gAMA", b"")) / 1e5
        # Writers store 1/2.2 to mean sRGB.
        is_srgb_curve = stored_gamma == 0 or abs(stored_gamma * 2.2 - 1) < 0.02
        points: color_tags.Chromaticities = color_tags.SRGB
        if len(chunks.get(b"cHRM", b"")) == 32:
            points = tuple(value / 1e5 for value in struct.unpack(">8I", chunks[b"cHRM"]))
        with suppress(imagecodecs.CmsError):
            gamma = None if is_srgb_curve else 1 / stored_gamma
            decoded.profile = color_tags.make_profile(points, gamma)


def _widen_range(decoded: Decoded) -> None:
    """Expand video's limited range, which is 16 to 235 at 8 bits, to the full range."""
    dtype = decoded.pixels.dtype
    levels = np.arange(white(dtype) + 1) / 256 ** (dtype.itemsize - 1)
    table = rescale(((levels - 16) / 219)[None], dtype)[0]
    for band in bands(decoded.pixels):
        decoded.color[band] = table[decoded.color[band]]


def _dots_per_inch(dots_per_meter: int) -> float:
    """300 dpi is stored as 11811 dots a meter, and should not come back as 299.9994."""
    exact = dots_per_meter / _INCHES_PER_METER
    return round(exact) if abs(exact - round(exact)) < 1 / _INCHES_PER_METER else exact
