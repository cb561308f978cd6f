"""Valid files of kinds that are easily misread."""

import io
import shutil
import struct
import subprocess
import zlib

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image
from skimage import data

import colorot
from colorot import Picture
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.masks import read_mask
from colorot.files.pictures.png import encode_png

PHOTO = data.coffee()[100:196, 200:328]
TRAILER = b"\0\0\x01\x0aMotion_Panorama\0\0\0\x18ftypmp42\xff\x7f" + bytes(64)
KINDS = [{}, {"progressive": True}, {"restart_marker_rows": 1}]


def run(program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"needs {program} on PATH")
    return subprocess.run([program, *arguments], capture_output=True, check=True).stdout


def jpeg(**options):
    buffer = io.BytesIO()
    Image.fromarray(PHOTO).save(buffer, "JPEG", quality=90, **options)
    return buffer.getvalue()


def load(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    return Picture.load(tmp_path / "file")


@pytest.mark.parametrize("options", KINDS, ids=str)
@pytest.mark.parametrize("ending", [b"", b"\xff", TRAILER])
def test_a_jpeg_needs_no_end_marker(tmp_path, options, ending):
    whole = jpeg(**options)
    assert np.array_equal(load(tmp_path, whole[:-2] + ending).pixels, load(tmp_path, whole).pixels)


@pytest.mark.parametrize("options", KINDS, ids=str)
def test_a_jpeg_that_lacks_pixels_is_refused_wherever_it_is_cut(tmp_path, options):
    whole = jpeg(**options)
    markers = [at for at in range(700, len(whole) - 2) if whole[at] == 255 and whole[at + 1]]
    for end in [*markers, *range(700, len(whole) - 8, 97)]:
        with pytest.raises(ValueError, match="cut short"):
            load(tmp_path, whole[:end])


def canon_like_block():
    """Its maker note points at text inside itself, and at text after its own end."""
    entry = struct.Struct("<HHII").pack
    main = b"\2\0" + entry(0x10F, 2, 6, 38) + entry(0x8769, 4, 1, 44) + bytes(4) + b"Canon\0"
    camera = b"\1\0" + entry(0x927C, 7, 42, 300) + bytes(4)
    note = b"\2\0" + entry(6, 2, 12, 330) + entry(7, 2, 12, 342) + bytes(4) + b"IMG:Made up\0"
    return (
        b"Exif\0\0"
        + (b"II*\0\x08\0\0\0" + main + camera).ljust(300, b"\0")
        + note
        + b"Firmware 42\0"
    )


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".heic", ".avif"])
def test_a_maker_note_stays_readable(tmp_path, suffix):
    first, second = tmp_path / f"first{suffix}", tmp_path / "second.jpg"
    assert load(tmp_path, jpeg(exif=canon_like_block())).save(first) == ()
    Picture.load(first).save(second)
    for path in first, second:
        assert run("exiftool", "-s3", "-Canon:all", path) == b"IMG:Made up\nFirmware 42\n"


def test_a_maker_note_that_cannot_move_into_a_tiff_is_dropped_with_a_note(tmp_path):
    (note,) = load(tmp_path, jpeg(exif=canon_like_block())).save(tmp_path / "a.tif")
    assert "maker note" in note
    assert run("exiftool", "-s3", "-Make", "-MakerNotes:all", tmp_path / "a.tif") == b"Canon\n"


@pytest.mark.parametrize("kind", ["8 bits", "16 bits", "255 in 16 bits", "palette", "colored"])
def test_a_mask_of_labels_selects_fully(tmp_path, kind):
    labels = (PHOTO[..., 0] > 150).astype(np.uint8)
    deep = labels.astype(np.uint16)
    image = Image.fromarray({"16 bits": deep, "255 in 16 bits": 255 * deep}.get(kind, labels))
    if kind in ("palette", "colored"):
        image.putpalette([0, 0, 0, *((1, 1, 1) if kind == "palette" else (128, 0, 0))])
    image.save(tmp_path / "mask.png")
    look = colorot.fit(PHOTO, data.rocket(), points=64)
    for mask in image, read_mask(tmp_path / "mask.png"), labels.astype(np.int64):
        assert np.array_equal(look.apply(PHOTO, mask=mask), look.apply(PHOTO, mask=labels > 0))


def test_floats_that_overshoot_are_clipped():
    floats = (PHOTO / 255 * 1.3 - 0.15).astype(np.float32)
    found, expected = (
        colorot.transfer(each, PHOTO, points=64) for each in (floats, floats.clip(0, 1))
    )
    assert np.array_equal(found, expected)
    with pytest.raises(ValueError, match=r"floats in 0\.\.1"):
        colorot.transfer(PHOTO.astype(float), PHOTO)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_narrow_range_png_is_widened(tmp_path, dtype):
    levels = np.array([[[0, 16, 89], [235, 255, 162]]], dtype) << 8 * (dtype is np.uint16)
    png, chunk = encode_png(Decoded(levels)), b"cICP\1\x0d\0\0"
    found = load(
        tmp_path, png[:33] + b"\0\0\0\4" + chunk + zlib.crc32(chunk).to_bytes(4) + png[33:]
    )
    assert list(found.pixels.ravel() / np.iinfo(dtype).max * 3) == [0, 0, 1, 3, 3, 2]


@pytest.mark.parametrize("layout", ["yuv444p", "yuv422p", "yuv420p"])
@pytest.mark.parametrize("compression", ["raw", "lzw"])
def test_ffmpegs_luma_chroma_tiffs(tmp_path, layout, compression):
    Image.fromarray(PHOTO).save(tmp_path / "a.png")
    run(
        "ffmpeg",
        "-i",
        tmp_path / "a.png",
        "-pix_fmt",
        layout,
        "-compression_algo",
        compression,
        tmp_path / "a.tif",
    )
    upright = Picture.load(tmp_path / "a.tif").pixels
    assert abs(upright - PHOTO.astype(int)).mean() < (1 if layout == "yuv444p" else 3)
    if (layout, compression) == ("yuv420p", "lzw"):
        for orientation, turns in (3, 2), (6, -1), (8, 1):
            run("exiftool", "-n", f"-Orientation={orientation}", tmp_path / "a.tif")
            assert np.array_equal(Picture.load(tmp_path / "a.tif").pixels, np.rot90(upright, turns))


def test_an_rgb_tiffs_own_black_and_white(tmp_path):
    reference = (532, "2I", 6, [16, 1, 235, 1] * 3, True)
    levels = np.array([[[16, 89, 235]]], np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", levels, photometric="rgb", extratags=[reference])
    assert Picture.load(tmp_path / "a.tif").pixels.tolist() == [[[0, 85, 255]]]


@pytest.mark.parametrize(("orientation", "expected"), [(1, (4, 3)), (6, (3, 4))])
def test_a_heics_pixel_aspect_ratio_is_kept_or_named(tmp_path, orientation, expected):
    (tags := Image.Exif())[0x0112] = orientation
    path = tmp_path / "a.heic"
    pillow_heif.encode(
        "RGB", (128, 96), PHOTO.tobytes(), path, pixel_aspect_ratio=(4, 3), exif=tags.tobytes()
    )
    assert Picture.load(path).pixels.shape[:2] == ((96, 128) if orientation == 1 else (128, 96))
    (note,) = Picture.load(path).save(tmp_path / "out.webp")
    assert "pixel aspect ratio ({}:{}) is dropped".format(*expected) in note
    for name in "b.jpg", "c.png", "d.heic":  # each is made from the one before
        assert Picture.load(path).save(tmp_path / name) == ()
        path = tmp_path / name
    assert tuple(pillow_heif.open_heif(path).info["pixel_aspect_ratio"]) == expected
    with Image.open(tmp_path / "b.jpg") as jpeg, Image.open(tmp_path / "c.png") as png:
        # The standards store densities, so a wide pixel has the smaller first number.
        assert jpeg.info["jfif_density"] == png.info["aspect"] == expected[::-1]
