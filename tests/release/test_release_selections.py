"""Palettes by name, `select`, --format and COLOROT_MODEL, as b79ee93 released them.

Added to, and never changed.
"""

import inspect
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import data

from colorot import Picture, fit, select, transfer
from colorot.cli import main
from colorot.vision.model import loader

SAVED = Path(__file__).parent / "saved"
CUP, NIGHT = data.coffee()[::4, ::4], data.rocket()[::2, ::2]
PALETTES = (
    "golden-hour", "teal-orange", "blue-hour", "faded-film", "autumn", "pastel", "forest",
    "neon-night", "sepia", "black-white",
)  # fmt: skip


@pytest.fixture(autouse=True)
def photos(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(CUP).save("a.png")
    Image.fromarray(NIGHT).save("b.png")


@pytest.mark.parametrize("name", PALETTES)
def test_a_palettes_name_is_a_target_in_the_library_as_in_the_command(name):
    assert main(f"transfer a.png --palette {name} --points 64 -o out.png".split()) == 0
    result = transfer(CUP, name, points=64)
    np.testing.assert_allclose(Picture.load("out.png").pixels, result, atol=1)
    assert abs(result.astype(int) - CUP).mean() > 5


def test_a_palettes_title_names_it_too_and_other_text_is_refused():
    by_name, by_title = (fit(CUP, each, points=64) for each in ("teal-orange", "Teal & orange"))
    np.testing.assert_array_equal(by_title.apply(CUP), by_name.apply(CUP))
    for error in TypeError, ValueError:
        with pytest.raises(error, match="target"):
            fit(CUP, "b.png")


def test_select_takes_points_by_name_and_by_place_and_gives_a_mask():
    assert list(inspect.signature(select).parameters)[:3] == ["photo", "inside", "outside"]
    sky, rocket = (0.3, 0.2), (0.503, 0.7)
    mask = select(NIGHT, [sky])
    assert (mask.shape, mask.dtype) == (NIGHT.shape[:2], np.float32)
    assert mask[40, 95] > 0.99 > 0.01 > mask[150, 161]
    both = select(photo=Picture(NIGHT), inside=[sky], outside=[rocket])
    assert both[40, 95] > 0.99 > 0.01 > both[150, 161]
    assert select(Image.fromarray(NIGHT), [], [sky])[40, 95] < 0.01
    result = transfer(NIGHT, CUP, source_mask=mask, points=64)
    np.testing.assert_array_equal(result[mask == 0], NIGHT[mask == 0])
    for points in [], [(2, 0.5)]:
        with pytest.raises(ValueError, match="inside"):
            select(NIGHT, points)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("jpg", b"\xff\xd8"),
        ("png", b"\x89PNG"),
        ("tif", b"II"),
        ("webp", b"RIFF"),
        ("avif", b"ftypavif"),
        ("heic", b"ftyphei"),
    ],
)
def test_format_sets_the_format_of_every_result_in_a_folder(name, start):
    assert main(f"transfer a.png --target b.png --points 64 --format {name} -o one".split()) == 0
    line = ["apply", str(SAVED / "grade.cube"), "a.png", "--format", name.upper(), "-o", "two"]
    assert main(line) == 0
    for folder in "one", "two":
        assert start in Path(folder, f"a.{name}").read_bytes()[:12]


def test_colorot_model_names_the_folder_of_the_model(tmp_path):
    shutil.copy(loader.status.path, tmp_path / "model.safetensors")
    code = "import colorot; colorot.select(colorot.Picture.load('b.png'), [(0.3, 0.2)])"
    no_hub = {"HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path / "cache")}
    with_model, without = (
        subprocess.run(
            [sys.executable, "-c", code],
            env=os.environ | no_hub | {"COLOROT_MODEL": str(folder)},
            capture_output=True,
            text=True,
            check=True,
        ).stderr
        for folder in (tmp_path, tmp_path / "empty")
    )
    assert "model" not in with_model
    assert "model.safetensors" in without
