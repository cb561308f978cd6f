"""Paint chips, grainless skies, and art of a few colors."""

import numpy as np
import pytest
from picture_checks import QUICK, delta_e, jpeg
from PIL import Image
from scipy.ndimage import gaussian_filter
from skimage import data

from colorot import transfer

CUP = data.coffee()[::2, ::2]
CHIP = np.full((64, 64, 3), (40, 90, 160), np.uint8)


@pytest.mark.parametrize("noise", [0, 3])
@pytest.mark.parametrize("match", ["palette", "auto", "content"])
def test_a_paint_chip_acts_as_its_swatch(noise, match, caplog):
    chip = np.random.default_rng(0).normal(CHIP, noise).round().astype(np.uint8)
    expected = transfer(CUP, ["#285aa0"], match="auto" if match == "auto" else "palette", **QUICK)
    assert delta_e(transfer(CUP, chip, match=match, **QUICK), expected) < 0.3
    assert "target: it is flat color, and is used as swatches" in caplog.messages


def test_a_strip_of_chips_acts_as_its_swatches():
    codes = ["#264653", "#2a9d8f", "#e76f51", "#e9c46a"]
    strip = np.hstack([np.asarray(Image.new("RGB", (200, 100), code)) for code in codes])
    assert delta_e(transfer(CUP, jpeg(strip, 90), **QUICK), transfer(CUP, codes, **QUICK)) < 1


def test_a_flat_source_still_takes_a_chips_color():
    assert abs(transfer(CHIP // 3, CHIP, **QUICK).astype(int) - CHIP).max() <= 2


@pytest.mark.parametrize("size", [600, 1500])
@pytest.mark.parametrize("target", [CUP, data.rocket()], ids=["cup", "night"])
def test_a_grainless_sky_gets_no_rings(size, target):
    distances = np.hypot(*np.mgrid[: size // 2, :size] / size + 0.2)[..., None]
    sky = ((200, 215, 240) - distances * (50, 35, 15)).round().astype(np.uint8)

    def rings(smooth):
        result, scale = transfer(sky, target, smooth=smooth, **QUICK)[..., 0] * 1.0, size // 100
        ripple = gaussian_filter(result, 1) - gaussian_filter(result, scale)
        return np.quantile(abs(ripple[5 * scale : -5 * scale, 5 * scale : -5 * scale]), 0.99)

    assert rings(1) < 1.5 < 2.5 < rings(0)


@pytest.mark.parametrize("colors", [4, 16, 100])
@pytest.mark.parametrize("match", ["palette", "content"])
def test_each_color_of_flat_art_stays_one_color(colors, match):
    art = (
        Image.fromarray(CUP[::3, ::3]).quantize(colors).resize((500, 335), Image.Resampling.NEAREST)
    )
    result = transfer(np.asarray(art.convert("RGB")), CUP[:, ::-1, ::-1], match=match, **QUICK)
    for number in np.unique(art):
        assert np.ptp(result[np.asarray(art) == number], axis=0).max() == 0
