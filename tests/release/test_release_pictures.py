"""Pictures, matches, sets and swatches, as released. Added to, and never changed."""

import inspect

import numpy as np
import pytest
from PIL import Image, ImageCms
from skimage import color, data

import colorot
from colorot import Look, Picture, fit, transfer

PERSON, CUP, NIGHT = data.astronaut()[::2, ::2], data.coffee()[::2, ::2], data.rocket()[::2, ::2]
CHEEKS = np.s_[59:65, 99:126]
QUICK = {"points": 256, "gamma_f": 512}


def hue(pixels):
    return np.angle(color.rgb2lab(pixels).mean(axis=(0, 1)) @ [0, 1, 1j], deg=True)


def test_names_and_defaults():
    assert "Picture" in colorot.__all__
    for function in transfer, fit:
        assert inspect.signature(function).parameters["match"].default == "palette"
    assert inspect.signature(Picture.save).parameters["force"].default is False


def test_a_picture_goes_from_file_to_file(tmp_path):
    profile, exif = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), Image.Exif()
    exif[0x0110], exif[0x0112] = "Model 1", 6
    Image.fromarray(CUP).save(tmp_path / "a.png", icc_profile=profile, exif=exif)
    picture = Picture.load(path=tmp_path / "a.png")
    np.testing.assert_array_equal(picture.pixels, np.rot90(CUP, -1))
    result = transfer(picture, Picture(pixels=NIGHT), **QUICK)
    assert (type(result), result.notes, result.save(tmp_path / "b.jpg")) == (Picture, (), ())
    with pytest.raises(ValueError, match="exists"):
        result.save(tmp_path / "b.jpg")
    result.save(path=str(tmp_path / "b.jpg"), force=True)
    with Image.open(tmp_path / "b.jpg") as saved:
        assert (saved.size, saved.getexif()[0x0110]) == ((200, 300), "Model 1")
        assert saved.info["icc_profile"] == profile
    look = fit(picture, NIGHT, **QUICK)
    assert isinstance(look.bake(picture), Look)
    assert look.apply(picture, mask=Picture(picture.pixels)).pixels.shape == (300, 200, 3)
    assert Picture(CUP, notes=("a",)).notes == ("a",)


@pytest.mark.parametrize(("match", "start"), [("palette", 0), ("scene", 60), ("content", 0)])
def test_each_match_brings_a_dark_copy_back(match, start):
    result = transfer(CUP // 2, CUP[:, start:], match=match, **QUICK)
    assert abs(result.astype(int) - CUP).mean() < 4


def test_a_match_with_nothing_to_go_by_gives_the_palette_and_a_note(caplog):
    result = transfer(Picture(CUP), NIGHT, match="scene", **QUICK)
    np.testing.assert_array_equal(result.pixels, transfer(CUP, NIGHT, **QUICK))
    assert result.notes == tuple(caplog.messages)
    assert "palette match" in result.notes[0]


def test_skin_is_kept_only_on_request(tmp_path):
    look = fit(PERSON, NIGHT, **QUICK)
    look.bake(PERSON).save(tmp_path / "a.cube")
    np.testing.assert_array_equal(look.apply(PERSON), look.apply(PERSON, keep_skin=0))
    assert abs(hue(look.apply(PERSON)[CHEEKS]) - hue(PERSON[CHEEKS])) > 30
    for kept in (
        transfer(PERSON, NIGHT, keep_skin=1, **QUICK),
        look.apply(PERSON, keep_skin=1),
        Look.load(tmp_path / "a.cube").apply(PERSON, keep_skin=1),
    ):
        assert abs(hue(kept[CHEEKS]) - hue(PERSON[CHEEKS])) < 12
    assert isinstance(look.bake(PERSON, keep_skin=0.5), Look)


def test_lists_and_swatches():
    look = fit([CUP, Picture(PERSON)], (NIGHT, Image.fromarray(CUP)), **QUICK)
    expected = (NIGHT.mean(axis=(0, 1)) + CUP.mean(axis=(0, 1))) / 2
    assert 255 * look.solution.barycentric.mean(axis=0) == pytest.approx(expected, abs=2)
    red, green, blue = transfer(CUP, ["#013", "3060a0", "#C0E0FF"], **QUICK).mean(axis=(0, 1))
    assert red < green < blue
    with pytest.raises(ValueError, match="match"):
        fit(CUP, NIGHT, match="nearest")
