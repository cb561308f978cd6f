"""The target's look, and not its things."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from picture_checks import delta_e, jpeg, lab
from skimage import color, data

from colorot import Look, fit, transfer
from colorot.color.lab import from_lab, to_lab

pytestmark = pytest.mark.model

BIKE, CAT, NIGHT = data.stereo_motorcycle()[0], data.chelsea(), data.rocket()
GRAYS = np.linspace(0, 1, 256)[None, :, None] * np.ones(3)


def faded(photo):
    """Green-gray, with lifted blacks."""
    colors = photo / 255
    colors = 0.7 * colors + 0.3 * colors.mean(axis=2, keepdims=True)
    return (255 * (colors * (0.72, 0.74, 0.7) + (0.12, 0.19, 0.15))).round().astype(np.uint8)


def test_lab_agrees_with_scikit_image():
    colors = np.random.default_rng(0).random((500, 3))
    np.testing.assert_allclose(to_lab(colors), color.rgb2lab(colors), atol=0.03)
    np.testing.assert_allclose(from_lab(to_lab(colors)), colors, atol=1e-4)


def test_within_a_shoot_the_look_comes_over():
    left, right = np.array_split(BIKE, 2, axis=1)
    errors = [
        delta_e(each, faded(left)) for each in (transfer(left, faded(right), match="grade"), left)
    ]
    assert errors[0] < 0.35 * errors[1]


def test_a_face_that_fills_the_middle_tones_is_not_taken_for_a_cast():
    ramp = np.linspace(0, 1, 96)[:, None, None] * np.ones((96, 1))
    skin, shirt = (0.3 + 0.55 * ramp) * (1, 0.66, 0.53), (0.8 + 0.2 * ramp) * np.ones(3)
    result = transfer(color.gray2rgb(data.camera()), np.hstack([skin, shirt]), match="grade")
    tint, own = (np.linalg.norm(lab(each)[..., 1:], axis=2) for each in (result, skin))
    assert tint.max() < own.mean() / 2


def test_between_strangers_things_keep_their_colors():
    target = faded(data.astronaut())
    result = transfer(BIKE, faded(NIGHT), match="grade")
    is_red = BIKE[..., 0] > 2.5 * BIKE[..., 1:].max(axis=2) + 30.0
    red, green, blue = result[is_red].mean(axis=0)
    assert red > 1.5 * max(green, blue)
    errors = [delta_e(transfer(BIKE, target, match=m), faded(BIKE)) for m in ("grade", "palette")]
    assert errors[0] < min(0.85 * errors[1], 0.4 * delta_e(BIKE, faded(BIKE)))


def test_a_subject_that_fills_a_range_of_tones_is_no_cast():
    red = (data.camera()[..., None] * np.array([0.9, 0.12, 0.15])).astype(np.uint8)
    before, after = (lab(each)[..., 1].mean() for each in (red, transfer(red, BIKE, match="grade")))
    assert after > 0.8 * before


def test_a_picture_is_left_alone_by_itself():
    assert delta_e(transfer(BIKE, BIKE, match="grade"), BIKE) < 2


@pytest.mark.parametrize("tone", [(1, 1, 1), (1, 0.85, 0.6)], ids=["gray", "sepia"])
def test_a_target_without_colors_drains_them(tone):
    result = transfer(BIKE / 255, data.camera()[..., None] / 255 * tone, match="grade")
    off_line = result - result.mean(axis=2, keepdims=True) * np.divide(tone, np.mean(tone))
    assert abs(off_line[result[..., 0] < 0.8]).mean() < 0.004


def test_it_is_exactly_its_saved_table(tmp_path):
    look = fit([CAT, BIKE], [faded(NIGHT), faded(BIKE)], match="grade")
    look.save(tmp_path / "a.cube")
    saved = Look.load(tmp_path / "a.cube")
    assert (look.match, saved.match) == ("grade", None)
    assert abs(saved.apply(NIGHT, smooth=0).astype(int) - look.apply(NIGHT)).max() <= 1


@pytest.mark.parametrize(
    "target", [CAT, NIGHT, BIKE // 4, faded(BIKE), ["#264653", "#e9c46a"]], ids=range(5)
)
def test_tones_keep_their_order(target):
    light = lab(fit(BIKE, target, match="grade").apply(GRAYS))[0, ::16, 0]
    assert np.diff(light).min() > 0


def test_the_solvers_settings_reach_every_round():
    steps = []
    left, right = np.array_split(BIKE, 2, axis=1)
    sharp = transfer(left, right, match="grade", progress=steps.append, gamma_f=300, q=5)
    assert [step.gamma for step in steps if step.solution] == [16, 80, 300] * 4
    assert delta_e(sharp, transfer(left, right, match="grade", gamma_f=16)) > 1


@settings(max_examples=12)
@given(
    *[arrays(np.uint8, st.tuples(*[st.integers(1, 9)] * 2, st.just(3)))] * 2, st.integers(1, 300)
)
@pytest.mark.parametrize("match", ["grade", "auto"])
def test_any_small_pictures(match, source, target, points):
    result = transfer(source / 255, target, match=match, points=points)
    assert result.shape == source.shape and np.isfinite(result).all()


def test_no_match_needs_torch():
    code = (
        "import sys; sys.modules['torch'] = None; import colorot; from skimage import data;"
        "a = data.coffee()[::2, ::2];"
        "print(*(colorot.fit(a[:, :150], a[:, 150:], match=m).match for m in ('auto', 'content')))"
    )
    printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout
    assert printed.split() == [b"grade", b"content"]


def test_a_thing_in_another_color_is_not_repainted():
    red = data.stereo_motorcycle()[0]
    hsv = color.rgb2hsv(red)
    is_paint = (hsv[..., 1] > 0.5) & (abs(hsv[..., 0] - 0.5) > 0.46)
    hsv[is_paint, 0] = (hsv[is_paint, 0] + 0.12) % 1
    result = transfer(red / 255 * (0.88, 0.94, 1), color.hsv2rgb(hsv)[:, ::-1], match="grade")
    wanted, found = ((color.rgb2lab(each)[is_paint] @ (0, 1, 1j)).mean() for each in (red, result))
    assert abs(np.angle(found / wanted, deg=True)) < 8 and abs(found / wanted) > 0.8


def dressed(photo, where, hue, saturation):
    hsv = color.rgb2hsv(photo)
    hsv[where, 0], hsv[where, 1] = hue, saturation * hsv[where, 1]
    return color.hsv2rgb(hsv)


def share_kept(source, result, where):
    before, after = ((color.rgb2lab(each)[where] @ (0, 1, 1j)).mean() for each in (source, result))
    return (after / before).real


@pytest.mark.parametrize("hue", [0.33, 0.52, 0.8], ids=["green", "turquoise", "purple"])
def test_vivid_clothes_keep_their_color_beside_beige_ones(hue):
    person = data.astronaut()[::2, ::2]
    is_suit = (color.rgb2hsv(person)[..., 1] > 0.5) & (np.arange(256)[:, None] > 115)
    source, target = dressed(person, is_suit, hue, 1), dressed(person, is_suit, 0.08, 0.3)[:, ::-1]
    assert share_kept(source, transfer(source, target, match="grade"), is_suit) > 0.7


@pytest.mark.parametrize("match", ["grade", "auto"])
@pytest.mark.parametrize("hues", [(0.33, 0), (0, 0.33), (0.14, 0.62)], ids=str)
def test_a_product_keeps_its_color_beside_one_of_another_color(match, hues):
    y, x = np.mgrid[-1:1:200j, -1:1:200j]
    ball, cone = x**2 + y**2 < 0.45, (abs(y) < 0.7) & (abs(x) < 0.4 + 0.2 * y)
    source, target = (
        dressed(np.where(shape[..., None], shade * (0.9, 0.14, 0.14), 0.94), shape, hue, 1)
        for shape, shade, hue in zip(
            (ball, cone),
            (0.5 + each[:200, :200, :1] / 510 for each in (CAT, NIGHT)),
            hues,
            strict=True,
        )
    )
    assert share_kept(source, transfer(source, target, match=match), ball) > 0.7


@pytest.mark.parametrize("tint", [(1, 0.8, 0.1), (0.9, 0.12, 0.2), (0.2, 0.7, 0.1)], ids=str)
def test_a_photo_with_no_gray_gives_one_grade_however_it_was_saved(tint):
    photo = ((60 + 0.75 * CAT[::4, ::4]) * tint).astype(np.uint8)
    copies = photo, jpeg(photo, 85), photo[3:, 3:]
    as_source = [fit(each, NIGHT[::2, ::2], match="grade").apply(photo) for each in copies]
    as_target = [transfer(NIGHT[::2, ::2], each, match="grade") for each in copies]
    for first, *others in as_source, as_target:
        assert max(delta_e(first, other) for other in others) < 2


@pytest.mark.model
@pytest.mark.parametrize("power", [2.2, 0.5], ids=["darker", "lighter"])
def test_other_surroundings_in_a_shoot_leave_a_face_about_as_light(power):
    person, cheeks = data.astronaut() / 255, np.s_[118:130, 197:253]
    y, x = np.ogrid[:512, :512]
    target = np.where(np.hypot(y - 115, x - 225)[..., None] < 70, person, person**power)
    result = transfer((person * (0.9, 1, 1.1)).clip(0, 1), target[:, ::-1], match="grade")
    lightness, wanted = (color.rgb2lab(each[cheeks])[..., 0].mean() for each in (result, person))
    assert lightness == pytest.approx(wanted, abs=5)
