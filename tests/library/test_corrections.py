"""The sliders, the pins and the exact color."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picture_checks import QUICK, delta_e, lab
from PIL import Image, ImageColor
from skimage import color, data

from colorot import Look, Picture, fit, transfer
from colorot.cli import main
from colorot.files.pictures import color_tags
from colorot.files.pictures.profiles import convert_pixels
from colorot.swatches import from_text

PERSON, NIGHT = data.astronaut()[::2, ::2], data.rocket()[::2, ::2]
SLIDERS = ["exposure", "shadows", "highlights", "warmth", "tint", "saturation"]
RAMP = np.linspace(0, 1, 256)[None, :, None] * np.ones((2, 1, 3))
FIXES = {"exposure": 0.5, "warmth": -0.3, "pins": [("#de6a40", "#2060c0"), ("#c8a88c", None)]}
CODES = st.tuples(*[st.integers(0, 255)] * 3).map(lambda levels: f"#{bytes(levels).hex()}")


@pytest.fixture(scope="module")
def look():
    return fit(PERSON, NIGHT, **QUICK)


@pytest.fixture(scope="module")
def neutral(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "neutral.cube"
    rows = (f"{k & 1} {k >> 1 & 1} {k >> 2}" for k in range(8))
    path.write_text("\n".join(["LUT_3D_SIZE 2", *rows]))
    return Look.load(path).adjusted(smooth=0)


def patch(code):
    return np.full((4, 4, 3), ImageColor.getrgb(code)) / 255


def test_corrections_at_zero_change_no_bit(look):
    undone = look.adjusted(**FIXES).adjusted(**dict.fromkeys(SLIDERS, 0), pins=[])
    for controls in {}, {"strength": 0.6, "keep_lightness": 0.3}:
        np.testing.assert_array_equal(
            undone.apply(PERSON, **controls), look.apply(PERSON, **controls)
        )


@pytest.mark.parametrize("stops", [-3, -1, 0.5, 1, 2])
def test_exposure_is_in_stops_and_highlights_do_not_clip(neutral, stops):
    before, after = (
        color.rgb2xyz(each)[0, :, 1]
        for each in (RAMP, neutral.adjusted(exposure=stops).apply(RAMP))
    )
    assert np.log2(after[64] / before[64]) == pytest.approx(stops, abs=0.2)
    assert after[235] < after[250] < 1


@pytest.mark.parametrize("sign", [1, -1])
def test_each_slider_does_what_its_name_says(neutral, sign):
    def moves(name, picture=RAMP):
        return sign * (lab(neutral.adjusted(**{name: 0.5 * sign}).apply(picture)) - lab(picture))[0]

    dark, middle, light = 50, 128, 205
    assert moves("shadows")[dark, 0] > 5 > 1 > abs(moves("shadows")[light, 0])
    assert moves("highlights")[light, 0] > 5 > 1 > abs(moves("highlights")[dark, 0])
    assert moves("warmth")[middle, 2] > 8 > 1 > abs(moves("warmth")[middle, 0])
    assert moves("tint")[middle, 1] > 5 > 1 > abs(moves("tint")[middle, 0])
    assert moves("saturation", patch("#6080a0"))[0, 2] < -6
    assert abs(moves("saturation")).max() < 0.1


@settings(max_examples=40)
@given(st.floats(-3, 3), *[st.floats(-1, 1)] * 5)
def test_a_gray_ramp_keeps_rising_without_a_step(neutral, exposure, a, b, c, d, e):
    values = dict(zip(SLIDERS, (exposure, a, b, c, d, e), strict=True))
    steps = np.diff(lab(neutral.adjusted(**values).apply(RAMP))[0, :, 0])
    assert steps.min() > -0.01 and steps.sum() > 15
    assert steps.max() < 100 / 255 * 12


@settings(max_examples=30)
@given(CODES, CODES | st.none(), st.sampled_from([0, 0.7, 1, 1.4]))
def test_a_pin_lands_whatever_else_is_set(look, old, new, strength):
    fixed = look.adjusted(pins=[(old, new)], strength=strength, exposure=0.4, keep_lightness=0.5)
    assert delta_e(fixed.apply(patch(old)), patch(new or old)) < 1.5


def test_pins_that_lie_close_each_land_and_far_colors_stay(look):
    pins = [("#c0392b", "#f2c200"), ("#c8583a", None), ("#4a7d2c", "navy"), ("#d0d0d0", "#ffe0c0")]
    fixed = look.adjusted(pins=pins)
    for old, new in pins:
        assert delta_e(fixed.apply(patch(old)), patch(new or old)) < 1.5
    for far in "#2050c0", "#30b0c0", "#a040c0", "#404040", "black":
        assert delta_e(fixed.apply(patch(far)), look.apply(patch(far))) < 0.1


@pytest.mark.parametrize("behind", ["white", "gray", "black"])
def test_shades_follow_a_pin_and_leave_no_fringe(neutral, behind):
    fixed, red = neutral.adjusted(pins=[("#c0392b", "#2b8040")]), patch("#c0392b")[:1, :1]
    shades = lab(fixed.apply(red * np.linspace(0.4, 1.25, 20)[:, None]))[0]
    assert (shades[:, 1] < -15).all() and (np.diff(shades[:, 0]) > 0).all()
    edge = red + np.linspace(0, 1, 50)[:, None] * (patch(behind)[:1, :1] - red)
    assert lab(fixed.apply(edge))[..., 1].max() < 0.15 * lab(red)[0, 0, 1]


@pytest.mark.model
def test_a_pin_wins_over_kept_skin():
    cheek = f"#{bytes(np.median(PERSON[59:65, 99:126], axis=(0, 1)).astype(np.uint8)).hex()}"
    look = fit(PERSON, NIGHT, match="auto", **QUICK).adjusted(pins=[(cheek, "#80b0e0")])
    assert look._transform.skin.kept > 0.3
    assert delta_e(look.apply(patch(cheek)), patch("#80b0e0")) < 1.5


def test_a_pin_names_srgb_colors_in_any_space(look, tmp_path):
    wide = color_tags.make_profile(color_tags.PROPHOTO, 1.8)
    pixels = np.rint(255 * convert_pixels(patch("#c0392b").astype(np.float32), None, wide))
    Image.fromarray(pixels.astype(np.uint8)).save(tmp_path / "wide.png", icc_profile=wide)
    photo = Picture.load(tmp_path / "wide.png")
    result = look.adjusted(pins=[("#c0392b", "#2b8040")]).apply(photo).pixels / np.float32(255)
    assert delta_e(convert_pixels(result, wide, None).clip(0, 1), patch("#2b8040")) < 1.5


def test_corrections_stay_editable_in_a_whole_look_and_go_into_tables(look, tmp_path):
    fixed = look.adjusted(**FIXES, strength=0.8)
    fixed.save(tmp_path / "a.colorot")
    loaded = Look.load(tmp_path / "a.colorot")
    for each in loaded, pickle.loads(pickle.dumps(fixed)), copy.deepcopy(fixed):
        assert each.adjustments == fixed.adjustments
        np.testing.assert_array_equal(each.apply(PERSON), fixed.apply(PERSON))
    plain = loaded.adjusted(exposure=0, warmth=0, pins=[])
    np.testing.assert_array_equal(plain.apply(PERSON), look.apply(PERSON, strength=0.8))
    for name in "a.cube", "a.png", "a.xmp":
        fixed.bake(PERSON).save(tmp_path / name)
        found = Look.load(tmp_path / name).apply(PERSON, smooth=0)
        assert delta_e(found, fixed.apply(PERSON)) < 1.5 < 8 < delta_e(found, plain.apply(PERSON))


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        ({"exposure": 3.5}, ValueError, "exposure must be from -3 to 3"),
        ({"tint": float("nan")}, ValueError, "tint must be from -1 to 1"),
        ({"pins": "#c0392b"}, TypeError, "pins must be a list of pairs"),
        ({"pins": [("#c0392b", "red", "blue")]}, TypeError, "a pin must be like"),
        ({"pins": [("#c0392", None)]}, ValueError, "got '#c0392'"),
        ({"pins": [(f"#0000{k:02x}", None) for k in range(33)]}, ValueError, "at most 32"),
    ],
)
def test_bad_corrections_are_named(look, changes, kind, words):
    with pytest.raises(kind, match=words):
        look.adjusted(**changes)


def test_the_command_takes_corrections_and_a_mask(look, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mask = np.broadcast_to(np.arange(256) < 100, (256, 256))
    for name, pixels in {"a": PERSON, "b": NIGHT, "mask": mask, "wide": mask[:20]}.items():
        Image.fromarray(pixels).save(f"{name}.png")
    options = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in QUICK.items())
    flags = "--exposure 0.5 --warmth -0.3 --pin #de6a40=#2060c0 --pin c8a88c"
    first = f"transfer a.png --target b.png {options} {flags} --lut a.colorot -o 1.png"
    assert main(first.split()) == 0
    second = "apply a.colorot a.png --mask mask.png -o 2.png --pin="
    assert main(second.split()) == 0
    fixed = look.adjusted(**FIXES)
    expected = fixed.apply(PERSON), fixed.adjusted(pins=[]).apply(PERSON, mask=mask)
    for name, wanted in zip(("1.png", "2.png"), expected, strict=True):
        np.testing.assert_array_equal(Picture.load(name).pixels, wanted)
    for flags, words in ("--mask wide.png", "wide.png: --mask"), ("--pin rde", "--pin must"):
        assert main(f"apply a.colorot a.png {flags} -o 3.png".split()) == 1
        assert words in capsys.readouterr().err


@pytest.mark.parametrize("match", ["palette", "auto"])
@pytest.mark.parametrize(
    ("cloth", "wanted"),
    [
        ("#e8e4dc", "#14213d"),
        ("#26262c", "#ffd700"),
        ("#b03028", "#0057b8"),
        ("#3050a0", "#909090"),
    ],
)
def test_one_color_and_a_mask_give_that_color_with_its_folds(match, cloth, wanted):
    folds = 5 * np.sin(np.arange(120) / 4)[:, None] * np.cos(np.arange(256) / 30)
    source, mask = PERSON / 255, np.broadcast_to(np.arange(256)[:, None] >= 136, (256, 256))
    source[136:] = color.lab2rgb(lab(patch(cloth))[0, 0] + folds[..., None] * (1, 0, 0))
    result = transfer(source, [wanted], source_mask=mask, match=match, **QUICK)
    found = lab(result[136:])
    assert color.deltaE_ciede2000(np.median(found, axis=(0, 1)), lab(patch(wanted))[0, 0]) < 1
    assert np.polyfit(folds.ravel(), found[..., 0].ravel(), 1)[0] > 0.6
    np.testing.assert_array_equal(result[:136], source[:136])


@pytest.mark.parametrize(
    "text",
    [
        "FF8800 000080",
        "#ff8800\r\n#000080\r\n",
        "ff8800-000080",
        "rgb(255, 136, 0), rgb(0 0 128)",
        "#F80; Navy;",
        "rgba(255, 136, 0, 1) hsl(240deg 100% 25.1%)",
        '["#ff8800", "#000080ff"]',
    ],
)
def test_colors_are_read_as_they_are_pasted(text):
    assert from_text(text).colors == ((255, 136, 0), (0, 0, 128))


def test_no_typed_color_is_dropped():
    assert from_text("black, white, #990000").colors == ((0, 0, 0), (255, 255, 255), (153, 0, 0))
    with pytest.raises(ValueError, match="got 'autumn'"):
        from_text("autumn,#336699")
