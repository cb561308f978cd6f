"""Sky to sky, and wall to wall."""

import subprocess
import sys
from functools import cache

import imagecodecs
import numpy as np
import pytest
from layered import GRADES, depths, layered
from picture_checks import QUICK, delta_e, graded, lab, with_alpha
from PIL import Image
from scenes import foliage, scaled, skyline, town
from scipy import ndimage
from skimage import data

from colorot import Look, Picture, fit, transfer
from colorot.cli import main

pytestmark = pytest.mark.model

SKY, NIGHT_SKY = skyline(0, 0.55), skyline(1, 0.35)
DAY = town(ndimage.gaussian_filter(SKY * 1.0, 0.6), (170, 200, 230), (80, 70, 65))
NIGHT = town(NIGHT_SKY, (15, 20, 60), (170, 120, 50), seed=1)
CONTENT = {"match": "content", "points": 1024}
DEPTH = ndimage.distance_transform_edt(SKY) - ndimage.distance_transform_edt(~SKY)


@cache
def night_look():
    return fit(DAY, NIGHT, **CONTENT)


def distance_from_likes(result):
    got, wanted = lab(result), lab(NIGHT)
    pairs = (SKY, NIGHT_SKY), (~SKY, ~NIGHT_SKY)
    return max(np.linalg.norm(got[a].mean(axis=0) - wanted[b].mean(axis=0)) for a, b in pairs)


@pytest.mark.parametrize("smooth", [0, 1])
def test_each_region_takes_the_colors_of_its_like(smooth):
    assert distance_from_likes(night_look().apply(DAY, smooth=smooth)) < 5
    assert distance_from_likes(transfer(DAY, NIGHT, smooth=smooth, **QUICK)) > 40


@pytest.mark.parametrize("factor", [1, 4])
def test_no_stain_in_the_sky_and_no_glow_along_the_skyline(factor):
    light = lab(night_look().apply(scaled(DAY, factor)))[..., 0]
    depth = ndimage.zoom(DEPTH, factor, order=0)
    open_sky = np.where(depth > 2.5, light, np.nan)[: 200 * factor]
    assert (np.nanmax(open_sky, axis=1) - np.nanmin(open_sky, axis=1)).max() < 2
    assert np.quantile(light[abs(depth) < 2], 0.99) < np.quantile(light[depth < -5], 0.99)


@pytest.mark.parametrize("grade", GRADES)
@pytest.mark.parametrize("softness", [0.6, 2, 5])
def test_no_rim_along_an_outline_of_any_softness(softness, grade):
    result = transfer(layered("hill", softness), layered("hill", softness, grade, 2), **CONTENT)
    errors = np.linalg.norm(lab(result) - lab(layered("hill", softness, grade)), axis=2)
    lines = depths().round()
    assert max(errors[lines == depth].mean() for depth in np.unique(lines[abs(lines) < 15])) < 6


def test_sky_between_leaves_does_not_glitter():
    share = foliage((1280, 1920))
    sky, leaves = (
        scaled(town(np.full(SKY.shape, k), (170, 200, 230), (40, 50, 35)), 4) for k in (1, 0)
    )
    source = (leaves + share[..., None] * (sky - leaves.astype(float))).astype(np.uint8)
    light = lab(transfer(source, NIGHT, **CONTENT))[..., 0]
    gaps = (share == 1) & (np.arange(1280)[:, None] > 660)
    assert gaps.sum() > 1000
    assert np.median(light[gaps]) < light[:400].mean() + 12 < 30
    assert np.quantile(light[gaps], 0.95) < light[900:].mean() + 5


def test_a_preview_agrees_with_the_full_picture():
    full, preview = night_look().apply(scaled(DAY, 3)), night_look().apply(scaled(DAY, 0.75))
    assert delta_e(scaled(full, 0.25), preview) < 1.2


def test_depth_and_controls():
    look, source = night_look(), DAY / 255
    deep = transfer(DAY * np.uint16(257), NIGHT, **CONTENT)
    assert deep.dtype == np.uint16
    assert delta_e(deep, look.apply(DAY)) < 0.5
    np.testing.assert_allclose(
        look.apply(source, strength=0.5), (source + look.apply(source)) / 2, atol=1e-6
    )
    assert abs(lab(look.apply(source, keep_lightness=1)) - lab(source))[..., 0].max() < 0.1


def test_what_is_masked_or_transparent_stays_and_gives_no_color():
    shown = np.broadcast_to(np.arange(480) < 360, SKY.shape)
    other = np.where(shown[..., None], DAY, 255 - DAY)
    first, second = (transfer(each, NIGHT, source_mask=shown, **CONTENT) for each in (DAY, other))
    assert delta_e(first[shown], second[shown]) < 1  # the model sees the masked part, as context
    np.testing.assert_array_equal(second[~shown], other[~shown])
    assert lab(first)[SKY & shown, 0].mean() < 15
    first, second = (
        transfer(with_alpha(each, shown * 255), NIGHT, **CONTENT) for each in (DAY, other)
    )
    np.testing.assert_array_equal(first[shown], second[shown])


def test_a_target_mask_keeps_colors_out():
    target, allowed = NIGHT.copy(), np.ones(SKY.shape, bool)
    target[:60, :240], allowed[:60, :240] = (0, 255, 0), False
    assert distance_from_likes(transfer(DAY, target, target_mask=allowed, **CONTENT)) < 6


def test_profiles(tmp_path):
    wide, srgb = (imagecodecs.cms_profile(name) for name in ("adobergb", "srgb"))

    def converted(pixels, *profiles):
        return imagecodecs.cms_transform(pixels, *profiles, colorspace="rgb", outcolorspace="rgb")

    Image.fromarray(converted(DAY, srgb, wide)).save(tmp_path / "day.png", icc_profile=wide)
    result = transfer(Picture.load(tmp_path / "day.png"), NIGHT, **CONTENT)
    assert distance_from_likes(converted(result.pixels, wide, srgb)) < 5


def test_on_another_picture_it_is_the_table_that_is_saved(tmp_path, caplog):
    night_look().bake(DAY).save(tmp_path / "night.cube")
    assert "approximation" in caplog.text
    saved, other = (
        Look.load(tmp_path / "night.cube"),
        town(skyline(5, 0.3), (170, 200, 230), (80, 70, 65)),
    )
    assert delta_e(night_look().apply(other), saved.apply(other, smooth=0)) < 1
    assert distance_from_likes(saved.apply(DAY, smooth=0)) < 8


def test_every_transport_runs_under_the_users_settings():
    steps = []
    look = fit(DAY, NIGHT, progress=steps.append, gamma_f=300, q=5, **CONTENT)
    assert {step.gamma for step in steps} == {16, 80, 300}
    assert sum(step.gamma == 80 and step.solution is not None for step in steps) >= 3
    assert look.solution.gamma == 300
    assert look.solution.barycentric.mean() == pytest.approx(NIGHT.mean() / 255, abs=0.01)


def test_cancelling_leaves_the_palette_match(caplog):
    def cancel(step):
        if step.solution is not None and step.gamma >= 64:
            raise StopIteration

    first, second = (
        transfer(DAY, NIGHT, progress=cancel, points=1024, match=kind)
        for kind in ("content", "palette")
    )
    assert delta_e(first, second) < 2
    assert "stopped before the regions" in caplog.text


def test_a_graded_copy_still_comes_back():
    photo = data.coffee()
    assert delta_e(transfer(graded(photo, "cast"), photo, match="content", points=1000), photo) < 1


def test_with_nothing_in_common_it_says_so_and_gives_the_palette_match(caplog):
    face = data.astronaut()[20:220, 130:330]
    np.testing.assert_array_equal(
        transfer(face, NIGHT, **CONTENT), transfer(face, NIGHT, points=1024)
    )
    assert "the palette match is used" in caplog.text


@pytest.mark.parametrize("shape", [(1, 1), (2, 480), (320, 1), (9, 9)])
@pytest.mark.parametrize("role", [0, 1])
def test_tiny_pictures(shape, role):
    pair = [DAY, NIGHT]
    pair[role] = pair[role][: shape[0], : shape[1]]
    assert transfer(*pair, match="content", points=8).shape == pair[0].shape


def test_the_command_says_that_its_table_is_an_approximation(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, pixels in {"day": DAY, "night": NIGHT}.items():
        Image.fromarray(pixels).save(f"{name}.png")
    line = "transfer day.png --target night.png --match content --points 1024 -o a.png --lut a.cube"
    assert main(line.split()) == 0
    np.testing.assert_array_equal(Picture.load("a.png").pixels, night_look().apply(DAY))
    (note,) = capsys.readouterr().err.splitlines()
    assert note.startswith("colorot: a.cube: ")
    assert note.endswith("approximation")


def test_the_palette_match_loads_no_model_and_no_page():
    code = (
        "import sys, colorot, numpy; a = numpy.eye(9);"
        "colorot.transfer(a, a, points=4, backend='cpu');"
        "assert not {'torch', 'safetensors', 'gradio'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
