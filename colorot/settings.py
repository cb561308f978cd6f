"""The user's settings and their defaults.

This module imports nothing slow, because the command's `--help` needs it.
"""

from dataclasses import dataclass, fields
from typing import Any

from colorot.checks import check_number
from colorot.ot.options import Options

POINTS, MAX_POINTS = 4096, 2**17  # the default and largest number of points in a color cloud
MOST_STRENGTH = 1.5


@dataclass(frozen=True)
class Controls:
    """The settings that change the result without a new solve. `Look.apply` describes each."""

    strength: float = 1.0
    smooth: float = 1.0
    keep_lightness: float = 0.0
    keep_skin: float | None = None  # None means the amount that the look itself has chosen
    keep_color: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None or name != "keep_skin":
                check_number(name, value, least=0, most=MOST_STRENGTH if name == "strength" else 1)


def check_settings(points: int, solver_options: dict[str, Any]) -> None:
    """Raise for a bad number of points, or a bad or unknown solver option, before any work."""
    check_number("points", points, least=1, most=MAX_POINTS, whole=True)
    known = [field.name for field in fields(Options)]
    for name in solver_options.keys() - known:
        raise TypeError(f"unknown option {name!r}; the solver takes {', '.join(known)}")
    Options(**solver_options)
