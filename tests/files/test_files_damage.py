"""Damage that a decoder would hide gets a note or a refusal, and sound files get neither."""

import io
import os
import re

import numpy as np
import pytest
from PIL import Image
from skimage import data

from benchmarks.dng import write_dng
from colorot import Picture
from colorot.files.pictures.masks import read_mask
from colorot.files.stderr import dropping_lines

PHOTO = data.astronaut()[:256, :256]
KINDS = {
    "baseline": ("RGB", {}),
    "progressive": ("RGB", {"progressive": True}),
    "restart markers": ("RGB", {"restart_marker_rows": 1}),
    "gray": ("L", {}),
    "CMYK": ("CMYK", {}),
}
DAMAGES = {
    "zeroed sector": lambda whole, at: whole[:at] + bytes(4096) + whole[at + 4096 :],
    "lost sector": lambda whole, at: whole[:at] + whole[at + 512 :],
    "cut, with an end marker": lambda whole, at: whole[:at] + b"\xff\xd9",
    "zeroed end": lambda whole, at: whole[:at].ljust(len(whole), b"\0"),
}
QUIRKS = {
    "none": lambda whole: whole,
    "padding before the end marker": lambda whole: whole[:-2] + bytes(600) + whole[-2:],
    "padding after it": lambda whole: whole + bytes(9000),
    "no end marker": lambda whole: whole[:-2],
    "stray bytes in the header": lambda whole: whole.replace(b"\xff\xdb", b"\1\2\xff\xdb", 1),
}


def jpeg(kind="baseline"):
    mode, options = KINDS[kind]
    Image.fromarray(PHOTO).convert(mode).save(file := io.BytesIO(), "JPEG", quality=95, **options)
    return file.getvalue()


def reported(path, content):
    """The notes or the refusal."""
    path.write_bytes(content)
    try:
        return " ".join(Picture.load(path).notes).replace(str(path), "")
    except ValueError as error:
        return str(error).replace(str(path), "")


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("kind", KINDS)
def test_damage_in_a_jpeg_is_reported(tmp_path, kind, damage):
    whole = jpeg(kind)
    content = DAMAGES[damage](whole, len(whole) // 1024 * 512)
    assert re.search("corrupt|damaged", reported(tmp_path / "a.jpg", content))


@pytest.mark.parametrize("quirk", QUIRKS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_sound_jpeg_gets_no_such_note(tmp_path, kind, quirk):
    assert not re.search("corrupt|damaged", reported(tmp_path / "a.jpg", QUIRKS[quirk](jpeg(kind))))
    if KINDS[kind][0] == "RGB":
        expected = np.asarray(Image.open(io.BytesIO(jpeg(kind))))
        np.testing.assert_array_equal(Picture.load(tmp_path / "a.jpg").pixels, expected)


def test_a_harmless_quirk_does_not_hide_damage_and_the_picture_still_opens(tmp_path, caplog):
    content = QUIRKS["stray bytes in the header"](DAMAGES["lost sector"](jpeg(), 8192))
    (path := tmp_path / "a.jpg").write_bytes(content)
    (note,) = Picture.load(path).notes
    assert note.startswith(f"{path}: the JPEG data is corrupt")
    assert read_mask(path).shape == PHOTO.shape[:2] and caplog.messages == [note]


@pytest.mark.parametrize("suffix", [".heic", ".avif", ".dng"])
def test_a_zeroed_end_is_reported_and_padding_is_not(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_dng(path, PHOTO, PHOTO) if suffix == ".dng" else Picture(PHOTO).save(path, quality=95)
    whole = path.read_bytes()
    padding = (9000).to_bytes(4) + b"free" + bytes(8992)
    assert reported(path, whole + padding) == ""
    assert "damaged" in reported(path, DAMAGES["zeroed end"](whole, len(whole) * 2 // 3))


def test_only_the_unwanted_lines_are_dropped_even_after_an_error(capfd):
    with pytest.raises(KeyError), dropping_lines(re.compile(b"^noise")):
        os.write(2, b"noise from a library\na note from another thread\n")
        raise KeyError
    os.write(2, b"noise afterward\n")
    assert capfd.readouterr().err == "a note from another thread\nnoise afterward\n"
