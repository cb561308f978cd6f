"""Camera RAW opens as the camera showed it."""

import struct
import sys

import numpy as np
import pytest
from file_checks import tag, tags_of
from PIL import Image
from skimage import color, data

from benchmarks.dng import write_dng
from colorot import Picture
from colorot.files.errors import FileError
from colorot.files.paths import expand_inputs, output_paths
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.raw import tags
from colorot.files.pictures.raw.structure import declared_length
from colorot.files.pictures.writing import write_picture
from colorot.picture import load_picture, profile_of, suffix_for

SCENE = np.ascontiguousarray(data.coffee()[40:360, 60:540])
FOG = np.dstack(
    [np.add.outer(np.linspace(0, 90, 320), np.linspace(k, 150, 480)) for k in (9, 50, 90)]
)


def in_camera(scene):
    """A picture style: more contrast, and warmer."""
    values = scene / 255
    values = (0.5 * values + 0.5 * values**2 * (3 - 2 * values)) ** (0.8, 0.95, 1.1)
    return np.rint(255 * values).astype(np.uint8)


def delta_e(picture, expected):
    """Of small copies, in which demosaicing hardly shows."""
    both = (np.rint(picture.pixels / 257).astype(np.uint8), np.ascontiguousarray(expected))
    return color.deltaE_ciede2000(
        *(color.rgb2lab(Image.fromarray(e).reduce(4)) for e in both)
    ).mean()


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (3, 2), (6, -1), (8, 1)])
def test_upright_deep_and_in_the_previews_colors(tmp_path, orientation, turns):
    preview = np.asarray(Image.fromarray(in_camera(SCENE)[4:-4, 6:-6]).resize((300, 200)))
    write_dng(tmp_path / "no name", SCENE, preview, [("Orientation", "H", 1, orientation)])
    picture, expected = Picture.load(tmp_path / "no name"), np.rot90(in_camera(SCENE), turns)
    assert (picture.pixels.shape, picture.pixels.dtype) == (expected.shape, np.uint16)
    assert (picture.notes, suffix_for(picture)) == ((), ".tif")
    assert len(np.unique(picture.pixels)) > 10_000
    assert delta_e(picture, expected) < 1.2


@pytest.mark.parametrize(
    ("scene", "shown"),
    [
        (FOG.astype(np.uint8), in_camera(FOG)),
        (SCENE[..., [1, 1, 1]], in_camera(SCENE)[..., [1, 1, 1]]),
        (SCENE, (0.6 * SCENE + 0.4 * SCENE[..., [1]]).astype(np.uint8)),
        (SCENE // 4, in_camera(SCENE)),
    ],
    ids=["no detail", "a gray scene", "a muted style", "far too dark"],
)
def test_hard_cases_for_the_match(tmp_path, scene, shown):
    write_dng(tmp_path / "a.dng", scene, np.ascontiguousarray(shown))
    assert delta_e(Picture.load(tmp_path / "a.dng"), shown) < 1.5


@pytest.mark.parametrize(
    "preview",
    [None, SCENE[::20, ::20].copy(), 0 * SCENE, data.rocket()[:320, :480].copy(), FOG.astype("u1")],
    ids=["none", "tiny", "blank", "another photo", "a gradient"],
)
def test_without_a_usable_preview_it_is_developed_plainly(tmp_path, preview):
    write_dng(tmp_path / "a.dng", SCENE, preview)
    picture = Picture.load(tmp_path / "a.dng")
    assert ["a.dng: there is no usable preview" in note for note in picture.notes] == [True]
    assert delta_e(picture, SCENE) < 2.5


@pytest.mark.parametrize(
    ("scene", "tone"),
    [(SCENE, (1, 1, 1)), (SCENE, (1, 0.85, 0.6)), (SCENE[..., [1]] * (0.5, 0.7, 1), (1, 1, 1))],
    ids=["black and white", "sepia", "a scene of one hue"],
)
def test_a_monochrome_preview_does_not_drain_the_colors(tmp_path, scene, tone):
    preview = scene.mean(axis=2, keepdims=True) * tone
    write_dng(tmp_path / "a.dng", scene.astype(np.uint8), preview.astype(np.uint8))
    picture = Picture.load(tmp_path / "a.dng")
    assert ["preview is black and white or toned" in note for note in picture.notes] == [True]
    assert delta_e(picture, scene.astype(np.uint8)) < 2.5


@pytest.mark.parametrize("preview", [SCENE, None], ids=["matched", "plain"])
def test_exif_credits_and_the_cameras_color_space(tmp_path, preview):
    write_dng(path := tmp_path / "a.dng", SCENE, preview, [("Orientation", "H", 1, 6)])
    adobe = "ExifIFD:ColorSpace#=65535", "InteropIndex#=R03"
    tag(path, "ISO=320", "GPSLatitude=48.5", "XMP:Creator=Zoë", "XMP-crs:Exposure2012=1", *adobe)
    picture = Picture.load(path)
    assert profile_of(picture) is not None
    assert picture.save(tmp_path / "out.tif") == ()
    found = tags_of(tmp_path / "out.tif")
    names = "EXIF:Model", "EXIF:ISO", "EXIF:GPSLatitude", "EXIF:Orientation", "XMP:Creator"
    assert [found.get(name, 1) for name in names] == ["One", 320, 48.5, 1, "Zoë"]
    assert not {"EXIF:DNGVersion", "XMP:Exposure2012"} & set(found)


def test_canons_tags_lie_in_boxes(tmp_path):
    def box(kind, *parts):
        return (8 + sum(map(len, parts))).to_bytes(4) + kind + b"".join(parts)

    def directory(kind, values):
        (block := Image.Exif()).update(values)
        return box(kind, block.tobytes()[6:])

    canon = box(
        b"uuid",
        bytes.fromhex("85c0b687820f11e08111f4ce462b6a48"),
        directory(b"CMT1", {0x0110: "Canon EOS R"}),
        directory(b"CMT2", {0x8827: 640}),
    )
    whole = box(b"ftyp", b"crx \0\0\0\1crx isom") + box(b"moov", canon) + box(b"mdat", bytes(99))
    (tmp_path / "a.cr3").write_bytes(whole)
    tags.load(decoded := Decoded(SCENE), whole, None)
    write_picture(decoded, tmp_path / "out.jpg")
    for found in tags_of(tmp_path / "a.cr3"), tags_of(tmp_path / "out.jpg"):
        assert (found["EXIF:Model"], found["EXIF:ISO"]) == ("Canon EOS R", 640)
    assert declared_length(whole[:-9]) == len(whole)


def panasonic(width=1456, height=256):
    """Nothing in it says how long the samples are."""
    fields = [(1, 7, 4, 0x30313330), (2, 3, 1, width), (3, 3, 1, height), (9, 3, 1, 1)]
    fields += [(0x0A, 3, 1, 12), (0x0B, 3, 1, 34316), (0x2D, 3, 1, 4)]
    fields += [(0x10F, 2, 10, 200), (0x110, 2, 8, 210), (0x118, 4, 1, 512)]
    head = b"IIU\0\x18\0\0\0" + bytes(16) + struct.pack("<H", len(fields))
    head += b"".join(struct.pack("<HHII", *field) for field in fields)
    head = head.ljust(200, b"\0") + b"Panasonic\0DMC-LX7\0"
    return head.ljust(512, b"\0") + bytes(width * height * 16 // 14 + 0x4000)


@pytest.mark.parametrize("suffix", [".dng", ".rw2"])
def test_a_cut_file_is_refused_in_one_line(tmp_path, suffix, capfd):
    write_dng(path := tmp_path / f"a{suffix}", SCENE, None)
    whole = panasonic() if suffix == ".rw2" else path.read_bytes()
    path.write_bytes(whole)
    assert Picture.load(path).pixels.dtype == np.uint16
    for share in 0.01, 0.5, 0.8, 0.95:
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(FileError, match="RAW file is cut short"):
            Picture.load(path)
    assert capfd.readouterr().err == ""


def test_libraws_own_line_is_not_printed_next_to_the_refusal(tmp_path, capfd):
    whole = panasonic()
    (tmp_path / "a.rw2").write_bytes(whole[:512] + np.random.default_rng(0).bytes(len(whole)))
    with pytest.raises(FileError, match=r"a\.rw2: the camera RAW file is cut short or damaged"):
        Picture.load(tmp_path / "a.rw2")
    assert capfd.readouterr().err == ""


def test_limits_and_a_missing_decoder(tmp_path, monkeypatch):
    write_dng(tmp_path / "a.dng", SCENE, SCENE)
    with pytest.raises(FileError, match="480 x 320 pixels is too large"):
        load_picture(tmp_path / "a.dng", max_pixels=100_000)
    monkeypatch.setitem(sys.modules, "rawpy", None)
    with pytest.raises(FileError, match="needs rawpy"):
        Picture.load(tmp_path / "a.dng")


def test_raw_is_never_written_and_twins_get_distinct_names(tmp_path):
    with pytest.raises(FileError, match="RAW cannot be written"):
        Picture(SCENE).save(tmp_path / "out.NEF")
    for name in "a.NEF", "a.JPG", "b.cr3", "b.dng", "b.tif":
        (tmp_path / name).write_bytes(b"content")
    names = [path.name for path in output_paths(expand_inputs([tmp_path]), "out")]
    assert names == ["a.JPG", "a.tif", "b-2.tif", "b-3.tif", "b.tif"]
