"""Statistics of a picture's colors that depend little on its subject, and the grade between two."""

from typing import NamedTuple

import cv2
import numpy as np

from colorot.arrays import Floats
from colorot.color.lab import Chromas, chromas

# The quantiles of lightness that describe the tone. The outermost ones skip specks.
QUANTILES = np.array([0.005, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 0.995])
# Where the cast is measured, from black point to white point; more would follow single things.
ZONES = np.linspace(0, 1, 5)
ZONE_WIDTH = 0.1  # a share of that range; a wider zone blurs split toning
# A zone's cast is a color that is both common there and near gray. A color's claim falls by e with
# this much chroma. With more, the subject's color wins; with less, a strong cast is missed.
GRAY_PREFERENCE = 12
GRAY_WIDTH = 6  # in CIELAB; colors this close count as one. Wider blurs a cast into the subject
# Casts that stray this far from a straight line, in CIELAB plus a share of their size, count half.
ZIGZAG = 3.5, 0.65
MOST_SPLIT = 11  # by which a zone's cast may exceed the weakest; more takes a flower for a cast
SATURATION_QUANTILE = 0.8  # a lower one only measures how much of the picture is gray
LEAST_CONTRAST = 0.35  # of the source's; a flatter target is fog or a wall, and not a look
# A faded look piles pixels up at its black point, whereas a bright subject has few dark ones.
# As the L* range of the target's darkest tenth crosses these, its black point ceases to be copied.
FADED_TOE = 10, 30
_BIN, _BINS = 2, 129  # the width in CIELAB, and the number along a* and b*, of a histogram's bins


class Strengths(NamedTuple):
    """How far each statistic moves toward the target's. The rest is put down to the subject."""

    black: float
    white: float
    curve: float
    source_cast: float  # the share that is removed; the target's cast is added in full
    most_cast: float  # in CIELAB; a stronger one is the color of the subject
    saturation: float  # a power of the ratio
    most_gain: float  # in contrast or saturation; beyond it, fog or a red flower is not itself


# Higher values copy a film more fully, and more of the target's subject with it.
UNRELATED = Strengths(0.78, 0.43, 0.05, 0.75, 31, 0.3, 1.5)
SAME_SHOOT = Strengths(0.85, 0.6, 0.15, 0.8, 120, 0.4, 3)


class Statistics(NamedTuple):
    tones: Floats  # L* at `QUANTILES`
    zones: Floats  # L* at `ZONES`
    casts: Chromas  # the color that stands for gray in each zone
    saturation: float

    @classmethod
    def of(cls, lab: Floats, most_cast: float) -> "Statistics":
        light, colors = lab[:, 0], chromas(lab)
        tones = np.quantile(light, QUANTILES) + 1e-6 * QUANTILES  # strictly rising, for np.interp
        span = tones[-1] - tones[0]
        zones = tones[0] + span * ZONES
        weights = np.exp(-(((light - zones[:, None]) / (ZONE_WIDTH * span + 1)) ** 2) / 2)
        casts = np.array([_cast(colors, each / each.sum()) for each in weights + 1e-12])
        casts /= (1 + (abs(casts) / most_cast) ** 4) ** 0.25
        saturation = np.quantile(abs(colors - np.interp(light, zones, casts)), SATURATION_QUANTILE)
        return cls(tones, zones, _plausible(casts), float(saturation))


def graded(lab: Floats, source: Statistics, target: Statistics, strengths: Strengths) -> Floats:
    """Colors (n, 3) in CIELAB, moved from the source's statistics toward the target's."""
    old, new = source.tones, _new_tones(source.tones, target.tones, strengths)
    # Tones beyond the source's range keep their contrast, as far as the range of L* allows.
    ends = np.array([min(old[0], 0) - 1e-6, max(old[-1], 100) + 1e-6])
    new_ends = (ends + (new - old)[[0, -1]]).clip(0, 100)
    curve = np.r_[ends[0], old, ends[1]], np.r_[new_ends[0], new, new_ends[1]]
    gain = ((target.saturation + 1) / (source.saturation + 1)) ** strengths.saturation
    gain = np.clip(gain, 1 / strengths.most_gain, strengths.most_gain)
    old_casts = source.casts * np.exp(-((abs(source.casts) / strengths.most_cast) ** 2))
    shifts = target.casts - gain * strengths.source_cast * old_casts
    colors = gain * chromas(lab) + np.interp(lab[:, 0], source.zones, shifts)
    return np.column_stack([np.interp(lab[:, 0], *curve), colors.real, colors.imag])


def _cast(colors: Chromas, weights: Floats) -> complex:
    """The mean of all colors, weighted by the square of their claims to stand for gray.

    The color with the best claim alone would jump wherever two claims are nearly equal.
    """
    axis = _BIN * (np.arange(_BINS) - _BINS // 2)
    a, b = (
        np.rint((each - axis[0]) / _BIN).clip(0, _BINS - 1) for each in (colors.real, colors.imag)
    )
    counts = np.bincount((a * _BINS + b).astype(np.intp), weights, _BINS**2).reshape(_BINS, _BINS)
    bins = axis[:, None] + 1j * axis
    density = cv2.GaussianBlur(counts, (0, 0), GRAY_WIDTH / _BIN / 2)
    claims = (density * np.exp(-abs(bins) / GRAY_PREFERENCE)) ** 2
    cast = (claims * bins).sum() / claims.sum()
    # The preference has drawn it toward gray, which one step to the colors around it undoes.
    near = weights * np.exp(-((abs(colors - cast) / GRAY_WIDTH) ** 2) / 2)
    return complex(((near * colors).sum() + 1e-3 * cast) / (near.sum() + 1e-3))


def _plausible(casts: Chromas) -> Chromas:
    """Weaken casts that are really the colors of things.

    A look tints all grays, along a smooth line. Things zigzag, or fill only some of the zones.
    """
    line = np.polyval(np.polyfit(ZONES, casts, 1), ZONES)
    zigzag = (abs(casts - line) ** 2).mean() / (ZIGZAG[0] + ZIGZAG[1] * abs(line).mean()) ** 2
    most = abs(casts).min() + MOST_SPLIT
    return np.asarray(casts * most / np.maximum(abs(casts), most) / (1 + zigzag))


def _new_tones(source: Floats, target: Floats, strengths: Strengths) -> Floats:
    lift = target[0] - source[0]
    is_faded = np.interp(target[2] - target[0], FADED_TOE, (1, 0)) if lift > 0 else 1
    black = source[0] + strengths.black * is_faded * lift
    white = source[-1] + strengths.white * (target[-1] - source[-1])
    span = np.clip(
        white - black, LEAST_CONTRAST * np.ptp(source), strengths.most_gain * np.ptp(source)
    )
    middle = np.clip((black + white) / 2, min(span, 100) / 2, 100 - min(span, 100) / 2)
    old, new = ((each - each[0]) / np.ptp(each) for each in (source, target))
    return np.asarray(middle + span * (old + strengths.curve * (new - old) - 0.5))
