"""A strength above 1, and `keep_color`."""

import numpy as np
import pytest
from picture_checks import QUICK, SOURCE, lab, look
from skimage import data

from colorot import Look, fit

PHOTO, GRAYS = SOURCE / 255, np.linspace(0, 1, 256)[None, :, None] * np.ones(3)


@pytest.fixture
def brighter(tmp_path):
    rows = (f"{v} {v} {v}" for v in np.linspace(0, 1, 33) ** 0.6)
    (tmp_path / "a.cube").write_text("\n".join(["LUT_1D_SIZE 33", *rows]))
    return Look.load(tmp_path / "a.cube")


def test_more_strength_goes_on_the_same_way(brighter):
    whole, more = (brighter.apply(GRAYS, strength=s, smooth=0) - GRAYS for s in (1, 1.5))
    np.testing.assert_allclose(more[0, 30:150], 1.5 * whole[0, 30:150], rtol=0.03)


def test_it_eases_into_the_gamut_and_has_no_step_at_1():
    dim = PHOTO * 0.5
    restoring = fit(dim, PHOTO, **QUICK)
    whole, just_over, more = (restoring.apply(dim, strength=s) for s in (1, 1.001, 1.5))
    assert abs(just_over - whole).max() < 0.004
    assert (dim + 1.5 * (whole - dim) > 1).mean() > 0.1
    assert (more > 0.998).mean() < (whole > 0.99).mean() + 0.005
    assert more.mean() > whole.mean() + 0.05


def test_black_and_white_does_not_turn_into_opposite_hues():
    result = fit(SOURCE, data.camera(), **QUICK).apply(PHOTO, strength=1.5)
    assert np.ptp(result, axis=2).max() < 0.01


def test_keep_color_changes_only_the_light():
    before, free, kept = map(lab, (PHOTO, look().apply(PHOTO), look().apply(PHOTO, keep_color=1)))
    assert abs(kept - free)[..., 0].max() < 0.1
    assert np.median(abs(kept - before)[..., 1:]) < 0.1 < 3 < np.median(abs(free - before)[..., 1:])
    np.testing.assert_allclose(
        look().apply(PHOTO, keep_color=1, keep_lightness=1), PHOTO, atol=0.003
    )


def test_both_are_baked():
    controls = {"strength": 1.4, "keep_color": 0.5}
    baked = look().bake(PHOTO, **controls).apply(PHOTO, smooth=0)
    assert abs(baked - look().apply(PHOTO, **controls)).mean() < 0.005


@pytest.mark.parametrize(("name", "value"), [("strength", 1.51), ("keep_color", 1.1)])
def test_their_limits(name, value):
    with pytest.raises(ValueError, match=name):
        look().apply(PHOTO, **{name: value})
