import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picture_checks import delta_e
from skimage import data

from colorot import Picture, fit, transfer
from colorot.files.pictures.color_tags import adobe_rgb
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.profiles import convert_pixels
from colorot.matches.summary import PictureSummary, pool
from colorot.picture import as_picture, in_srgb
from colorot.pipeline import fit_look
from colorot.swatches import PALETTES, from_text

CAT, COFFEE, NIGHT = (each[:300, :400] for each in (data.chelsea(), data.coffee(), data.rocket()))
RAMP = np.linspace(0, 1, 512)[None, :, None] * np.ones((32, 1, 3))
SWATCHES = ["#264653", "#2a9d8f", "#e9c46a", "#f4a261", "#e76f51"]


def test_a_set_gets_the_look_of_its_pictures_side_by_side_whatever_their_sizes():
    pooled, joined = (
        fit(each, NIGHT) for each in ([CAT[::2, ::2], COFFEE], np.hstack([CAT, COFFEE]))
    )
    assert delta_e(pooled.apply(CAT), joined.apply(CAT)) < 1.5
    assert delta_e(transfer(CAT, NIGHT), joined.apply(CAT)) > 3


def test_targets_have_equal_mass():
    moved = fit(CAT, [COFFEE[::4, ::4], NIGHT]).solution.barycentric
    expected = (COFFEE.mean(axis=(0, 1)) + NIGHT.mean(axis=(0, 1))) / 2
    assert 255 * moved.mean(axis=0) == pytest.approx(expected, abs=1.5)


def test_a_set_may_mix_profiles():
    wide = as_picture(Decoded(convert_pixels(COFFEE, None, adobe_rgb()), adobe_rgb()), "wide")
    mixed, plain = fit([Picture(CAT), wide], NIGHT), fit([CAT, COFFEE], NIGHT)
    assert delta_e(in_srgb(mixed.apply(wide)).pixels, plain.apply(COFFEE)) < 2
    assert delta_e(mixed.apply(Picture(CAT)).pixels, plain.apply(CAT)) < 2


def test_a_pools_memory_does_not_grow_with_its_size():
    one, peaks = PictureSummary.of(data.astronaut(), None, 256, "source"), []
    for count in 30, 90:  # the small copies fill their shared room from about 23 pictures on
        tracemalloc.start()
        pool((replace(one, samples=one.samples + 0) for _ in range(count)), count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("name", [*PALETTES, ",".join(SWATCHES), "#808080", "#c00,#00c"])
def test_swatches_give_a_smooth_ramp_and_no_flat_zones(name):

    row = fit_look(RAMP, from_text(name), points=256).apply(RAMP)[16]
    assert abs(np.diff(row, axis=0)).max() < 4 / 255
    assert np.diff((row @ [0.25, 0.65, 0.1])[::32]).min() > 0.01


def test_swatches_lend_their_colors():
    red, green, blue = (
        transfer(CAT, ["#001030", "#3060a0", "#c0e0ff"]).transpose(2, 0, 1).astype(int)
    )
    assert ((blue > green) & (green > red)).mean() > 0.99


@settings(max_examples=15)
@given(st.lists(st.integers(0, 2**24 - 1).map("#{:06x}".format), min_size=1, max_size=6))
def test_any_swatches_give_a_picture(codes):
    result = transfer(CAT[::8, ::8] / 255, codes, points=64)
    assert np.isfinite(result).all() and result.std() > 0.01


@pytest.mark.parametrize(
    ("source", "target", "options", "cause"),
    [
        ([], CAT, {}, "source must hold at least one"),
        (CAT, ["teel"], {}, "target must list colors.*'teel'"),
        (CAT, SWATCHES, {"match": "scene"}, "needs a picture"),
        (CAT, SWATCHES, {"target_mask": CAT}, "target_mask needs a picture"),
        ([CAT, CAT], CAT, {"match": "content"}, "not a set"),
    ],
)
def test_refusals(source, target, options, cause):
    with pytest.raises(ValueError, match=cause):
        fit(source, target, **options)
