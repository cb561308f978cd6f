"""From a camera, into Lightroom and onto the web."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import GPS, IFD
from skimage import data

from benchmarks.dng import write_dng
from colorot import Look, Picture
from colorot.cli import main
from colorot.files.pictures.color_tags import DISPLAY_P3, make_profile
from colorot.files.pictures.profiles import convert_pixels

CUP, P3 = data.coffee()[::2, ::2].copy(), make_profile(DISPLAY_P3)


@pytest.fixture(autouse=True)
def photo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tags := Image.Exif())[IFD.GPSInfo] = {GPS.GPSLatitude: (1.0, 2.0, 3.0)}
    Image.fromarray(convert_pixels(CUP, None, P3)).save("p3.png", icc_profile=P3, exif=tags)
    Image.fromarray(CUP).save("srgb.png")


def run(line):
    return main(line.split())


def test_a_profile_gives_one_look_in_every_color_space():
    fit = "transfer p3.png --palette autumn --points 128 --lut-size 32"
    assert run(f"{fit} --lut a.xmp") == run(f"{fit} --lut a.cube") == 0
    for look, name in ("a.cube", "p3"), ("a.xmp", "p3"), ("a.xmp", "srgb"):
        assert run(f"apply {look} {name}.png -o {name}-{look}.png") == 0
    plain, own, other = (
        Picture.load(f"{name}.png").pixels for name in ("p3-a.cube", "p3-a.xmp", "srgb-a.xmp")
    )
    assert abs(own.astype(int) - plain).max() <= 1
    assert abs(convert_pixels(own, P3, None).astype(int) - other).mean() < 0.5
    Look.load("a.xmp").save("b.xmp")
    assert np.array_equal(
        Look.load("b.xmp").apply(Picture.load("srgb.png"), smooth=0).pixels, other
    )


def test_saving_for_the_web():
    fit = "transfer p3.png --palette autumn --points 128"
    assert run(f"{fit} -o a.jpg --size 150") == 0
    assert run(f"{fit} -o b.jpg --size 150 --quality 40 --no-location") == 0
    with Image.open("a.jpg") as fine, Image.open("b.jpg") as coarse:
        assert fine.size == coarse.size == (150, 100)
        assert [IFD.GPSInfo in each.getexif() for each in (fine, coarse)] == [True, False]
    assert Path("b.jpg").stat().st_size < 0.6 * Path("a.jpg").stat().st_size


@pytest.mark.parametrize("flags", ["--quality 101", "--size 0", "--lut-size 33 --lut a.xmp"])
def test_a_bad_value_is_refused_by_its_flag(flags, capsys):
    assert run(f"transfer p3.png --palette autumn -o a.jpg {flags}") == 1
    assert capsys.readouterr().err.startswith(f"colorot: {flags.split()[0]} must be")


def test_a_folder_of_raw_and_jpeg_twins():
    Path("card").mkdir()
    write_dng(Path("card/a.DNG"), CUP, CUP)
    Image.fromarray(CUP).save("card/a.JPG")
    assert run("transfer card --target card/a.DNG --points 128 -o out") == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.JPG", "a.tif"]
    assert abs((Picture.load("out/a.tif").pixels / 257 - CUP).mean(axis=(0, 1))).max() < 2
