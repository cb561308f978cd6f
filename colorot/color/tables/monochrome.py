"""Targets whose color follows from their lightness: gray, sepia, duotones."""

import numpy as np

from colorot.arrays import Floats
from colorot.color.clouds.algebra import LUMA, mix

STEPS, FEWEST_POINTS = 32, 128  # with under 4 points a step, any cloud lies on its line
WIDEST_GAP = 0.2  # in lightness; a few flat colors are no line of tones
# The target's spread around its line of tones, for that line to decide alone, and not at all:
OFF_LINE = 0.006, 0.011  # a sepia JPEG has up to 0.008, and a muted photo from 0.013
BESIDE_SOURCE = 0.15, 0.3  # as a share of the source's; a foggy photo is no toned copy of itself


def monochromy(x: Floats, y: Floats) -> float:
    """From 0 to 1: how far y has no colors but its line of tones."""
    if min(len(x), len(y)) < FEWEST_POINTS or np.diff(np.sort(mix(y, LUMA))).max() > WIDEST_GAP:
        return 0
    own, other = (float(np.sqrt(((each - _on_line(each, each)) ** 2).mean())) for each in (x, y))
    spreads = (other, OFF_LINE), (other / (own + 1e-9), BESIDE_SOURCE)
    return min(float(np.interp(spread, span, (1, 0))) for spread, span in spreads)


def toned(colors: Floats, x: Floats, y: Floats) -> Floats:
    share = monochromy(x, y)
    return colors + share * (_on_line(colors.clip(0, 1), y) - colors) if share else colors


def _on_line(colors: Floats, cloud: Floats) -> Floats:
    """The cloud's color at each one's lightness. Beyond its range, tones run to black and white."""
    cloud = cloud[mix(cloud, LUMA).argsort()]
    means = (run.mean(axis=0) for run in np.array_split(cloud, STEPS))
    tones = np.array([[0, 0, 0], cloud[0], *means, cloud[-1], [1, 1, 1]])
    light, steps = mix(colors, LUMA), mix(tones, LUMA)
    return np.column_stack([np.interp(light, steps, channel) for channel in tones.T])
