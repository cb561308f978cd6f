"""Skin stays skin."""

import numpy as np
import pytest
from picture_checks import QUICK, delta_e, lab
from PIL import Image
from scenes import scaled
from skimage import color, data

from colorot import Look, Picture, fit, transfer
from colorot.cli import main

pytestmark = pytest.mark.model

PHOTO = data.astronaut()
CHEEKS = np.s_[118:130, 197:253]
GREEN = (data.camera()[::2, ::2, None] * np.array([0.3, 1, 0.6])).astype(np.uint8)
HEAD = np.s_[10:190, 140:310]


def turn(before, after):
    """Of the mean color's CIELAB hue, in degrees."""
    old, new = (lab(each).reshape(-1, 3).mean(axis=0) @ [0, 1, 1j] for each in (before, after))
    return abs(np.angle(new / old, deg=True))


def saturation(picture):
    return color.rgb2hsv(picture)[..., 1].mean()


def with_complexion(tone):
    """The head alone is given another tone."""
    photo = PHOTO.copy()
    photo[HEAD] = photo[HEAD] * np.array(tone)
    return photo


@pytest.mark.parametrize("tone", [(1, 1, 1), (0.8, 0.68, 0.55), (0.42, 0.33, 0.28)], ids=str)
def test_skin_of_any_tone_keeps_its_color_while_the_rest_takes_the_look(tone):
    photo = with_complexion(tone)
    look = fit(photo, GREEN, **QUICK)
    free, kept = look.apply(photo), look.apply(photo, keep_skin=1)
    assert turn(photo[CHEEKS], free[CHEEKS]) > 50
    assert turn(photo[CHEEKS], kept[CHEEKS]) < 8
    assert saturation(kept[CHEEKS]) == pytest.approx(saturation(photo[CHEEKS]), abs=0.04)
    is_cool = photo[..., 2] > photo[..., 0] + 12.0
    assert is_cool.mean() > 0.02
    assert abs(kept.astype(int) - free)[is_cool].mean() < 0.5


@pytest.mark.parametrize("cast", [(1, 0.35, 0.55), (0.2, 0.85, 1)], ids=["pink", "cyan"])
@pytest.mark.parametrize("tone", [(1, 1, 1), (0.42, 0.33, 0.28)], ids=["light", "dark"])
def test_auto_leaves_no_stain_where_skin_fades_to_gray(tone, cast):
    photo = with_complexion(tone)
    look = fit(photo, data.rocket() / 255 * 0.4 + 0.6 * np.array(cast), match="auto", **QUICK)
    cheek = photo[CHEEKS].mean(axis=(0, 1)) / 255
    fading = np.linspace(cheek, np.full(3, cheek.mean()), 12)[None]
    before, after = (
        abs(np.diff(each @ [0, 1, 1j] / (each[..., 0] + 16)))
        for each in (lab(fading), lab(look.apply(fading, smooth=0)))
    )
    assert (after / before).max() < 3.5


def test_half_way():
    look, photo = fit(PHOTO, GREEN, **QUICK), PHOTO / 255
    free, half, kept = (look.apply(photo, keep_skin=share, smooth=0) for share in (0, 0.5, 1))
    np.testing.assert_allclose(half, (free + kept) / 2, atol=1e-5)


@pytest.mark.parametrize("match", ["palette", "content", "scene"])
def test_nobody_gets_the_reference_persons_complexion(match):
    dark = with_complexion((0.42, 0.33, 0.28))
    result = transfer(dark, PHOTO[:, 10:], match=match, keep_skin=1, **QUICK)
    own, got, other = (lab(each)[CHEEKS][..., 0].mean() for each in (dark, result, PHOTO))
    assert abs(got - own) < 0.25 * (other - own)


def test_skin_follows_the_pictures_light():
    dim = PHOTO // 3
    assert delta_e(transfer(dim, PHOTO, keep_skin=1, **QUICK)[CHEEKS], PHOTO[CHEEKS]) < 3


def test_several_and_small_faces():
    group = np.tile(data.rocket(), (2, 2, 1))[:600, :900].copy()
    cheeks = []
    for left, factor in (20, 1), (300, 0.5), (600, 0.22):
        head = scaled(PHOTO[HEAD], factor)
        group[100 : 100 + len(head), left : left + head.shape[1]] = head
        rows, columns = (np.array(span) * factor for span in ((106, 122), (57, 113)))
        cheeks.append(np.s_[slice(*(100 + rows).astype(int)), slice(*(left + columns).astype(int))])
    result = transfer(group, GREEN, keep_skin=1, **QUICK)
    assert max(turn(group[each], result[each]) for each in cheeks) < 12


def test_one_color_gets_one_result_wherever_it_lies():
    photo = np.hstack([PHOTO, PHOTO[::-1, ::-1][:, :400]])  # no face is found upside down
    result = transfer(photo, GREEN, keep_skin=1, smooth=0, **QUICK)
    np.testing.assert_array_equal(result[::-1, :511:-1], result[:, 112:512])


def test_a_set_learns_from_all_its_faces_and_stays_one_table():
    hand = np.tile(PHOTO[CHEEKS], (20, 5, 1))
    look = fit([hand, data.rocket(), data.coffee(), PHOTO], GREEN, **QUICK)
    alone, whole = (look.apply(each, keep_skin=1, smooth=0) for each in (hand, PHOTO))
    np.testing.assert_array_equal(alone[:12, :56], whole[CHEEKS])
    assert turn(hand, alone) < 8 < 50 < turn(hand, look.apply(hand))


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (PHOTO, data.camera()),
        (data.coffee(), GREEN),
        (data.rocket(), GREEN),
        (PHOTO[:3, :2], GREEN),
    ],
    ids=["gray target", "wood", "no face", "tiny"],
)
def test_where_it_changes_nothing(source, target):
    look = fit(source, target, **QUICK)
    np.testing.assert_array_equal(look.apply(source, keep_skin=1), look.apply(source))


def test_both_commands_and_the_baked_table(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, pixels in {"a": PHOTO, "b": GREEN}.items():
        Image.fromarray(pixels).save(f"{name}.png")
    line = "transfer a.png --target b.png --points 256 --keep-skin 1 -o kept.png --lut kept.cube"
    assert main(line.split()) == 0
    assert not capsys.readouterr().err
    fit(PHOTO, GREEN, points=256).bake(PHOTO).save("free.cube")
    assert main(["apply", "free.cube", "a.png", "--keep-skin", "1", "-o", "applied.png"]) == 0
    for name in "kept.png", "applied.png":
        assert turn(PHOTO[CHEEKS], Picture.load(name).pixels[CHEEKS]) < 8
    saved = Look.load("kept.cube").apply(PHOTO, smooth=0)
    assert turn(PHOTO[CHEEKS], saved[CHEEKS]) < 8
    assert delta_e(saved, Picture.load("kept.png").pixels) < 1
