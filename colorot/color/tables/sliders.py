"""The correcting sliders, as a change of colors (n, 3). Each keeps a gray ramp rising."""

import numpy as np

from colorot.arrays import Floats
from colorot.color.oklab import BLACK, from_oklab, to_oklab
from colorot.color.rendering.lightness import LEVELS, Space, through_curve
from colorot.settings import Controls

# The stops that red, green and blue gain at a warmth or tint of 1. With more, the ends of the
# sliders are useless; with less, they cannot undo the light of a bulb.
WARMTH, TINT = np.array([0.45, 0, -0.75]), np.array([0.2, -0.3, 0.25])
# How late a gain rolls off toward white. With more, highlights merge into a flat white; with less,
# middle gray falls short of the stops that were asked for.
SHOULDER = 1.5
# The slope that Shadows adds at black, and Highlights at white. With more, mid-tones turn flat.
LIFT = 1.6


def with_sliders(colors: Floats, controls: Controls, space: Space) -> Floats:
    if controls.exposure or controls.warmth or controls.tint:
        colors = _exposed(colors, controls, space)
    if controls.shadows or controls.highlights or controls.saturation:
        oklab = to_oklab(colors, space)
        tones = _lifted(oklab[:, 0] / 100, controls.shadows)
        lightness = 100 * (1 - _lifted(1 - tones, -controls.highlights))
        # Colors at the gamut's edge cannot gain chroma, and would lose their detail in trying.
        channels = np.ascontiguousarray(colors.T)
        purity = np.ptp(channels, axis=0) / (channels.max(axis=0) + 1e-9)
        gain = 1 + np.minimum(controls.saturation, controls.saturation * (1 - purity**1.5))
        # Chroma follows the lightness, as it does when more light falls on a thing.
        gain *= (lightness - BLACK) / (oklab[:, 0] - BLACK)
        colors = from_oklab(np.column_stack([lightness, gain[:, None] * oklab[:, 1:]]), space)
    return colors


def _exposed(colors: Floats, controls: Controls, space: Space) -> Floats:
    """A gain on each channel's light. A gain above 1 fades toward white, so that nothing clips."""
    balance = 2 ** (controls.warmth * WARMTH + controls.tint * TINT)
    gains = 2**controls.exposure * balance / (balance @ space.to_xyz[1])
    channels = []
    for channel, gain in zip(colors.T, gains, strict=True):
        power = 1 + SHOULDER / gain
        roll_off = (1 + max(gain**power - 1, 0) * space.decode**power) ** (1 / power)
        curve = through_curve(space.encode, np.sqrt(gain * space.decode / roll_off))
        channels.append(through_curve(curve, channel))
    return np.column_stack(channels)


def _lifted(tones: Floats, amount: float) -> Floats:
    """Tones from 0 to 1, with the darker ones raised. A negative amount undoes a positive one."""
    if not amount:
        return tones
    raised = LEVELS + abs(amount) * LIFT * LEVELS * (1 - LEVELS) ** 3
    return through_curve(raised if amount > 0 else np.interp(LEVELS, raised, LEVELS), tones)
