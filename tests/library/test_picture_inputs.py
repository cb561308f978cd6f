"""What counts as a picture or a mask, and what comes back."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from picture_checks import QUICK, SOURCE, TARGET, look, palette_distance, with_alpha
from PIL import Image

from colorot import fit, transfer

LEFT = np.broadcast_to(np.arange(128) < 64, (120, 128))
NOISE = np.random.default_rng(0).integers(0, 256, SOURCE.shape, np.uint8)


@pytest.mark.parametrize(
    ("dtype", "white"), [("u2", 65535), (">u2", 65535), ("f2", 1), ("f4", 1), ("f8", 1)]
)
def test_every_dtype_gives_the_same_picture_in_that_dtype(dtype, white):
    source = (SOURCE.astype(float) * white / 255).astype(dtype)
    result = transfer(source, TARGET, **QUICK)
    assert (result.dtype, result.shape) == (source.dtype, source.shape)
    difference = abs(result.astype(float) * 255 / white - look().apply(SOURCE))
    assert difference.max() < (3 if dtype == "f2" else 0.51)
    np.testing.assert_array_equal(look().apply(source, strength=0), source)


@pytest.mark.parametrize("channels", [(), (1,)])
def test_gray_comes_back_as_rgb_with_color(channels):
    gray = SOURCE[..., 1]
    result = transfer(gray.reshape(gray.shape + channels), TARGET, **QUICK)
    np.testing.assert_array_equal(result, transfer(np.dstack([gray] * 3), TARGET, **QUICK))
    assert result[..., 0].mean() > result[..., 2].mean() + 50


def test_a_gray_target_takes_the_color_away():
    result = transfer(SOURCE, TARGET[..., 1], smooth=0, **QUICK)
    assert np.ptp(result, axis=2).mean() < 0.1 * np.ptp(SOURCE, axis=2).mean()


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "La", "P", "PA", "RGB", "RGBA", "RGBa", "RGBX", "CMYK", "YCbCr", "HSV"]
)
def test_pillow_modes(mode):
    has_alpha = mode[-1] in "Aa"
    image = Image.fromarray(SOURCE).convert(mode.upper() if has_alpha else mode)
    expected = np.asarray(image.convert("RGBA" if has_alpha else "RGB"))
    np.testing.assert_array_equal(look().apply(image.convert(mode)), look().apply(expected))


@pytest.mark.parametrize("dtype", ["<u2", ">u2", "i4", "f4"])
def test_deep_pillow_images_stay_deep(dtype):
    gray = SOURCE[..., 1] * (np.float32(1 / 255) if dtype == "f4" else np.uint16(257))
    result = look().apply(Image.fromarray(gray.astype(dtype)))
    np.testing.assert_array_equal(result, look().apply(gray), strict=True)


def test_a_pillow_transparency_key_becomes_alpha():
    image = Image.fromarray(SOURCE[..., 1])
    image.info["transparency"] = 0
    np.testing.assert_array_equal(look().apply(image)[..., 3] == 0, SOURCE[..., 1] == 0)


@pytest.mark.parametrize(
    "view", [SOURCE[::-1, ::2], np.asfortranarray(SOURCE), np.broadcast_to(SOURCE[0], (9, 128, 3))]
)
def test_strided_and_read_only_arrays(view):
    copy, view = view.copy(), view.view()
    view.flags.writeable = False
    result = transfer(view, TARGET, **QUICK)
    np.testing.assert_array_equal(result, transfer(copy, TARGET, **QUICK))
    np.testing.assert_array_equal(view, copy)
    assert result.flags.writeable
    assert copy.flags.writeable


@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 1), (30, 20)])
def test_a_flat_picture_takes_the_targets_mean(shape):
    result = transfer(np.full((*shape, 3), 90, np.uint8), TARGET, **QUICK)
    assert abs(result - TARGET.mean(axis=(0, 1))).max() < 1


def test_a_target_of_one_pixel_is_a_swatch():
    result = transfer(SOURCE, np.array([[[200, 100, 50]]], np.uint8), smooth=0)
    np.testing.assert_array_equal(result, transfer(SOURCE, ["#c86432"], smooth=0))


@pytest.mark.parametrize("smooth", [0, 1])
def test_two_colors_go_to_two_colors(smooth):
    source = np.where(LEFT[..., None], [40, 40, 40], [200, 200, 200]).astype(np.uint8)
    target = np.where(LEFT[..., None], [250, 220, 130], [10, 30, 90]).astype(np.uint8)
    result = transfer(source, target, smooth=smooth, **QUICK)
    np.testing.assert_allclose(result[60, [0, -1]], target[60, [-1, 0]], atol=1)


@settings(max_examples=15)
@given(st.data(), st.sampled_from([0, 0.5, 1]), st.integers(1, 40))
def test_any_tiny_pictures_give_a_picture(data, amount, points):
    shapes = st.tuples(st.integers(1, 6), st.integers(1, 6), st.just(3))
    source, target = (data.draw(arrays(float, shapes, elements=st.floats(0, 1))) for _ in range(2))
    result = transfer(source, target, smooth=amount, keep_lightness=amount, points=points)
    assert result.shape == source.shape
    assert 0 <= result.min() <= result.max() <= 1


def test_alpha_is_kept_and_hidden_colors_count_for_nothing():
    alpha = LEFT * NOISE[..., 0]
    hidden = alpha == 0
    plain = with_alpha(SOURCE, alpha)
    noisy = with_alpha(np.where(hidden[..., None], NOISE, SOURCE), alpha)
    first, second = (transfer(source, TARGET, **QUICK) for source in (plain, noisy))
    np.testing.assert_array_equal(first[~hidden], second[~hidden])
    np.testing.assert_array_equal(second[hidden], noisy[hidden])
    np.testing.assert_array_equal(second[..., 3], alpha)
    np.testing.assert_array_equal(*(transfer(TARGET, target, **QUICK) for target in (plain, noisy)))


def test_a_source_mask_chooses_what_is_matched_and_changed():
    result = transfer(SOURCE, TARGET, source_mask=LEFT, smooth=0, **QUICK)
    np.testing.assert_array_equal(result[~LEFT], SOURCE[~LEFT])
    assert palette_distance(result[LEFT], TARGET) < 3
    other = np.where(LEFT[..., None], SOURCE, NOISE)
    first, second = (transfer(s, TARGET, source_mask=LEFT, **QUICK) for s in (SOURCE, other))
    np.testing.assert_array_equal(first[LEFT], second[LEFT])


def test_a_target_mask_chooses_where_colors_come_from():
    result = transfer(TARGET, SOURCE, target_mask=~LEFT, smooth=0, **QUICK)
    assert palette_distance(result, SOURCE[~LEFT]) < 0.3 * palette_distance(result, SOURCE[LEFT])


@pytest.mark.parametrize("role", ["source", "target"])
@pytest.mark.parametrize(("black", "white"), [(1, 255), (16, 235), (2, 60)])
def test_a_nearly_black_ground_gives_no_colors_to_the_match(role, black, white):
    thing = np.zeros(LEFT.shape, bool)
    thing[20:40, 20:40] = True
    pair = (SOURCE, TARGET) if role == "source" else (TARGET, SOURCE)
    clean, lifted = (
        fit(*pair, **{f"{role}_mask": np.where(thing, white, ground).astype(np.uint8)}, **QUICK)
        for ground in (0, black)
    )
    np.testing.assert_array_equal(lifted.apply(pair[0]), clean.apply(pair[0]))


def test_a_soft_mask_blends():
    source, mask = SOURCE / 255, np.tile(np.linspace(0, 1, 128), (120, 1))
    expected = source + mask[..., None] * (look().apply(source, smooth=0) - source)
    np.testing.assert_allclose(look().apply(source, smooth=0, mask=mask), expected, atol=1e-6)


@pytest.mark.parametrize(
    "mask",
    [
        LEFT[::4, ::4],
        LEFT.repeat(3, axis=0).repeat(3, axis=1) * np.uint16(65535),
        Image.fromarray(LEFT),
        with_alpha(np.full_like(SOURCE, 255), LEFT * 255),
    ],
    ids=["smaller", "larger", "pillow", "cut-out"],
)
def test_masks_of_other_sizes_and_kinds(mask):
    result = look().apply(SOURCE, smooth=0, mask=mask)
    np.testing.assert_array_equal(result[:, :60], look().apply(SOURCE, smooth=0)[:, :60])
    np.testing.assert_array_equal(result[:, 68:], SOURCE[:, 68:])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"source": "photo.jpg"}, TypeError, "source must be a NumPy array or .* got str"),
        ({"target": TARGET.astype(int)}, TypeError, "target must be uint8, .* got int64"),
        ({"source": SOURCE * 1.0}, ValueError, r"source must hold floats in 0\.\.1, got 0 to 255"),
        ({"source": np.full((2, 2), np.nan)}, ValueError, "source must be finite"),
        ({"target": TARGET[:0]}, ValueError, "target must hold at least one pixel"),
        ({"source": SOURCE.transpose(2, 0, 1)}, ValueError, "source must have shape"),
        ({"source": with_alpha(SOURCE, 0)}, ValueError, "source is wholly transparent"),
        ({"source_mask": LEFT & ~LEFT}, ValueError, "source_mask must select something"),
        ({"target_mask": LEFT}, ValueError, "target_mask must have the shape .* 150 x 100"),
        (
            {"source": with_alpha(SOURCE, LEFT), "source_mask": ~LEFT},
            ValueError,
            "source_mask selects no visible pixel",
        ),
        ({"strength": 1.6}, ValueError, "strength must be from 0 to 1.5"),
        ({"smooth": -1}, ValueError, "smooth must be from 0 to 1"),
        ({"keep_lightness": "1"}, TypeError, "keep_lightness must be a number"),
        ({"points": 0}, ValueError, "points must be from 1 to 131,072"),
        ({"points": 2**17 + 1}, ValueError, "points must be from 1 to 131,072"),
        ({"points": 64.0}, TypeError, "points must be a whole number"),
        ({"gamma": 5}, TypeError, "unknown option 'gamma'"),
        ({"q": 1}, ValueError, "q must be"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, error, message):
    with pytest.raises(error, match=message):
        transfer(**{"source": SOURCE, "target": TARGET, **arguments})


def test_points_and_solver_options_reach_the_solver():
    solution = fit(SOURCE, TARGET, points=np.uint8(77), gamma_f=100).solution
    assert (solution.barycentric.shape, solution.gamma) == ((77, 3), 100)


def test_a_mask_blends_every_band_of_a_large_picture():
    photo = np.tile(SOURCE, (6, 4, 1))
    mask = np.zeros(photo.shape[:2], np.uint8, order="F")
    mask[350:500, 100:356], mask[-1, -1] = np.arange(256), 255
    fitted = fit(SOURCE, TARGET, **QUICK)
    whole, found = (fitted.apply(photo, smooth=0, mask=each) for each in (None, mask))
    assert abs(photo + mask[..., None] / 255 * (whole - 1.0 * photo) - found).max() <= 1
    np.testing.assert_array_equal(found[mask == 0], photo[mask == 0])
