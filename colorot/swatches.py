"""Swatches as a target, and the built-in palettes. It imports nothing slow, for `--help`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from colorot.checks import ArgumentError
from colorot.color_codes import Rgb, from_hex_code, parse_color, split_colors

# For each palette: the share of its own colors that a picture keeps, and the swatches from shadows
# to highlights. A number after a star is a swatch's weight.
PALETTES = {
    "golden-hour": (
        0.2,
        "140b0a 3d2216 362e3c 5c4620 92441e*2 6c6874 d07630*2 b0a098 f8a450*2 ffcc8c*2 ffeed0",
    ),
    "teal-orange": (
        0.15,
        "04141a 0b3540*2 4a2a1a 17626d*2 a3582c*2 4b9aa0*2 e2965a*2 a9d2cf f7cb9c f6f3e8",
    ),
    "blue-hour": (
        0.2,
        "030816 0c2044*2 1a4078*2 4a3c58 3a6cac*2 b07c6c 76a2d4*2 f2b884 c8dcf2 ffe6c4",
    ),
    "faded-film": (0.35, "232b2a 34484a 5e4238 5f7550 a8604a 5f8c94 c49a74*2 a2bfb8 e2cfa8 f0e8d2"),
    "autumn": (
        0.15,
        "120a06 3a1a0e 33351c 7e2c12*2 6a6426 46606c b9581a*2 86989c dc9a36*2 c4c8c0 f8ecd4",
    ),
    "pastel": (0.3, "3a3850 6c6c94 b07c88 6ca0b0 e8a4a4*2 9cd0c4*2 a8c0ec f8d4b8*2 fdf6f0"),
    "forest": (
        0.2,
        "050b08 10251a*2 35251a 274a2e*2 6e5236 3c6058 5f8048*2 b09068 86a49c c0c48c e2eae0",
    ),
    "neon-night": (0.1, "06031a 1b0c45*2 0a2c5c*2 5c1a70 1170a8*2 b83488 35bcd8*2 f48cac e4ecff"),
    "sepia": (0, "130b05 3a2716 6b4e32 9a7a55 c4a67d e4d0ac fbf3e0"),
    "black-white": (0, "000000 262626 555555 858585 b4b4b4 dddddd ffffff"),
}
MOST_SWATCHES = 256


class Swatches(NamedTuple):
    colors: tuple[Rgb, ...]
    weights: tuple[float, ...]
    kept: float = 0.0  # the share of its own colors that a picture keeps


def from_colors(codes: Sequence[str], argument: str = "target") -> Swatches:
    if len(codes) > MOST_SWATCHES:
        raise ArgumentError(argument, f"takes at most {MOST_SWATCHES} swatches, got {len(codes)}")
    return Swatches(tuple(parse_color(code, argument) for code in codes), (1.0,) * len(codes))


def from_name(name: str) -> Swatches:
    """A built-in palette, for the library. Its title on the page is a name for it too."""
    if (palette := _built_in(name)) is None:
        names, hint = ", ".join(PALETTES), "to read a file, use Picture.load"
        raise _UnknownPaletteError(
            "target", f"must be a picture or one of {names}, got {name!r}; {hint}"
        )
    return palette


def from_text(text: str) -> Swatches:
    """A built-in palette's name, or a list of colors as it was pasted, for the command."""
    if palette := _built_in(text):
        return palette
    try:
        return from_colors(split_colors(text) or [text], "palette")
    except ArgumentError as error:
        names = ", ".join(PALETTES)
        raise ArgumentError("palette", f"{error.problem}; or be one of {names}") from None


class _UnknownPaletteError(ArgumentError, TypeError):
    """Earlier releases refused any text as a target with a TypeError, which programs may catch."""


def _built_in(text: str) -> Swatches | None:
    name = "-".join(
        word for word in re.findall(r"[#\w]+", text.lower().replace("_", " ")) if word != "and"
    )
    if name not in PALETTES:
        return None
    kept, listed = PALETTES[name]
    entries = [entry.partition("*") for entry in listed.split()]
    weights = tuple(float(weight or 1) for _, _, weight in entries)
    return Swatches(tuple(from_hex_code(code) for code, _, _ in entries), weights, kept)
