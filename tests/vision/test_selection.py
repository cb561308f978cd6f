"""Masks from taps and strokes, on composites whose true mask is known."""

import numpy as np
import pytest
from scenes import foliage, scaled, skyline, town
from scipy import ndimage
from skimage import data

import colorot
from colorot.color.pixels import NO_MASK, as_pixels
from colorot.vision import selection
from colorot.vision.selection import Stroke

BLUE, BRICK = (150, 180, 230), (110, 70, 55)
HIGH, LOW = ((0.2, 0.1), (0.5, 0.1)), ((0.5, 0.9), (0.8, 0.9))


def mask_from_strokes(pixels, inside, outside):
    strokes = [Stroke(True, 0.015, inside), Stroke(False, 0.015, outside)]
    return selection.mask_from_strokes(pixels, NO_MASK, [each for each in strokes if each.points])


@pytest.mark.parametrize("not_this", [LOW, ()], ids=["two strokes", "one stroke"])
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
    assert mask[270:][truth[270:] == 1].mean() > 0.8


def test_a_textured_thing_on_a_textured_ground():
    truth = ~data.horse()
    picture = np.where(
        truth[..., None], data.coffee()[:328, :400] // 2 + (100, 0, 0), data.rocket()[:328, :400]
    )
    body, ground = ((0.27, 0.4), (0.63, 0.4)), ((0.05, 0.05), (0.6, 0.05))
    mask = mask_from_strokes(as_pixels(picture.astype(np.uint8)), body, ground) > 0.5
    assert (mask & truth).sum() / (mask | truth).sum() > 0.9


def test_a_distant_thing_of_the_same_color_is_left_out():
    picture = town(skyline(0, 0.3), BLUE, BRICK)
    picture[250:280, 50:150] = BLUE
    assert mask_from_strokes(as_pixels(picture), HIGH, LOW)[250:280, 50:150].max() < 0.01


def test_a_flat_picture_is_all_selected_and_no_stroke_is_refused():
    flat = as_pixels(np.full((40, 30), 0.5))
    assert mask_from_strokes(flat, HIGH, ()).min() == 1
    assert mask_from_strokes(flat, (), LOW).max() == 0
    with pytest.raises(ValueError, match="needs a tap or a stroke"):
        mask_from_strokes(flat, (), ())


@pytest.mark.model
def test_a_tap_selects_a_thing_of_many_colors_and_more_taps_add_and_take_away():
    photo = data.stereo_motorcycle()[0]
    places = {
        "tank": (0.55, 0.4),
        "wheel": (0.8, 0.62),
        "floor": (0.5, 0.95),
        "shelf": (0.85, 0.12),
    }

    def selected(inside, outside=()):
        mask = colorot.select(photo, [places[k] for k in inside], [places[k] for k in outside])
        assert (mask.shape, mask.min(), mask.max()) == (photo.shape[:2], 0, 1)
        height, width = mask.shape
        return {
            k for k, (x, y) in places.items() if mask[int(y * height), int(x * width) + 12] > 0.5
        }

    assert selected(["tank"]) == {"tank", "wheel"}
    assert selected(["tank", "floor"]) == {"tank", "wheel", "floor"}
    assert selected(["tank"], ["wheel"]) == {"tank"}
    assert selected([], ["floor"]) == {"tank", "wheel", "shelf"}


@pytest.mark.parametrize("shape", [(1, 1), (1, 50, 3), (900, 2, 4)])
def test_any_picture_can_be_tapped_in_its_corners(shape):
    photo = np.random.default_rng(0).integers(1, 256, shape, np.uint8)
    mask = colorot.select(photo, [(0, 0), (1, 1)])
    assert mask.shape == shape[:2] and mask.min() >= 0 and mask.max() > 0


@pytest.mark.parametrize(
    ("inside", "outside", "words"),
    [
        ([], [], "inside must hold at least one point"),
        ((0.5, 0.1), [], "inside must be a list of points"),
        ([(0.5, 0.1)], [(320, 40)], r"outside must hold shares .* got \(320, 40\)"),
        ([(np.nan, 0)], [], "inside must hold shares"),
    ],
)
def test_bad_points_are_named(inside, outside, words):
    with pytest.raises(ValueError, match=words):
        colorot.select(data.rocket(), inside, outside=outside)
