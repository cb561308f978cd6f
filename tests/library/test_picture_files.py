"""`Picture` through the library: what the command does, a program can do."""

import pickle
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from picture_checks import QUICK, SOURCE, TARGET, delta_e, look
from PIL import Image

from colorot import Look, Picture, fit, transfer
from colorot.cli import main

WIDE = imagecodecs.cms_profile("adobergb")
SRGB = imagecodecs.cms_profile("srgb")


def converted(pixels, source, destination):
    return imagecodecs.cms_transform(
        np.ascontiguousarray(pixels), source, destination, colorspace="rgb", outcolorspace="rgb"
    )


@pytest.fixture(autouse=True)
def photos(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tags = Image.Exif()
    tags[0x0112], tags[0x010F] = 6, "Acme"
    for name, pixels in {"source": SOURCE, "target": TARGET}.items():
        Image.fromarray(pixels).save(f"{name}.png")
        wide = Image.fromarray(np.rot90(converted(pixels, SRGB, WIDE)))
        wide.save(f"wide-{name}.png", icc_profile=WIDE, exif=tags)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_three_lines_give_the_commands_file(suffix):
    source, target = Picture.load("wide-source.png"), Picture.load("target.png")
    transfer(source, target, keep_lightness=0.5).save(f"library{suffix}")
    line = f"transfer wide-source.png --target target.png --keep-lightness 0.5 -o command{suffix}"
    assert main(line.split()) == 0
    assert Path(f"library{suffix}").read_bytes() == Path(f"command{suffix}").read_bytes()
    with Image.open(f"library{suffix}") as saved:
        kept = saved.size, saved.info["icc_profile"], saved.getexif()[0x010F]
    assert kept == ((128, 120), WIDE, "Acme")


def test_a_targets_profile_is_honored_for_an_array_too():
    honored = transfer(SOURCE, Picture.load("wide-target.png"), **QUICK)
    ignored = transfer(SOURCE, Picture.load("wide-target.png").pixels, **QUICK)
    assert delta_e(honored, look().apply(SOURCE)) < 0.3 * delta_e(ignored, look().apply(SOURCE))


def test_a_fitted_look_means_the_same_colors_in_another_profile():
    wide, expected = Picture.load("wide-source.png"), look().apply(SOURCE, smooth=0)
    for each in look(), look().bake(wide, smooth=0):
        assert delta_e(converted(each.apply(wide, smooth=0).pixels, WIDE, SRGB), expected) < 0.6
    assert delta_e(converted(look().apply(wide.pixels, smooth=0), WIDE, SRGB), expected) > 1.5


def test_a_loaded_look_maps_values_as_other_programs_do():
    wide = Picture.load("wide-source.png")
    fit(wide, TARGET, **QUICK).save("look.cube")
    loaded = Look.load("look.cube")
    np.testing.assert_array_equal(loaded.apply(wide).pixels, loaded.apply(wide.pixels))


def test_saving_replaces_nothing_unasked_and_says_what_it_drops():
    picture = Picture(SOURCE[..., 0] / 255)
    with pytest.raises(ValueError, match="already exists"):
        picture.save("source.png")
    (note,) = picture.save("source.png", force=True)
    assert "16 bits" in note
    np.testing.assert_array_equal(Picture.load("source.png").pixels[..., 2] // 257, SOURCE[..., 0])


def test_a_picture_serves_as_a_mask():
    Image.fromarray(SOURCE[..., 0] > 128).save("mask.png")
    first, second = (
        look().apply(SOURCE, mask=mask) for mask in (Picture.load("mask.png"), SOURCE[..., 0] > 128)
    )
    np.testing.assert_array_equal(first, second)


def test_a_refusal_survives_the_way_back_from_a_worker_process():
    with pytest.raises(ValueError, match="strength") as refusal:
        transfer(SOURCE, TARGET, strength=2)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)
