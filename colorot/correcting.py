"""The user's corrections, which come after the match and its controls: sliders, and then pins."""

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.rendering.lightness import LEVELS, SRGB, Space, make_space
from colorot.color.tables.pins import reach, with_pins
from colorot.color.tables.sliders import with_sliders
from colorot.color.tables.table import Table, as_table, on_nodes
from colorot.color_codes import from_hex_code
from colorot.files.pictures.profiles import convert_pixels, measure_profile
from colorot.settings import Controls
from colorot.vision.cache import remember


def corrected(table: Table, controls: Controls, profile: bytes | None) -> Table:
    """The table with the corrections in it. `profile` is the RGB space that it works in."""
    space, colors = space_of(profile), on_nodes(table)[1]

    def correct() -> Floats32:
        outputs = with_sliders(colors.clip(0, 1).astype(np.float64), controls, space)
        pins = _pin_colors(controls, profile) if controls.pins else None
        return (as_table(outputs) if pins is None else with_pins(outputs, pins, space)).values

    # One look often goes to many photos, or to several sizes of one.
    return Table(remember((*controls.corrections.items(), profile), colors, correct))


def pin_reach(colors: Pixels, controls: Controls, number: int, profile: bytes | None) -> Pixels:
    """From 0 to 1, how far each of the colors (..., 3) follows that one of the pins."""
    return reach(colors, _pin_colors(controls, profile), number, space_of(profile))


def _pin_colors(controls: Controls, profile: bytes | None) -> Floats:
    """(pins, 2, 3): each pin's color and what it becomes, in the RGB space of that profile."""
    levels = [[from_hex_code(old), from_hex_code(new or old)] for old, new in controls.pins]
    colors = convert_pixels(np.array(levels, np.float32) / 255, None, profile)
    return np.asarray(colors, np.float64)


def space_of(profile: bytes | None) -> Space:
    return SRGB if profile is None else make_space(*measure_profile(profile, LEVELS))
