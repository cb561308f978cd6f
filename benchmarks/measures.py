"""How good a recolored picture is. The filter widths suit sRGB pictures of 400 to 1,100 pixels.

Leaving the picture alone wins all but `palette`, so the four measures are read together.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from skimage.color import deltaE_ciede2000, rgb2lab

from benchmarks.datasets import Rgb
from colorot.arrays import Floats

PIXELS, AXES, QUANTILES = 2**15, 128, 512
SSIM_SIGMA, SSIM_C2 = 1.5, (0.03 * 100) ** 2  # L* runs to 100
GRAIN_BAND, MOTTLE_BAND = (0, 2), (4, 16)  # Gaussian widths in pixels
CALM_SHARE = 0.3


class Scores(NamedTuple):
    palette: float  # sliced 2-Wasserstein distance to the target in CIELAB; lower is closer
    structure: float  # SSIM's contrast-structure term of L* against the source; 1 is untouched
    grain: float  # gain of fine noise where the source is flat; 1 is untouched
    mottle: float  # gain of broad patches where the source is smooth; 1 is untouched


class Judge:
    """Scores results for one source and target, which it analyzes only once."""

    def __init__(self, source: Rgb, target: Rgb) -> None:
        self._source = rgb2lab(source)
        self._target = rgb2lab(target)
        self._bands = [_CalmBand(self._source, *band) for band in (GRAIN_BAND, MOTTLE_BAND)]

    def score(self, result: Rgb) -> Scores:
        lab = rgb2lab(result)
        palette = palette_distance(lab, self._target)
        structure = _contrast_structure(self._source[..., 0], lab[..., 0])
        return Scores(palette, structure, *(band.gain(lab) for band in self._bands))


def palette_distance(first: Floats, second: Floats) -> float:
    """Between CIELAB colors. A random axis sees a third of a squared distance."""
    return float(np.sqrt(3 * np.square(_quantiles(first) - _quantiles(second)).mean()))


def mean_palette_distance(first: Floats, second: Floats) -> float:
    """The same with absolute differences, so that a few far colors weigh less."""
    return float(abs(_quantiles(first) - _quantiles(second)).mean())


def delta_e(first: Rgb, second: Rgb) -> float:
    """The mean ΔE2000."""
    return float(deltaE_ciede2000(rgb2lab(first), rgb2lab(second)).mean())


def _quantiles(lab: Floats) -> Floats:
    """(QUANTILES, AXES): the colors' distribution along random axes, the same for any picture."""
    axes = np.random.default_rng(1).standard_normal((AXES, 3))
    colors = np.random.default_rng(2).choice(lab.reshape(-1, 3), PIXELS)
    positions = np.sort(colors @ axes.T / np.linalg.norm(axes, axis=1), axis=0)
    step = PIXELS // QUANTILES
    return positions[step // 2 :: step]


def _contrast_structure(first: Floats, second: Floats) -> float:
    local_mean = partial(ndimage.gaussian_filter, sigma=SSIM_SIGMA)
    mean_1, mean_2 = local_mean(first), local_mean(second)
    variances = local_mean(first**2 + second**2) - mean_1**2 - mean_2**2
    shared = local_mean(first * second) - mean_1 * mean_2
    return float(((2 * shared + SSIM_C2) / (variances + SSIM_C2)).mean())


class _CalmBand:
    """A band of spatial frequencies, in the places where the source has least of it."""

    def __init__(self, source: Floats, narrow: float, wide: float) -> None:
        self._widths = narrow, wide
        power = self._power(source)
        nearby = ndimage.gaussian_filter(power, max(wide, 4))
        self._calm = nearby <= np.quantile(nearby, CALM_SHARE)
        self._source_level = self._level(power)

    def gain(self, lab: Floats) -> float:
        return self._level(self._power(lab)) / self._source_level

    def _power(self, lab: Floats) -> Floats:
        sharp, blurred = (ndimage.gaussian_filter(lab, w, axes=(0, 1)) for w in self._widths)
        return np.square(sharp - blurred).sum(axis=2)

    def _level(self, power: Floats) -> float:
        return float(np.sqrt(power.mean(where=self._calm) + 1e-6))  # a flat source has none
