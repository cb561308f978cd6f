"""What a user may set for a picture, with its defaults. Light enough for `--help`."""

from dataclasses import dataclass, fields
from typing import Any

from colorot.checks import check_number
from colorot.ot.options import Options

POINTS, MAX_POINTS = 4096, 2**17  # the size of a picture's cloud: by default, and at most
MOST_STRENGTH = 1.5


@dataclass(frozen=True)
class Controls:
    """What changes the picture without a new solve."""

    strength: float = 1.0
    smooth: float = 1.0
    keep_lightness: float = 0.0
    keep_skin: float | None = None  # None leaves it to the look
    keep_color: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None or name != "keep_skin":
                check_number(name, value, least=0, most=MOST_STRENGTH if name == "strength" else 1)


def check_settings(points: int, solver_options: dict[str, Any]) -> None:
    """Refuse bad settings before any work is done."""
    check_number("points", points, least=1, most=MAX_POINTS, whole=True)
    known = [field.name for field in fields(Options)]
    for name in solver_options.keys() - known:
        raise TypeError(f"unknown option {name!r}; the solver takes {', '.join(known)}")
    Options(**solver_options)
