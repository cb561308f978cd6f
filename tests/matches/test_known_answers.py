"""A photo is spoiled by a known grade, so the right result is known."""

import numpy as np
import pytest
from picture_checks import GRADES, delta_e, detail, graded, jpeg, lab
from scipy import ndimage
from skimage import data

from colorot import Look, fit, transfer

PHOTO, OTHER = data.astronaut()[::2, ::2], data.rocket()[::2, ::2]


def chroma(picture):
    return np.linalg.norm(lab(picture)[..., 1:], axis=-1)


@pytest.mark.parametrize("grade", GRADES)
def test_a_graded_copy_gets_its_colors_and_detail_back(grade):
    result = transfer(graded(PHOTO, grade), PHOTO)
    assert delta_e(result, PHOTO) < 1
    assert detail(result) == pytest.approx(detail(PHOTO), rel=0.05)


def test_12_bits_in_a_16_bit_array_are_brought_back():
    assert delta_e(transfer(PHOTO * np.uint16(16), PHOTO), PHOTO) < 1


@pytest.mark.parametrize("grade", ["dark", "faded"])
def test_restored_contrast_does_not_depend_on_the_target_being_the_original(grade):
    results = (transfer(source, data.coffee()) for source in (graded(PHOTO, grade), PHOTO))
    assert detail(next(results)) > 0.9 * detail(next(results))


@pytest.mark.parametrize("grade", GRADES)
def test_a_saved_look_mends_another_photo_with_that_grade(grade, tmp_path):
    source = graded(PHOTO, grade)
    fit(source, PHOTO).bake(source).save(tmp_path / "look.cube")
    result = Look.load(tmp_path / "look.cube").apply(graded(OTHER, grade), smooth=0)
    assert delta_e(result, OTHER) < 2.5


@pytest.mark.parametrize("smooth", [0, 1])
def test_a_gray_target_gives_gray_on_any_photo(smooth):
    look = fit(OTHER, data.camera(), points=512)
    for photo in OTHER, data.coffee(), 255 - data.colorwheel():  # black corners would be spared
        assert chroma(look.apply(photo, smooth=smooth)).max() < 1


def test_a_sepia_target_gives_sepia_on_any_photo():
    def sepia(gray):
        return gray[..., None] ** np.array([0.8, 1, 1.35])

    look = fit(OTHER, sepia(data.camera() / 255), points=512)
    for photo in OTHER, data.coffee():
        result = look.apply(photo) / 255
        assert delta_e(result, sepia(result[..., 1])) < 2


def test_a_flat_background_stays_flat_beside_a_dark_subject():
    background = data.horse()
    source = np.where(background[..., None], np.uint8([200, 220, 240]), np.uint8([40, 30, 30]))
    result = transfer(source, data.rocket(), points=512)
    assert np.ptp(result[background], axis=0).max() <= 1
    assert np.ptp(result[~background], axis=0).max() <= 1


def test_sky_between_leaves_gets_the_color_of_the_open_sky():
    rng = np.random.default_rng(0)
    gaps = ndimage.gaussian_filter(rng.normal(size=(300, 400)), 1) > 0.4
    gaps[:150] = True
    source = np.where(gaps[..., None], [0.6, 0.7, 0.9], [0.1, 0.15, 0.05])
    source = source + rng.normal(0, 0.004, source.shape)
    result = transfer(source, data.coffee(), points=512)
    between, above = result[200:][gaps[200:]], result[:100].reshape(-1, 3)
    np.testing.assert_allclose(between.mean(axis=0), above.mean(axis=0), atol=0.01)


def smooth_sky():
    down, across = np.mgrid[:240, :320] / 320
    sky = np.dstack([0.45 + 0.2 * down, 0.6 + 0.15 * down + 0.03 * across, 0.9 - 0.05 * down])
    return np.vstack([(sky * 255).round().astype(np.uint8), data.coffee()[:160, :320]])


def test_jpeg_blocks_are_not_stretched():
    source = jpeg(smooth_sky(), 30)
    look = fit(source, PHOTO, points=1024)
    before, plain, clean = (
        np.linalg.norm(np.diff(picture[:200].astype(float), axis=0), axis=2)[7::8].mean()
        for picture in (source, look.apply(source, smooth=0), look.apply(source))
    )
    assert plain > 2 * before
    assert clean < 1.2 * before


def test_a_baked_look_does_not_band_on_a_smooth_sky():
    source = smooth_sky()
    result = fit(source, PHOTO, points=1024).bake(source).apply(source, smooth=0)
    assert abs(np.diff(result[:240].astype(int), axis=0)).max() <= 3
