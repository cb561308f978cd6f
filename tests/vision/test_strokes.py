"""Masks from strokes, on composites whose true mask is known."""

import numpy as np
import pytest
from scenes import foliage, scaled, skyline, town
from scipy import ndimage
from skimage import data

from colorot.color.pixels import as_pixels
from colorot.vision.strokes import mask_from_strokes

BLUE, BRICK = (150, 180, 230), (110, 70, 55)


def stroke(*box):
    """On a 100 by 100 copy of the picture."""
    drawn = np.zeros((100, 100), bool)
    drawn[box] = bool(box)
    return drawn


HIGH, LOW = stroke(slice(8, 12), slice(20, 50)), stroke(slice(88, 92), slice(50, 80))


@pytest.mark.parametrize("not_this", [LOW, stroke()], ids=["two strokes", "one stroke"])
def test_a_skyline_is_followed_at_full_size_with_no_band(not_this):
    truth = skyline(0, 0.5).repeat(4, axis=0).repeat(4, axis=1)
    picture = np.where(
        truth[..., None], np.uint8(BLUE), scaled(town(np.zeros((320, 480)), BLUE, BRICK), 4)
    )
    error = abs(mask_from_strokes(as_pixels(picture), HIGH, not_this) - truth)
    near = ndimage.binary_dilation(truth, iterations=20) & ~ndimage.binary_erosion(
        truth, iterations=20, border_value=1
    )
    assert error[near].mean() < 0.03
    assert error[~near].max() < 0.01


@pytest.mark.parametrize("inverted", [False, True])
def test_sky_between_leaves(inverted):
    truth = foliage((512, 512))
    strokes = (LOW, HIGH) if inverted else (HIGH, LOW)
    mask = mask_from_strokes(as_pixels(town(truth, BLUE, (50, 70, 35)) * np.uint16(257)), *strokes)
    mask = 1 - mask if inverted else mask
    assert abs(mask - truth)[210:300].mean() < 0.04
    assert mask[270:][truth[270:] == 1].mean() > 0.9


def test_a_textured_thing_on_a_textured_ground():
    truth = ~data.horse()
    picture = np.where(
        truth[..., None], data.coffee()[:328, :400] // 2 + (100, 0, 0), data.rocket()[:328, :400]
    )
    body, ground = stroke(slice(35, 45), slice(25, 65)), stroke(slice(3, 8), slice(5, 60))
    mask = mask_from_strokes(as_pixels(picture.astype(np.uint8)), body, ground) > 0.5
    assert (mask & truth).sum() / (mask | truth).sum() > 0.9


def test_a_distant_thing_of_the_same_color_is_left_out():
    picture = town(skyline(0, 0.3), BLUE, BRICK)
    picture[250:280, 50:150] = BLUE
    assert mask_from_strokes(as_pixels(picture), HIGH, LOW)[250:280, 50:150].max() < 0.01


def test_a_flat_picture_is_all_selected_and_no_stroke_is_refused():
    flat = as_pixels(np.full((40, 30), 0.5))
    assert mask_from_strokes(flat, HIGH, stroke()).min() == 1
    with pytest.raises(ValueError, match="needs a stroke"):
        mask_from_strokes(flat, stroke(), LOW)
