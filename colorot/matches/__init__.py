"""The list of matches. A match is a rule for what corresponds in two pictures.

The match `name` is the class `NameMatch` in the module or folder of that name. This file imports
none of them, so that `--help` stays quick.
"""

from typing import NamedTuple

from colorot.checks import ArgumentError, check_choice


class Kind(NamedTuple):
    """How a match is offered to users."""

    title: str  # on the page
    hint: str  # under that title, and in `--help`
    takes_swatches: bool = False
    gives_exact_color: bool = False  # for one swatch and a mask
    takes_sets: bool = True  # several pictures, or the frames of a clip, on either side
    compares: bool = False  # it compares the two pictures with the vision model
    seeks_shared_view: bool = False
    chooses: bool = False  # it may hand a pair to another match, and keeps skin unasked


MATCHES = {
    "auto": Kind(
        "Auto",
        "chooses for you",
        takes_swatches=True,
        gives_exact_color=True,
        compares=True,
        seeks_shared_view=True,
        chooses=True,
    ),
    "grade": Kind("Style only", "things keep their colors", takes_swatches=True, compares=True),
    "palette": Kind("All colors", "takes every color", takes_swatches=True, gives_exact_color=True),
    "scene": Kind("Same scene", "by a shared view", seeks_shared_view=True),
    "content": Kind("Match regions", "sky to sky, wall to wall", takes_sets=False, compares=True),
}
DEFAULT = "palette"


def check_match(name: str, has_swatches: bool = False, is_set: bool = False) -> None:
    check_choice("match", name, list(MATCHES))
    if has_swatches and not MATCHES[name].takes_swatches:
        raise ArgumentError("match", f"{name!r} needs a picture as the target, got swatches")
    if is_set and not MATCHES[name].takes_sets:
        raise ArgumentError("match", f"{name!r} takes one photo on each side, not a set or a clip")
