"""The user's settings and their defaults.

This module imports nothing slow, because the command's `--help` needs it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from colorot.checks import ArgumentError, check_number
from colorot.color_codes import hex_code, parse_color
from colorot.ot.options import Options

POINTS, MAX_POINTS = 4096, 2**17  # the default and largest number of points in a color cloud


class Default(float):
    """The value of a control that the caller left out, so that a look's own can take its place.

    It equals the plain number, which is what the public signatures promise.
    """


# A color of the photo, and what it becomes or None if it stays, as hex codes.
Pin: TypeAlias = tuple[str, str | None]


class DefaultPins(tuple[Pin, ...]):
    """As `Default`, for pins."""


ONE, ZERO, NO_PINS = Default(1), Default(0), DefaultPins()
MOST_PINS = 32  # each takes time whenever the look is applied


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
    is_in_stops: bool = False  # and not in percent
    is_last: bool = False  # on its card, whose sliders otherwise stand in the order of `Controls`


def _control(default: Default | None, control: Control) -> Any:
    return field(default=default, metadata={"control": control})


def _correction(title: str, meaning: str, most: float = 1, **others: Any) -> Any:
    return _control(ZERO, Control(title, meaning, -most, most, "correct", **others))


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
    exposure: float = _correction("Exposure", "brighter or darker, in stops", 3, is_in_stops=True)
    shadows: float = _correction("Shadows", "lighter or darker shadows")
    highlights: float = _correction("Highlights", "lighter or darker highlights")
    warmth: float = _correction("Warmth", "toward amber or blue")
    tint: float = _correction("Tint", "toward magenta or green")
    saturation: float = _correction("Saturation", "stronger or weaker colors")
    pins: tuple[Pin, ...] = NO_PINS

    def __post_init__(self) -> None:
        for name, value in self.given.items():
            if name == "pins":
                object.__setattr__(self, name, _parse_pins(value))
                continue
            check_number(name, value, least=CONTROLS[name].least, most=CONTROLS[name].most)
            # A NumPy number would round differently from its copy in a saved look.
            object.__setattr__(self, name, float(value))

    @property
    def corrections(self) -> dict[str, Any]:
        """The controls that come after the match and all others, and that change something."""
        return {name: value for name in CORRECTIONS if (value := getattr(self, name))}

    @property
    def given(self) -> dict[str, Any]:
        """The controls that were set, by name."""
        return {
            name: value
            for name, value in vars(self).items()
            if not is_default(value) and value is not getattr(Controls, name)
        }

    def over(self, defaults: "Controls") -> "Controls":
        """These controls, with the values of `defaults` for those that were not set."""
        return replace(defaults, **self.given)


# All but the pins, which are no number and have no slider.
CONTROLS: dict[str, Control] = {
    each.name: each.metadata["control"] for each in fields(Controls) if each.metadata
}
CORRECTIONS = (*(name for name, each in CONTROLS.items() if each.card == "correct"), "pins")


def is_default(value: object) -> bool:
    return isinstance(value, Default | DefaultPins)


def pin_text(pin: Pin) -> str:
    """As the command, the page and `/transfer` write a pin."""
    return "=".join(filter(None, pin))


def _parse_pins(given: Any) -> tuple[Pin, ...]:
    """A pin is a pair, or a text as from `pin_text`. Of two pins on one color, the later counts."""
    if isinstance(given, str) or not isinstance(given, Sequence):
        raise TypeError(f"pins must be a list of pairs of colors, got {given!r}")
    if len(given) > MOST_PINS:
        raise ArgumentError("pins", f"takes at most {MOST_PINS} colors, got {len(given)}")
    pins: dict[str, str | None] = {}
    for pin in given:
        match [*pin.split("=", 1), None][:2] if isinstance(pin, str) else pin:
            case [str(old), str() | None as new]:
                pins[_hex(old)] = None if new is None else _hex(new)
            case _:
                raise TypeError(f"a pin must be like ('#4a7d2c', '#7d8a2e'), got {pin!r}")
    return tuple(pins.items())


@lru_cache(4 * MOST_PINS)  # each copy of the controls checks its pins again
def _hex(text: str) -> str:
    return hex_code(parse_color(text, "pins"))


def flag_of(argument: str) -> str:
    """The command's flag for one of the library's arguments."""
    return "--pin" if argument == "pins" else f"--{argument.replace('_', '-')}"


def check_settings(points: int, solver_options: dict[str, Any]) -> None:
    """Raise for a bad number of points, or a bad or unknown solver option, before any work."""
    check_number("points", points, least=1, most=MAX_POINTS, whole=True)
    known = [each.name for each in fields(Options)]
    for name in solver_options.keys() - known:
        raise TypeError(f"unknown option {name!r}; the solver takes {', '.join(known)}")
    Options(**solver_options)
