"""Results keep what the source had, say what they drop, and never destroy a file."""

import errno
import os
import stat
from dataclasses import replace
from pathlib import Path

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image
from PIL.ExifTags import GPS, IFD, Base
from skimage import data

from colorot.files.errors import FileError
from colorot.files.paths import check_output, expand_inputs, identities, output_paths
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.reading import read_picture
from colorot.files.pictures.writing import default_suffix, write_picture

SCENE = np.ascontiguousarray(data.chelsea()[100:148, 150:214])
RGBA = np.dstack([SCENE, np.tile(np.arange(0, 256, 4, dtype=np.uint8), (48, 1))])
RAMP = np.repeat(np.linspace(0, 65535, 4096).astype(np.uint16), 3).reshape(64, 64, 3)
PROFILE = imagecodecs.cms_profile("adobergb")
QUICK = settings(derandomize=True, deadline=None, max_examples=30, database=None)


def open_elsewhere(path):
    if path.suffix.lower() == ".heic":
        return pillow_heif.open_heif(path).to_pillow()
    return Image.open(path)


def camera_photo(path, maker_note=b"FUJIFILM settings"):
    tags = Image.Exif()
    tags[Base.Orientation], tags[Base.Make], tags[Base.Artist] = 6, "Acme", "Zoë".encode()
    tags[IFD.Exif] = {
        Base.DateTimeOriginal: "2020:01:02 03:04:05",
        Base.MakerNote: maker_note,
        IFD.Interop: {1: "R98"},
    }
    tags[IFD.GPSInfo] = {GPS.GPSLatitude: (1.0, 2.0, 3.0)}
    block = tags.tobytes() + b"\xff\xd8\xffold thumbnail"
    stored = Image.fromarray(np.rot90(SCENE))
    stored.save(path, "PNG", exif=block, icc_profile=PROFILE, dpi=(300, 300))
    return read_picture(path)


@pytest.mark.parametrize("suffix", [".JPG", ".png", ".tif", ".webp", ".avif", ".Heic"])
def test_profile_exif_and_resolution_are_kept(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    assert write_picture(camera_photo(tmp_path / "in"), path) == ()
    assert b"old thumbnail" not in path.read_bytes()
    assert "Zoë".encode() in path.read_bytes()
    with open_elsewhere(path) as image:
        tags = image.getexif()
        assert image.info["icc_profile"] == PROFILE
        assert (tags.get(Base.Orientation, 1), tags[Base.Make]) == (1, "Acme")
        assert tags[Base.XResolution] == 300
        assert tags.get_ifd(IFD.Exif)[Base.DateTimeOriginal] == "2020:01:02 03:04:05"
        assert tags.get_ifd(IFD.Interop) == {1: "R98"}
        assert tags.get_ifd(IFD.GPSInfo)[GPS.GPSLatitude] == (1, 2, 3)
        assert np.abs(np.asarray(image, int) - SCENE).mean() < 2.5


def test_a_preview_inside_the_maker_note_is_dropped(tmp_path):
    write_picture(camera_photo(tmp_path / "in", b"\xff\xd8\xffpreview"), tmp_path / "out.jpg")
    assert b"preview" not in (tmp_path / "out.jpg").read_bytes()


def test_exif_too_large_for_jpeg_loses_its_maker_note(tmp_path):
    (note,) = write_picture(camera_photo(tmp_path / "in", bytes(70_000)), tmp_path / "out.jpg")
    assert "EXIF" in note
    with Image.open(tmp_path / "out.jpg") as image:
        assert image.getexif()[Base.Make] == "Acme"


@QUICK
@given(
    arrays(
        st.sampled_from([np.uint8, np.uint16]),
        st.tuples(st.integers(1, 6), st.integers(1, 6), st.integers(3, 4)),
    ),
    st.sampled_from([(".png", imagecodecs.png_decode), (".tif", imagecodecs.tiff_decode)]),
)
def test_lossless_formats_give_back_every_bit(tmp_path_factory, pixels, suffix_and_decoder):
    suffix, decode = suffix_and_decoder
    pixels[0, 0, -1] |= 1
    path = tmp_path_factory.mktemp("exact") / f"out{suffix}"
    assert write_picture(Decoded(pixels), path) == ()
    assert np.array_equal(decode(path.read_bytes()).reshape(pixels.shape), pixels)
    assert np.array_equal(read_picture(path).pixels, pixels)


def test_float_tiff_keeps_pixels_and_metadata(tmp_path):
    source = replace(camera_photo(tmp_path / "in"), pixels=(RGBA / 255).astype(np.float32))
    assert write_picture(source, tmp_path / "out.tif") == ()
    with tifffile.TiffFile(tmp_path / "out.tif") as tiff:
        assert np.array_equal(tiff.asarray(), source.pixels)
        assert tiff.pages[0].tags["ExifTag"].value["DateTimeOriginal"] == "2020:01:02 03:04:05"
    again = read_picture(tmp_path / "out.tif")
    assert (again.profile, again.resolution) == (PROFILE, (300, 300))
    assert b"2020:01:02" in again.exif


@pytest.mark.parametrize("depth", [10, 12])
@pytest.mark.parametrize("suffix", [".heic", ".avif"])
def test_deep_heif_stays_deep(tmp_path, suffix, depth):
    path = tmp_path / f"out{suffix}"
    assert write_picture(Decoded(RAMP, bit_depth=depth), path) == ()
    picture = read_picture(path)
    assert picture.bit_depth == depth
    assert len(np.unique(picture.pixels)) > 600
    assert np.abs(picture.pixels.astype(int) - RAMP).mean() < 150


@pytest.mark.parametrize("suffix", [".webp", ".avif", ".heic"])
def test_lossy_formats_keep_alpha(tmp_path, suffix):
    assert write_picture(Decoded(RGBA), tmp_path / f"out{suffix}") == ()
    alpha = read_picture(tmp_path / f"out{suffix}").pixels[..., 3]
    assert np.abs(alpha.astype(int) - RGBA[..., 3]).max() <= 3


def test_a_lossless_webp_stays_lossless(tmp_path):
    Image.fromarray(RGBA).save(tmp_path / "in.webp", lossless=True, exact=True)
    write_picture(read_picture(tmp_path / "in.webp"), tmp_path / "out.webp")
    assert np.array_equal(imagecodecs.webp_decode((tmp_path / "out.webp").read_bytes()), RGBA)


@pytest.mark.parametrize(
    ("picture", "suffix", "words"),
    [
        (Decoded(RGBA), ".jpg", ["alpha"]),
        (Decoded(RAMP), ".webp", ["16-bit"]),
        (Decoded(RAMP), ".heic", ["10 bits"]),
        (Decoded(RAMP, PROFILE), ".avif", ["8 bits"]),
        (Decoded((RAMP / 65535).astype(np.float32)), ".png", ["float"]),
        (Decoded(SCENE, PROFILE), ".bmp", ["profile"]),
        (Decoded(RGBA), ".gif", ["256 colors", "alpha"]),
    ],
)
def test_each_loss_gets_one_line(tmp_path, picture, suffix, words):
    notes = write_picture(picture, tmp_path / f"out{suffix}")
    assert all(word in note for word, note in zip(words, notes, strict=True))


def test_transparency_in_formats_with_little_or_none(tmp_path):
    picture = Decoded(np.array([[[255, 0, 0, 0], [0, 0, 0, 51], [0, 9, 0, 255]]], np.uint8))
    write_picture(picture, tmp_path / "out.bmp")
    write_picture(picture, tmp_path / "out.gif")
    with Image.open(tmp_path / "out.bmp") as bmp, Image.open(tmp_path / "out.gif") as gif:
        assert np.asarray(bmp).tolist() == [[[255] * 3, [204] * 3, [0, 9, 0]]]
        assert np.asarray(gif.convert("RGBA"))[0, :, 3].tolist() == [0, 0, 255]


@pytest.mark.parametrize(
    ("picture", "suffix"),
    [
        (Decoded(SCENE, format="JPEG"), ".jpg"),
        (Decoded(SCENE, format="GIF"), ".gif"),
        (Decoded(RAMP, format="HEIC", bit_depth=10), ".heic"),
        (Decoded(RAMP, PROFILE, format="AVIF", bit_depth=10), ".png"),
        (Decoded(np.zeros((1, 1, 3), np.float32), format="PNG"), ".tif"),
    ],
)
def test_default_suffix_loses_nothing(picture, suffix):
    assert default_suffix(picture) == suffix


def test_too_wide_for_webp(tmp_path):
    with pytest.raises(FileError, match="WebP holds at most 16383"):
        write_picture(Decoded(np.zeros((1, 16_384, 3), np.uint8)), tmp_path / "out.webp")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Disk full"), FileError)],
)
def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    path = tmp_path / "out.png"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_picture(Decoded(SCENE), path, force=True)
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path, monkeypatch, hard_links):
    def unsupported(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    path = tmp_path / "out.png"
    write_picture(Decoded(SCENE), path)
    assert np.array_equal(read_picture(path).pixels, SCENE)
    path.unlink()
    monkeypatch.setattr(os, "fsync", lambda descriptor: path.write_bytes(b"theirs"))
    with pytest.raises(FileError, match="--force"):
        write_picture(Decoded(SCENE), path)
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == [b"theirs"]


def test_permissions_are_those_of_any_new_file(tmp_path):
    (tmp_path / "plain").touch()
    write_picture(Decoded(SCENE), tmp_path / "out.png")
    assert len({stat.S_IMODE(entry.stat().st_mode) for entry in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("new.xyz", {"force": True}, "unknown output format"),
        ("new.cube", {"force": True}, "for a look, not a picture"),
        ("new.jpg", {"force": True, "kind": "look"}, "unknown format for a look"),
        ("nowhere/new.png", {"force": True}, "folder does not exist"),
        ("folder.png", {"force": True}, "is a folder"),
        ("old.png", {"force": False}, "--force"),
        ("in.png", {"force": True}, "also an input"),
        ("link.png", {"force": True}, "also an input"),
    ],
)
def test_check_output(tmp_path, name, options, cause):
    (tmp_path / "old.png").touch()
    (tmp_path / "in.png").touch()
    (tmp_path / "folder.png").mkdir()
    os.link(tmp_path / "in.png", tmp_path / "link.png")
    inputs = identities([tmp_path / "missing.png", tmp_path / "in.png"])
    with pytest.raises(FileError, match=cause):
        check_output(tmp_path / name, inputs=inputs, **options)
    check_output(tmp_path / "old.png", inputs=inputs, force=True)
    assert len(list(tmp_path.iterdir())) == 4


def test_an_unwritable_folder_is_found_beforehand(tmp_path, monkeypatch):
    def read_only(*arguments, **options):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "touch", read_only)
    with pytest.raises(FileError, match="not writable"):
        check_output(tmp_path / "out.png", inputs=[], force=False)


def test_a_folder_stands_for_its_pictures(tmp_path):
    for name in ("B.JPG", "a.png", "a.xmp", "._a.png", "Thumbs.db"):
        (tmp_path / name).write_bytes(b"content")
    Image.fromarray(SCENE).save(tmp_path / "c", "PNG")
    (tmp_path / "inner").mkdir()
    found = expand_inputs([tmp_path, "missing.jpg"])
    assert [path.name for path in found] == ["a.png", "B.JPG", "c", "missing.jpg"]
    with pytest.raises(FileError, match="no pictures"):
        expand_inputs([tmp_path / "inner"])


def test_output_names_stay_where_they_can():
    outputs = output_paths(["x/a.jpg", "y/A.JPG", "a-2.jpg", "b.mpo", "scan"], "out")
    assert [path.name for path in outputs] == ["a.jpg", "A-3.JPG", "a-2.jpg", "b.jpg", "scan.png"]


@QUICK
@given(
    st.lists(st.from_regex(r"(a|A|\xe9|e\u0301)(-2)?(\.png|\.PNG|\.mpo|\.jpg)?", fullmatch=True))
)
def test_output_names_are_always_distinct(names):
    outputs = output_paths(names, "out")
    assert len({path.name.lower().replace("e\u0301", "é") for path in outputs}) == len(names)
