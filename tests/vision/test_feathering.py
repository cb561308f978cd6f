"""A feather softens seams, and stops at the picture's edges."""

import numpy as np
import pytest
from picture_checks import QUICK, TARGET
from scenes import skyline, town

import colorot
from colorot.vision.feathering import feathered

IS_SKY = skyline(0, 0.5)
PICTURE = town(IS_SKY, (200, 215, 230), (110, 70, 55))


@pytest.mark.parametrize("feather", [0.1, 1])
@pytest.mark.parametrize("scale", [1, 3])
def test_no_halo_is_drawn_on_either_side_of_a_roof(feather, scale):
    picture, is_sky = (each.repeat(scale, 0).repeat(scale, 1) for each in (PICTURE, IS_SKY))
    soft = feathered(picture, is_sky * np.uint8(255), feather) / 255
    assert soft[is_sky].min() > 0.97 and soft[~is_sky].max() < 0.1


@pytest.mark.parametrize("scale", [1, 3])
def test_a_seam_in_a_plain_area_becomes_a_ramp_as_wide_at_any_size(scale):
    picture, mask = (each.repeat(scale, 0).repeat(scale, 1) for each in (PICTURE, IS_SKY))
    mask[:, 240 * scale :] = False
    widths = []
    for feather in 0.25, 1:
        row = feathered(picture, mask * np.uint8(255), feather)[40 * scale] / 255
        widths.append(np.mean((row > 0.1) & (row < 0.9)))
        assert -0.2 / scale < np.diff(row).min() and np.diff(row).max() < 0.01
    assert widths == pytest.approx([0.025, 0.1], rel=0.25)


def test_the_match_stays_as_it_was():
    sharp = IS_SKY * np.uint8(255)
    before, after = (
        colorot.transfer(PICTURE, TARGET, source_mask=mask, **QUICK).astype(int)
        for mask in (sharp, feathered(PICTURE, sharp, 1))
    )
    assert abs(after - before)[IS_SKY].mean() < 1


@pytest.mark.parametrize(("shape", "dtype"), [((1, 1, 3), "u1"), ((900, 2, 4), "u2")])
def test_a_full_mask_stays_full_on_any_picture(shape, dtype):
    mask = np.full(shape[:2], 255, np.uint8)
    assert np.array_equal(feathered(np.full(shape, 99, dtype), mask, 1), mask)
