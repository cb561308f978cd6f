"""Masks from taps and strokes, on composites whose true mask is known."""

import numpy as np
import pytest
from scenes import foliage, scaled, skyline, town
from scipy import ndimage
from skimage import data

import colorot
from colorot.color.pixels import NO_MASK, as_pixels
from colorot.vision import selection
from colorot.vision.outlines import onto_edges
from colorot.vision.patches import Patches
from colorot.vision.selection import Stroke
from colorot.vision.smoothing import as_lab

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


def towers():
    """Clutter under a sky that pales toward its roofs, and where that sky is."""
    tops = np.array([200, 120, 215, 130, 205, 200, 110, 220, 125, 200, 195, 205]).repeat(40)
    is_sky = np.arange(320)[:, None] < tops
    haze = np.interp(np.arange(320), (130, 200), (0, 1))[:, None, None]
    sky, clutter = (1 - haze) * BLUE + haze * (235, 215, 195), data.stereo_motorcycle()[0]
    return np.where(is_sky[..., None], sky, clutter[60:380, :480]).astype(np.uint8), is_sky


@pytest.mark.model
@pytest.mark.parametrize("tap", [(0.3, 0.1), (0.87, 0.585)], ids=["high", "just above a roof"])
def test_a_tap_anywhere_in_a_sky_selects_it_down_to_the_roofs(tap):
    picture, is_sky = towers()
    is_wrong = (colorot.select(picture, [tap]) > 0.5) != is_sky
    assert is_wrong[is_sky].mean() < 0.005 and is_wrong[~is_sky].mean() < 0.01


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(
    ("color", "is_marked", "joins"),
    [
        (BLUE, False, True),
        ((180, 200, 235), False, True),  # a cloud, like the one higher up
        ((130, 155, 200), False, False),  # a hill, like the one in the town
        (BLUE, True, False),
    ],
    ids=["sky", "cloud", "hill", "marked"],
)
def test_a_pocket_joins_the_side_that_it_opens_into(color, is_marked, joins, inverted):
    picture, chosen = np.full((160, 240, 3), BRICK), np.zeros((160, 240), bool)
    picture[:90], chosen[:90] = BLUE, True
    picture[10:40, 20:200], picture[135:155, 20:200] = (180, 200, 235), (130, 155, 200)
    picture[pocket := np.s_[90:120, 100:120]] = color
    marked, expected = np.zeros_like(chosen), chosen.copy()
    marked[110, 110], expected[pocket] = is_marked, joins
    moved = onto_edges(chosen ^ inverted, as_lab(np.float32(picture / 255)), marked)
    assert np.count_nonzero(moved ^ inverted != expected) < 30


def test_a_subtracting_tap_frees_a_small_thing_in_the_colors_of_its_ground(monkeypatch):
    picture, kinds = data.stereo_motorcycle()[0][:320, -480:].copy(), np.ones((320, 480), int)
    picture[:112], kinds[:112] = data.astronaut()[::4, :480][:112] // 2 + np.uint8([0, 40, 120]), 0
    picture[thing := np.s_[256:288, 304:336]] = data.brick()[:64:2, :64:2, None] * (1.2, 0.8, 0.6)
    kinds[thing] = 2
    # As the model sees it: the thing is a part of the ground, with something of its own.
    features = np.float32([[1, 0, 0], [0, 1, 0], [0, 0.9, 0.44]])[kinds[8::16, 8::16]]
    monkeypatch.setattr(selection, "find_patches", lambda _: Patches(features, features))
    before, after = (colorot.select(picture, [(0.45, 0.75)], out) for out in ([], [(0.66, 0.85)]))
    assert before[thing].mean() > 0.9 and after[thing].mean() < 0.15
    assert after[kinds == 1].mean() > 0.95


@pytest.mark.parametrize("offset", [0, 0.01])
def test_a_tap_that_is_subtracted_again_leaves_nothing(offset):
    strokes = [Stroke(True, 0.02, ((0.3, 0.1),)), Stroke(False, 0.02, ((0.3 + offset, 0.1),))]
    assert not selection.select(np.full((60, 90, 3), BLUE, np.uint8), strokes, False).any()


@pytest.mark.parametrize("shape", [(1, 1), (1, 50, 3), (900, 2, 4)])
def test_any_picture_can_be_tapped_in_its_corners(shape):
    photo = np.random.default_rng(0).integers(1, 256, shape, np.uint8)
    mask = colorot.select(photo, [(0, 0), (1, 1)])
    assert colorot.select(photo, [(0, 0)], [(1, 1)]).shape == shape[:2]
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
