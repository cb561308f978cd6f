"""Recognizing and reproducing monochrome targets, such as gray, sepia and duotone pictures.

Their color is a function of their luma, so their cloud lies on one curve, the *tone line*.
"""

import numpy as np

from colorot.arrays import Floats
from colorot.color.clouds.algebra import LUMA, mix

# A tone line joins the mean colors of this many bins of luma. With fewer than 4 points in each bin,
# any cloud would seem to lie on its own line.
BINS, MIN_POINTS = 32, 128
# A cloud with a wider gap in its luma is a few flat colors, and not a continuous tone line.
MAX_LUMA_GAP = 0.2
# A target whose RMS distance from its tone line is below the first is fully monochrome, and above
# the second not at all. A sepia JPEG has up to 0.008, and a muted color photo 0.013 or more.
DISTANCE_RAMP = 0.006, 0.011
# The same limits, for that distance divided by the source's. They keep a foggy photo, which has
# little color, from counting as a monochrome version of itself.
RELATIVE_DISTANCE_RAMP = 0.15, 0.3
# The mean gap between a color's highest and lowest channel. A deep sepia lies below this range, and
# a red flower or a green product above it.
VIVID_RAMP = 0.24, 0.32


def monochrome_weight(x: Floats, y: Floats) -> float:
    """Return how monochrome the target's cloud y is, from 0 to 1. x is the source's cloud."""
    if min(len(x), len(y)) < MIN_POINTS or np.diff(np.sort(mix(y, LUMA))).max() > MAX_LUMA_GAP:
        return 0
    source_distance, target_distance = (
        float(np.sqrt(((each - _on_tone_line(each, each)) ** 2).mean())) for each in (x, y)
    )
    spreads = (
        (target_distance, DISTANCE_RAMP),
        (target_distance / (source_distance + 1e-9), RELATIVE_DISTANCE_RAMP),
    )
    return min(float(np.interp(spread, span, (1, 0))) for spread, span in spreads)


def toning_weight(x: Floats, y: Floats) -> float:
    """As `monochrome_weight`, except that a vivid target shows a thing, and not a toning."""
    return monochrome_weight(x, y) * float(np.interp(np.ptp(y, axis=1).mean(), VIVID_RAMP, (1, 0)))


def apply_toning(colors: Floats, x: Floats, y: Floats, share: float | None = None) -> Floats:
    """Move colors (n, 3) onto the tone line of the target y, as far as y is monochrome."""
    share = monochrome_weight(x, y) if share is None else share
    return colors + share * (_on_tone_line(colors.clip(0, 1), y) - colors) if share else colors


def _on_tone_line(colors: Floats, cloud: Floats) -> Floats:
    """Return the color (n, 3) that the cloud's tone line has at the luma of each of `colors`.

    Beyond the cloud's range of luma, the line continues to black and to white.
    """
    cloud = cloud[mix(cloud, LUMA).argsort()]
    means = (run.mean(axis=0) for run in np.array_split(cloud, BINS))
    tones = np.array([[0, 0, 0], cloud[0], *means, cloud[-1], [1, 1, 1]])
    luma, steps = mix(colors, LUMA), mix(tones, LUMA)
    return np.column_stack([np.interp(luma, steps, channel) for channel in tones.T])
