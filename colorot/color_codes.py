"""Colors as people type and paste them. It imports nothing slow, for `--help`."""

import re

from colorot.checks import ArgumentError

Rgb = tuple[int, ...]  # sRGB, 0 to 255

# One entry of a list: a function such as rgb(…), or else all up to the next separator or quote.
_ENTRY = re.compile(r"[a-z]+\([^)]*\)|[^\s,;\-\[\]'\"]+", re.IGNORECASE)


def parse_color(text: str, argument: str) -> Rgb:
    """Any color of CSS, or six hex digits without their #. Transparency is ignored."""
    from coloraide import Color

    code = re.sub(r"^(?=[0-9a-f]{6}$)", "#", text.strip(), flags=re.IGNORECASE)
    try:
        color = Color(code).convert("srgb").fit()
    except ValueError:
        problem = f"must list colors such as '#e9c46a' or 'navy', got {text[:40]!r}"
        raise ArgumentError(argument, problem) from None
    return tuple(round(255 * each) for each in color.coords(nans=False))


def split_colors(text: str) -> list[str]:
    return _ENTRY.findall(text)


def hex_code(color: Rgb) -> str:
    return f"#{bytes(color).hex()}"


def from_hex_code(code: str) -> Rgb:
    """The inverse of `hex_code`, for codes that are known to be sound. The # may be left out."""
    return tuple(bytes.fromhex(code.removeprefix("#")))
