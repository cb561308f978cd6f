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
    chooses: bool = False  # among the others, and whether to keep skin


MATCHES = {
    "auto": Kind("Auto", "chooses for you", takes_swatches=True, chooses=True),
    "grade": Kind("Its look", "things keep their colors", takes_swatches=True),
    "palette": Kind("All its colors", "in its proportions", takes_swatches=True),
    "scene": Kind("Same scene", "by a shared view"),
    "content": Kind("Like to like", "sky to sky, wall to wall", takes_sets=False),
}
DEFAULT = "palette"


def may_keep_skin(name: str, keep_skin: float | None) -> bool:
    """Whether a set's faces have to be found."""
    return MATCHES[name].chooses if keep_skin is None else keep_skin > 0


def check_match(name: str, has_swatches: bool = False, is_set: bool = False) -> None:
    check_choice("match", name, list(MATCHES))
    if has_swatches and not MATCHES[name].takes_swatches:
        raise ArgumentError("match", f"{name!r} needs a picture as the target, got swatches")
    if is_set and not MATCHES[name].takes_sets:
        raise ArgumentError("match", f"{name!r} takes one photo on each side, not a set or a clip")
