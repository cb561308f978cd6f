"""TIFF through tifffile, which keeps 16-bit and float samples."""

import io
import math
import mmap
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, takewhile
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import Image
from PIL.ExifTags import IFD, Base
from tifffile import EXTRASAMPLE, FILETYPE, PHOTOMETRIC

from colorot.arrays import Pixels, white
from colorot.files.errors import UnusableError
from colorot.files.pictures.decoded import FURTHER_FRAMES, ColorModel, Decoded, NoData, check_size
from colorot.files.pictures.metadata import exif, geotiff, iptc, xmp
from colorot.files.pictures.metadata.exif_utf8 import relabeled
from colorot.files.pictures.quiet import quiet_pillow
from colorot.files.pictures.samples import rescale, unpremultiply
from colorot.files.pictures.tiff_ranges import decode_subsampled, is_subsampled, to_full_rgb

_MODELS: dict[int, ColorModel] = {
    PHOTOMETRIC.MINISWHITE: "gray",
    PHOTOMETRIC.MINISBLACK: "gray",
    PHOTOMETRIC.RGB: "rgb",
    PHOTOMETRIC.PALETTE: "rgb",
    PHOTOMETRIC.YCBCR: "rgb",
    PHOTOMETRIC.SEPARATED: "cmyk",
    PHOTOMETRIC.CIELAB: "lab",
    PHOTOMETRIC.ICCLAB: "lab",
}
_MAX_BYTES_PER_PIXEL = 17  # RGBA in float32, and a little for tiles that overhang
_MAX_CHANNELS = 8
_PLACEHOLDER_OFFSET = 8  # tifffile ignores a pointer that leads outside the file.
_POINTER_NAMES: dict[int, str] = {IFD.Exif: "ExifTag", IFD.GPSInfo: "GPSTag"}


def decode_tiff(file: BinaryIO, max_pixels: int) -> Decoded:
    with tifffile.TiffFile(file) as tiff:
        page, further_pages = _main_page(tiff)
        if page.photometric not in _MODELS or page.samplesperpixel > _MAX_CHANNELS:
            raise UnusableError("this TIFF is not a gray, palette, RGB, CMYK or Lab picture")
        _check_header(page, max_pixels)
        if is_subsampled(page):
            file.seek(0)
            samples = decode_subsampled(file.read(), page)
        else:  # Axes: separate planes, depth, rows, columns, interleaved samples.
            stored = page.asarray(squeeze=False)[:, 0]
            samples = np.moveaxis(stored, 0, 2).reshape(page.imagelength, page.imagewidth, -1)
        decoded = Decoded(samples, page.iccprofile, _MODELS[page.photometric])
        if _is_color_tagged_gray(page):
            decoded.model = "rgb"
            decoded.notes.append("it is tagged as gray, but three channels are read as RGB")
        if further_pages or page.imagedepth > 1:
            decoded.notes.append(FURTHER_FRAMES)
        _interpret(decoded, page)
        if decoded.no_data and samples.dtype.kind != "f" and (where := decoded.no_data.where).any():
            # Whole numbers may have been stretched to their type's range, or through a palette.
            level = decoded.pixels[np.unravel_index(where.argmax(), where.shape)][0]
            decoded.no_data = decoded.no_data._replace(value=float(level))
        if (mask := _mask_of(page)) is not None:
            _check_header(mask, max_pixels)
            empty = mask.asarray()[..., None] == 0
            value, marked = decoded.no_data or (None, False)
            decoded.no_data = NoData(value, empty | marked)
        _load_exif(decoded, file, tiff, page.offset)
        load_tiff_credits(decoded, page)
        decoded.geotags = geotiff.read_geotags(page)
    if decoded.geotags and decoded.orientation != 1:
        decoded.geotags = {}
        decoded.notes.append("the place on the map is dropped, since the picture is turned upright")
    return decoded


def holds_sensor_data(file: BinaryIO) -> bool:
    """Whether this TIFF is really a camera RAW file, whose first page is only a preview."""
    with suppress(Exception), tifffile.TiffFile(file) as tiff:  # damage is left to the decoder
        first = tiff.pages.first
        kinds = {getattr(page, "photometric", 0) for page in (first, *(first.pages or ()))}
        if first.is_dng or kinds & {PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW}:
            return True
        return bool(first.subifds) and next(_full_pages(tiff), None) is None
    return False


def load_tiff_credits(decoded: Decoded, page: Any) -> None:
    def stored(code: int) -> bytes | None:
        """As bytes, whatever type the tag declares."""
        if (tag := page.tags.get(code)) is None:
            return None
        page.parent.filehandle.seek(tag.valueoffset)
        return bytes(page.parent.filehandle.read(tag.valuebytecount))

    xmp.load(decoded, stored(Base.XMLPacket))
    iptc.load(decoded, stored(Base.IPTCNAA))
    iptc.load(decoded, stored(Base.ImageResources))


def encode_tiff(picture: Decoded) -> bytes:
    with quiet_pillow():
        tags = exif.parse(
            exif.block_for(picture, maker_note=not exif.has_fixed_maker_note(picture))
        )
        directories = exif.subdirectories(tags)
        extra_tags = _descriptive_tags(tags)
        software = exif.as_bytes(tags.get(Base.Software, False))
    # tifffile cannot write EXIF directories, so it leaves pointers that are filled in below.
    extra_tags += [(_POINTER_NAMES[tag], "I", 1, _PLACEHOLDER_OFFSET, True) for tag in directories]
    extra_tags += _credit_tags(picture) + geotiff.tags_for(picture.geotags)
    pixels, no_data = picture.pixels, picture.no_data
    if no_data and no_data.value is not None:
        pixels, declaration = geotiff.marked(pixels, no_data, no_data.value)
        extra_tags.append(declaration)
    order = exif.byte_order(tags) if directories else b"II"
    buffer = io.BytesIO()
    tifffile.imwrite(
        buffer,
        pixels,
        bigtiff=False,
        byteorder="<" if order == b"II" else ">",
        photometric="rgb",
        planarconfig="contig",
        extrasamples=["unassalpha"] if picture.pixels.shape[2] == 4 else None,
        compression="zlib",
        compressionargs={"level": 1},
        predictor=picture.pixels.dtype.kind == "u",
        iccprofile=picture.profile,
        resolution=picture.resolution,
        software=software,
        metadata=None,
        extratags=extra_tags,
    )
    if no_data and no_data.value is None:
        buffer.seek(0)
        options: Any = {"subfiletype": FILETYPE.MASK, "compression": "zlib", "metadata": None}
        tifffile.imwrite(buffer, ~no_data.where, append=True, photometric="mask", **options)
    for pointer, values in directories.items():
        _append_directory(buffer, pointer, values, order)
    return buffer.getvalue()


def _main_page(tiff: tifffile.TiffFile) -> tuple[Any, bool]:
    """The first page that is not a preview, and whether more such pages follow."""
    full_pages = _full_pages(tiff)
    return next(full_pages, tiff.pages.first), next(full_pages, None) is not None


def _full_pages(tiff: tifffile.TiffFile) -> Iterator[Any]:
    return (page for page in tiff.pages if not page.aspage().subfiletype & 0b101)


def _mask_of(page: Any) -> Any:
    """The page's internal mask, or None. It lies among the smaller copies and their masks."""
    later = islice(page.parent.pages, page.index + 1, None)
    own = takewhile(lambda each: each.aspage().subfiletype & 0b101, later)
    size = page.imagelength, page.imagewidth
    parts = (each.aspage() for each in (*(page.pages or ()), *own))
    return next((each for each in parts if each.is_mask and each.shape == size), None)


def _is_color_tagged_gray(page: Any) -> bool:
    """Map programs write bands so. A real gray picture with saved selections has a gray profile."""
    return bool(
        page.photometric == PHOTOMETRIC.MINISBLACK
        and page.samplesperpixel >= 3
        and not any(page.extrasamples[:2])
        and (page.iccprofile or b"")[16:20] != b"GRAY"
    )


def _check_header(page: Any, max_pixels: int) -> None:
    check_size(page.imagewidth, page.imagelength * page.imagedepth, max_pixels)
    if page.dtype is None or page.dtype.kind not in "biuf":
        raise UnusableError("this TIFF's type of samples is not supported")
    # Tiles may be far larger than their picture, and each is decoded whole.
    tiled = math.prod(page.chunks) * math.prod(page.chunked)
    if max(tiled * page.dtype.itemsize, page.nbytes) > _MAX_BYTES_PER_PIXEL * max_pixels:
        raise UnusableError("this TIFF's tiles or samples are too large to decode")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise UnusableError("this TIFF's compression is not supported; save it with LZW or ZIP")
    # tifffile would fill what is missing with black.
    segments = zip(page.dataoffsets, page.databytecounts, strict=True)
    if max(offset + size for offset, size in segments) > page.parent.filehandle.size:
        raise UnusableError("the TIFF file is cut short or damaged")


def _interpret(decoded: Decoded, page: Any) -> None:
    """Bring the stored numbers to the channels and ranges that Decoded promises."""
    samples = decoded.pixels
    stored_channels = 1 if page.photometric == PHOTOMETRIC.PALETTE else decoded.channels
    if samples.shape[2] < stored_channels:
        raise UnusableError("this TIFF has too few channels for its color model")
    extras = page.extrasamples[2:] if _is_color_tagged_gray(page) else page.extrasamples
    extra_kind = extras[0] if extras else EXTRASAMPLE.UNASSALPHA
    has_alpha = samples.shape[2] > stored_channels and extra_kind != EXTRASAMPLE.UNSPECIFIED
    if samples.shape[2] > stored_channels + has_alpha:
        decoded.notes.append("extra channels that are not transparency are dropped")
        samples = samples[..., : stored_channels + has_alpha]

    decoded.no_data = no_data = geotiff.find_no_data(samples[..., :stored_channels], page)
    if no_data and samples.dtype.kind in "if" and _is_off_scale(no_data.value, samples):
        # So that the no-data value causes no note about clipping.
        samples[no_data.where, :stored_channels] = 0
    bits = int(np.max(page.bitspersample))
    if page.photometric == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
        alpha = rescale(samples[..., 1:], np.uint8)
        decoded.pixels = np.dstack([palette.take(samples[..., 0], axis=0), alpha])
        return
    decoded.pixels = _full_range(samples, bits, decoded.notes)
    decoded.bit_depth = bits
    full = white(decoded.pixels.dtype)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        np.subtract(full, decoded.color, out=decoded.color)
    elif decoded.model == "lab":
        _to_icc_lab(decoded.color, signed=page.photometric == PHOTOMETRIC.CIELAB)
    elif decoded.model == "rgb" and not is_subsampled(page):
        to_full_rgb(decoded.color, page, bits)
    if has_alpha and extra_kind == EXTRASAMPLE.ASSOCALPHA:
        decoded.pixels = unpremultiply(decoded.pixels)


def _is_off_scale(value: float | None, samples: Pixels) -> bool:
    return value is not None and not 0 <= value <= (1 if samples.dtype.kind == "f" else math.inf)


def _to_icc_lab(lab: Pixels, signed: bool) -> None:
    if lab.dtype.kind == "f":
        raise UnusableError("Lab TIFF is supported in 8 and 16 bits only")
    if signed:
        lab[..., 1:] ^= (white(lab.dtype) + 1) // 2
    if lab.dtype == np.uint16:
        # TIFF counts 256 steps to a unit where ICC counts 257.
        short = lab[..., 1:] if signed else lab
        short[...] = rescale(short, np.uint16, old_white=255 * 256)


def _full_range(samples: Pixels, bits: int, notes: list[str]) -> Pixels:
    if samples.dtype.kind == "b":
        return samples * np.uint8(255)
    if samples.dtype.kind != "f":
        signed = samples.dtype.kind == "i"
        if signed and samples.min() < 0:
            notes.append("negative values are clipped to 0")
        dtype = np.uint8 if bits <= 8 else np.uint16 if bits <= 16 else np.float32
        return rescale(samples, dtype, old_white=2 ** (bits - signed) - 1)
    if np.isnan(samples.max()):
        notes.append("values that are not numbers are set to 0")
        np.nan_to_num(samples, copy=False)
    if samples.max() > 1:
        notes.append("float values above 1 are clipped")
    if samples.min() < 0:
        notes.append("float values below 0 are clipped")
    return np.asarray(np.clip(samples, 0, 1, out=samples), np.float32)


def _load_exif(decoded: Decoded, file: BinaryIO, tiff: tifffile.TiffFile, offset: int) -> None:
    tags = Image.Exif()
    tags.endian, tags.bigtiff = tiff.byteorder, tiff.is_bigtiff
    with exif.tolerating_damage(decoded):
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            copy = relabeled(whole)
        tags.load_from_fp(io.BytesIO(copy) if copy else file, offset)
        if tiff.is_shaped or tiff.is_imagej or tiff.is_ome:
            # This description is the old file's layout, and would mislead readers of ours.
            tags.pop(Base.ImageDescription, None)
        exif.load_tags(decoded, tags)


def _descriptive_tags(tags: Image.Exif) -> list[Any]:
    found: list[Any] = []
    for tag, value in tags.items():
        if tag in exif.TEXT_TAGS and tag != Base.Software:
            found.append((tag, "s", 0, exif.as_bytes(value), True))
        elif tag in exif.RATING_TAGS:
            found.append((tag, "H", 1, value, True))
        elif tag in exif.WINDOWS_TAGS and isinstance(value, bytes):
            found.append((tag, "B", len(value), value, True))
    return found


def _credit_tags(picture: Decoded) -> list[Any]:
    blocks = (
        (Base.XMLPacket, "B", xmp.packet_for(picture, holds_iptc=True)),
        (Base.IPTCNAA, tifffile.DATATYPE.UNDEFINED, picture.iptc),
    )
    return [(tag, kind, len(block), block, True) for tag, kind, block in blocks if block]


def _append_directory(
    buffer: io.BytesIO, pointer: int, values: exif.Directory, order: bytes
) -> None:
    buffer.write(bytes(buffer.seek(0, io.SEEK_END) % 2))  # Directories start on even offsets.
    offset = buffer.tell()
    with quiet_pillow():
        buffer.write(exif.directory_bytes(values, pointer, order, offset))
    buffer.seek(0)
    with tifffile.TiffFile(buffer) as tiff:
        # Newer tifffile would erase what the placeholder points at, which is the main directory.
        tiff.pages.first.tags[pointer].overwrite(offset, erase=False)
