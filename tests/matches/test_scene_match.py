"""Two shots of one scene."""

import imagecodecs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picture_checks import GRADES, QUICK, delta_e, graded, with_alpha
from PIL import Image
from scipy import ndimage
from skimage import data

from colorot import Picture, fit, transfer
from colorot.cli import main

PHOTO = data.astronaut()
LEFT = PHOTO[:, :340]
SCENE = {"match": "scene", "points": 1024}


def other_framing(photo=PHOTO):
    turned = Image.fromarray(photo[:, 150:]).rotate(4, Image.Resampling.BICUBIC)
    return np.asarray(turned.resize((240, 320), Image.Resampling.LANCZOS, (20, 40, 344, 472)))


@pytest.mark.parametrize("grade", GRADES)
def test_another_framing_gives_the_original_back(grade):
    assert delta_e(transfer(graded(LEFT, grade), other_framing(), **SCENE), LEFT) < 1


def test_forced_proportions_spoil_the_palette_match_here():
    assert delta_e(transfer(graded(LEFT, "cast"), other_framing(), **QUICK), LEFT) > 3


def test_parallax():
    left, right, _ = data.stereo_motorcycle()
    result = transfer(graded(left[:, :520], "faded"), right[:, 200:], **SCENE)
    assert delta_e(result, left[:, :520]) < 1.5


def test_things_that_moved_count_for_nothing():
    target = PHOTO.copy()
    target[300:480, 40:260], target[20:140, 330:500] = data.coffee()[:180, :220], (0, 200, 60)
    assert delta_e(transfer(graded(PHOTO, "log"), target, **SCENE), PHOTO) < 1


def test_a_repainted_thing_does_not_tint_the_rest():
    is_suit = PHOTO[..., 0] > 1.7 * PHOTO[..., 1] + 20.0
    edit = graded(np.where(is_suit[..., None], PHOTO[..., ::-1], PHOTO), "cast")
    rest = ~ndimage.binary_dilation(is_suit, iterations=4)
    assert is_suit.mean() > 0.1
    assert delta_e(transfer(edit, PHOTO, **SCENE)[rest], PHOTO[rest]) < 1


def test_a_color_chart_in_two_places_is_learned_from_alone():
    patches = np.random.default_rng(3).integers(30, 235, (4, 6, 3))
    chart = np.pad(
        patches.repeat(36, 1).repeat(36, 0).reshape(4, 36, 6, 36, 3),
        [(0, 0), (5, 5), (0, 0), (5, 5), (0, 0)],
        constant_values=20,
    ).reshape(184, 276, 3)
    first, second = data.rocket().copy(), data.coffee().copy()
    first[200:384, 40:316] = second[60:244, 250:526] = ndimage.gaussian_filter(chart, (0.7, 0.7, 0))
    look = fit(graded(first, "cast"), second, **SCENE)
    assert look.match == "scene"
    assert delta_e(look.apply(graded(first, "cast")), first) < 2


@settings(max_examples=20)
@given(st.integers(0, 999), st.sampled_from([64, 128, 300]))
def test_two_masked_skies_share_no_view(seed, side):
    rng, rows = np.random.default_rng(seed), np.linspace(0, 1, side)[:, None] * np.ones(side)
    skies = [
        (
            0.2
            + 0.6 * rows
            + ndimage.gaussian_filter(rng.normal(0, 0.004 * side, rows.shape), side / 20)
        ).clip(0, 1)
        for _ in range(2)
    ]
    look = fit(*skies, source_mask=rows < 0.6, target_mask=rows < 0.6, match="scene", points=8)
    assert look.match == "palette"


def test_an_edit_that_no_transport_could_find():
    edit = PHOTO[..., [1, 0, 2]]
    assert delta_e(transfer(PHOTO, edit, **SCENE), edit) < 1


def test_masks_alpha_and_depth():
    hidden = np.arange(340) >= 300
    source = graded(LEFT, "dark") * np.uint16(257)
    source = with_alpha(np.where(hidden[:, None], 0, source), ~hidden * 65535)
    target, spoiled = other_framing().copy(), np.zeros((320, 240), bool)
    spoiled[:100] = True
    target[spoiled] = target[spoiled, ::-1]
    result = transfer(source, target, target_mask=~spoiled, **SCENE)
    np.testing.assert_array_equal(result[:, hidden], source[:, hidden])
    assert delta_e(result[:, ~hidden], LEFT[:, ~hidden]) < 1.5


def test_the_targets_profile_is_honored(tmp_path):
    wide, srgb = (imagecodecs.cms_profile(name) for name in ("adobergb", "srgb"))
    pixels = imagecodecs.cms_transform(PHOTO, srgb, wide, colorspace="rgb", outcolorspace="rgb")
    Image.fromarray(other_framing(pixels)).save(tmp_path / "wide.png", icc_profile=wide)
    result = transfer(graded(LEFT, "dark"), Picture.load(tmp_path / "wide.png"), **SCENE)
    assert delta_e(result, LEFT) < 1


def test_the_solver_gets_its_settings_and_one_table_holds_the_result():
    source = graded(LEFT, "cast")
    look = fit(source, other_framing(), match="scene", points=300, gamma_f=2000)
    assert (look.solution.barycentric.shape, look.solution.gamma) == ((300, 3), 2000)
    assert delta_e(look.bake(source).apply(source, smooth=0), look.apply(source)) < 0.3


def watermarked(photo):
    photo = photo[:300, :450].copy()
    photo[-60:, -120:] = data.text()[:60, :120, None]
    return photo


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (data.coffee(), data.chelsea()),
        (data.rocket(), PHOTO),
        (data.brick(), data.grass()),
        (watermarked(data.coffee()), watermarked(data.chelsea())),
        (np.full((80, 80), 9, np.uint8), np.full((80, 80), 200, np.uint8)),
        (PHOTO[:1, :1], PHOTO),
        (PHOTO[:40], PHOTO[:, :33, 0].T[::-1]),
    ],
    ids=["things", "scenes", "textures", "one watermark", "flat", "one pixel", "strips"],
)
def test_with_no_shared_view_it_says_so_and_gives_the_palette_match(source, target, caplog):
    result = transfer(source, target, match="scene", **QUICK)
    np.testing.assert_array_equal(result, transfer(source, target, **QUICK))
    assert caplog.messages == ["source: shares no view with target; the palette match is used"]


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, pixels in {
        "a": graded(LEFT, "cast"),
        "b": other_framing(),
        "c": data.coffee(),
    }.items():
        Image.fromarray(pixels).save(f"{name}.png")
    line = "transfer a.png c.png --target b.png --match scene -o out"
    assert main(line.split()) == 0
    assert delta_e(Picture.load("out/a.png").pixels, LEFT) < 1
    (note,) = capsys.readouterr().err.splitlines()
    assert note.startswith("colorot: c.png: shares no view with b.png")


def test_an_unknown_match_is_refused():
    with pytest.raises(ValueError, match=r"match must be one of .*'palette', 'scene'"):
        transfer(PHOTO, PHOTO, match="sky")
