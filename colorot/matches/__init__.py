"""The ways to say what corresponds in two pictures. This list is light enough for `--help`.

A match `name` is the class `NameMatch` in the module or folder of that name, and a line below.
"""

from typing import NamedTuple

from colorot.checks import ArgumentError, check_choice


class Kind(NamedTuple):
    title: str
    hint: str
    takes_swatches: bool = False
    takes_sets: bool = True  # and clips


MATCHES = {
    "palette": Kind("Palette", "all colors", takes_swatches=True),
    "content": Kind("Content", "like to like", takes_sets=False),
    "scene": Kind("Same scene", "a shared view"),
}
DEFAULT = "palette"


def check_match(name: str, has_swatches: bool = False, is_set: bool = False) -> None:
    check_choice("match", name, list(MATCHES))
    if has_swatches and not MATCHES[name].takes_swatches:
        raise ArgumentError("match", f"{name!r} needs a picture as the target, got swatches")
    if is_set and not MATCHES[name].takes_sets:
        raise ArgumentError("match", f"{name!r} takes one photo on each side, not a set or a clip")
