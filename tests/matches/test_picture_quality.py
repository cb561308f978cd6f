"""How the result looks, and what the controls do to it."""

from concurrent.futures import ThreadPoolExecutor

import imagecodecs
import numpy as np
import pytest
import tifffile
from picture_checks import QUICK, SOURCE, TARGET, delta_e, lab, look, palette_distance
from PIL import Image
from scipy.interpolate import RegularGridInterpolator
from skimage import data

from colorot import Picture, fit, transfer
from colorot.color.tables.color_map import PlainFit
from colorot.matches.summary import PictureSummary


def reduced(picture, factor):
    return np.asarray(Image.fromarray(picture).reduce(factor))


def test_the_palette_moves_to_the_targets():
    default = fit(SOURCE, TARGET)
    before = palette_distance(SOURCE, TARGET)
    assert palette_distance(default.apply(SOURCE, smooth=0), TARGET) < 0.05 * before
    assert palette_distance(default.apply(SOURCE), TARGET) < 0.25 * before


def test_the_same_inputs_give_the_same_picture_in_any_thread():
    with ThreadPoolExecutor(2) as pool:
        for result in pool.map(lambda _: transfer(SOURCE, TARGET, **QUICK), range(2)):
            np.testing.assert_array_equal(result, look().apply(SOURCE))


@pytest.mark.parametrize("cost", ["l2sq", "l1"])
def test_a_picture_matched_to_itself_hardly_changes(cost):
    own = fit(TARGET, TARGET, cost=cost)
    assert delta_e(own.apply(TARGET), TARGET) < 1
    assert delta_e(own.apply(TARGET, smooth=0), TARGET) < 1


def test_a_cloud_has_the_pictures_proportions_and_invents_no_color():
    stripes = np.tile(np.eye(3)[[0, 0, 0, 2]], (512, 256, 1))
    cloud = PictureSummary.of(stripes, None, 64, "source").cloud(64, None)
    red, blue = (abs(cloud - np.eye(3)[[[0], [2]]]).max(axis=2) == 0).sum(axis=1)
    assert red in (47, 48)
    assert blue in (15, 16)


def test_a_table_learns_a_smooth_map_and_carries_it_on():
    def grade(colors):
        return 0.1 + 0.8 * colors[:, ::-1] ** 1.5

    rng = np.random.default_rng(0)
    seen, unseen = rng.random((4000, 3)), rng.random((500, 3))
    table = RegularGridInterpolator(
        [np.linspace(0, 1, 33)] * 3, PlainFit(seen, grade(seen)).table.values
    )
    assert abs(table(unseen) - grade(unseen)).mean() < 0.005


def test_smoothing_holds_noise_back():
    rng = np.random.default_rng(0)
    sky = np.linspace(0.45, 0.55, 200)[:, None, None] + rng.normal(0, 0.004, (200, 200, 3))
    stretch = fit(sky, TARGET, **QUICK)
    plain, half, smooth = (
        np.diff(stretch.apply(sky, smooth=s), axis=1).std() / np.diff(sky, axis=1).std()
        for s in (0, 0.5, 1)
    )
    assert plain > half > smooth
    assert plain > 3
    assert smooth < 1.2


@pytest.mark.parametrize("smooth", [0, 1])
def test_a_16_bit_ramp_keeps_its_levels_and_gets_no_bands(smooth):
    ramp = np.tile(np.linspace(0, 65535, 4096).astype(np.uint16), (16, 1))
    row = transfer(ramp, TARGET, smooth=smooth, points=1024)[8].astype(int)
    assert len(np.unique(row[:, 1])) > 3000
    assert abs(np.diff(row, axis=0)).max() < 257  # one 8-bit level


def test_an_8_bit_ramp_gets_no_bands():
    ramp = np.tile(np.arange(256, dtype=np.uint8).repeat(4), (64, 1))
    row = transfer(ramp, TARGET, points=1024)[32].astype(int)
    assert abs(np.diff(row, axis=0)).max() <= 3


def test_a_reduced_copy_gives_the_reduced_result():
    photo = data.rocket()[:424]
    full, small = (transfer(p, TARGET, points=1024) for p in (photo, reduced(photo, 2)))
    assert delta_e(reduced(full, 2), small) < 1.5


def test_strength_blends_from_the_source_bit_for_bit():
    source = SOURCE / 255
    untouched = look().apply(SOURCE, strength=0, keep_lightness=1)
    np.testing.assert_array_equal(untouched, SOURCE)
    assert not np.shares_memory(untouched, SOURCE)
    expected = 0.75 * source + 0.25 * look().apply(source)
    np.testing.assert_allclose(look().apply(source, strength=0.25), expected, atol=2e-7)


@pytest.mark.parametrize("share", [0.5, 1])
def test_keep_lightness_gives_up_chroma_before_hue(share):
    source = SOURCE / 255
    result = look().apply(source, keep_lightness=share)
    before, free, kept = lab(source), lab(look().apply(source)), lab(result)
    assert abs(kept - (share * before + (1 - share) * free))[..., 0].max() < 0.05
    wanted, got = (colors[..., 1] + 1j * colors[..., 2] for colors in (free, kept))
    inside = ((result > 0.01) & (result < 0.99)).all(axis=2)
    assert 0.3 < inside.mean() < 1
    assert abs(got - wanted)[inside].max() < 0.1
    assert (abs(got) < abs(wanted) + 0.1).all()
    colored = abs(got) > 3
    assert abs(np.angle(got[colored] / wanted[colored], deg=True)).max() < 1


def test_keep_lightness_in_a_wide_gamut_profile(tmp_path):
    primaries = (0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001)
    prophoto = imagecodecs.cms_profile(
        "rgb", whitepoint=(0.3457, 0.3585), primaries=primaries, gamma=1.8
    )

    def lightness(pixels):
        y = pixels**1.8 @ [0.26832, 0.71512, 0.01656]  # ProPhoto, adapted to D65 as sRGB is
        return np.where(y > 0.008856, 116 * np.cbrt(y) - 16, 903.3 * y)

    tifffile.imwrite(
        tmp_path / "wide.tif", np.float32(SOURCE / 255), photometric="rgb", iccprofile=prophoto
    )
    source = Picture.load(tmp_path / "wide.tif")
    free, kept = (
        abs(lightness(result.pixels) - lightness(source.pixels))
        for result in (transfer(source, TARGET, points=256, keep_lightness=k) for k in (0, 1))
    )
    assert free.mean() > 3
    assert kept.max() < 0.2
