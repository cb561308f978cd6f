"""The RGB space that a table works in: naming it as Adobe does, and moving a table to another."""

from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Pixels
from colorot.color.tables.table import Table, as_table, look_up, node_colors
from colorot.files.pictures import color_tags
from colorot.files.pictures.profiles import convert_pixels, measure_profile

# In the order of Adobe's numbers for them.
PRIMARIES = (
    color_tags.SRGB,
    color_tags.ADOBE_RGB,
    color_tags.PROPHOTO,
    color_tags.DISPLAY_P3,
    color_tags.REC_2020,
)
CURVES = (1.0, color_tags.srgb_light, 1.8, 2.2, color_tags.rec709_light)
CONVERTED_SIZE = 64  # nodes on each axis of a converted table; with fewer, the gamut's edge shows
_ALL_COLORS = (0.3127, 0.3290, 0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.077)  # ACES's primaries
# The gray levels compared; in darker ones, profiles of one space differ.
_LEVELS = np.linspace(0.1, 0.9, 9)
# Beyond these, two profiles give colors that differ by more than about half an 8-bit level.
_PRIMARY_SLACK, _CURVE_SLACK = 2e-3, 2e-3


class NamedSpace(NamedTuple):
    primaries: int
    curve: int

    @property
    def profile(self) -> bytes | None:
        return _profile(self)


_SRGB = NamedSpace(0, 1)


@lru_cache(16)
def name_space(profile: bytes | None) -> NamedSpace | None:
    if profile is None:
        return _SRGB
    grays, primaries = measure_profile(profile, _LEVELS)
    for space in map(NamedSpace._make, product(range(len(PRIMARIES)), range(len(CURVES)))):
        named_grays, named_primaries = _measured(space)
        is_curve = abs(grays ** (1 / 2.2) - named_grays ** (1 / 2.2)).max() < _CURVE_SLACK
        if is_curve and abs(primaries - named_primaries).max() < _PRIMARY_SLACK:
            return space
    return None


def space_around(profile: bytes) -> NamedSpace:
    """The narrowest named space that holds all its colors, since nodes outside them are wasted."""
    primaries = measure_profile(profile, _LEVELS)[1]
    for space in _SRGB, NamedSpace(3, 1), NamedSpace(1, 3), NamedSpace(4, 1):
        if np.linalg.solve(_measured(space)[1], primaries).min() > -_PRIMARY_SLACK:
            return space
    return NamedSpace(2, 2)


def is_same_space(first: bytes | None, second: bytes | None) -> bool:
    """Compares what the profiles do, since every maker has its own file for sRGB or Display P3."""
    return first == second or (name_space(first) or first) == (name_space(second) or second)


def convert_table(
    table: Table,
    from_profile: bytes | None,
    to_profile: bytes | None,
    keeps_outside: bool = False,
    size: int = CONVERTED_SIZE,
) -> Table:
    """Convert a table from the RGB space of `from_profile` to that of `to_profile`.

    Colors outside the first gamut are clipped. With `keeps_outside`, what was clipped is added back
    after the look-up.
    """
    nodes: Pixels = node_colors(size).astype(np.float32)
    inside = convert_pixels(nodes, to_profile, from_profile)
    mapped = look_up(table, inside)
    if not keeps_outside:
        return as_table(convert_pixels(mapped, from_profile, to_profile))
    linear = color_tags.make_profile(_ALL_COLORS, 1.0)
    outside = convert_pixels(nodes, to_profile, linear) - convert_pixels(
        inside, from_profile, linear
    )
    light = (convert_pixels(mapped, from_profile, linear) + outside).clip(0, 1)
    return as_table(convert_pixels(light, linear, to_profile))


@cache
def _profile(space: NamedSpace) -> bytes | None:
    return color_tags.make_profile(PRIMARIES[space.primaries], CURVES[space.curve])


@cache
def _measured(space: NamedSpace) -> tuple[Floats, Floats]:
    return measure_profile(space.profile, _LEVELS)
