"""The user's settings and their defaults.

This module imports nothing slow, because the command's `--help` needs it.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from colorot.checks import check_number
from colorot.ot.options import Options

POINTS, MAX_POINTS = 4096, 2**17  # the default and largest number of points in a color cloud


class Default(float):
    """The value of a control that the caller left out, so that a look's own can take its place.

    It equals the plain number, which is what the public signatures promise.
    """


ONE, ZERO = Default(1), Default(0)


class Control(NamedTuple):
    """One control's description. Its check, flag, API field and slider all follow from it."""

    title: str  # on the page
    meaning: str  # in `--help`, and as the slider's tip
    least: float = 0
    most: float = 1
    card: str = "adjust"  # the card of the page that holds its slider
    slider: str = ""  # its name in the work that the page keeps, if that is not the control's own
    # With a tip here, the slider shows one minus the value: what changes, and not what is kept.
    complement: str = ""
    is_last: bool = False  # on its card, whose sliders otherwise stand in the order of `Controls`


def _control(default: Default | None, control: Control) -> Any:
    return field(default=default, metadata={"control": control})


@dataclass(frozen=True)
class Controls:
    """The settings that change the result without a new solve."""

    strength: float = _control(ONE, Control("Strength", "how strongly the look applies", most=1.5))
    smooth: float = _control(
        ONE, Control("Smoothing", "how far noise and JPEG blocks are held back", card="solver")
    )
    keep_lightness: float = _control(
        ZERO,
        Control(
            "Light",
            "how much of the photo's lightness is kept",
            slider="light",
            complement="how much the brightness and contrast change",
        ),
    )
    # None leaves the amount to the match.
    keep_skin: float | None = _control(
        None, Control("Keep skin", "how much skin tones are protected", slider="skin", is_last=True)
    )
    keep_color: float = _control(
        ZERO,
        Control(
            "Color",
            "how much of the photo's color is kept",
            slider="color",
            complement="how much the hue and saturation change",
        ),
    )

    def __post_init__(self) -> None:
        for name, value in self.given.items():
            check_number(name, value, least=CONTROLS[name].least, most=CONTROLS[name].most)
            # A NumPy number would round differently from its copy in a saved look.
            object.__setattr__(self, name, float(value))

    @property
    def given(self) -> dict[str, Any]:
        """The controls that were set, by name."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(value, Default) and value is not getattr(Controls, name)
        }

    def over(self, defaults: "Controls") -> "Controls":
        """These controls, with the values of `defaults` for those that were not set."""
        return replace(defaults, **self.given)


CONTROLS: dict[str, Control] = {each.name: each.metadata["control"] for each in fields(Controls)}


def flag_of(argument: str) -> str:
    """The command's flag for one of the library's arguments."""
    return f"--{argument.replace('_', '-')}"


def check_settings(points: int, solver_options: dict[str, Any]) -> None:
    """Raise for a bad number of points, or a bad or unknown solver option, before any work."""
    check_number("points", points, least=1, most=MAX_POINTS, whole=True)
    known = [each.name for each in fields(Options)]
    for name in solver_options.keys() - known:
        raise TypeError(f"unknown option {name!r}; the solver takes {', '.join(known)}")
    Options(**solver_options)
