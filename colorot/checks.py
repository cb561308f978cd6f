"""Validating arguments, with errors that name the argument at fault."""

import math
import sys
from collections.abc import Sequence
from numbers import Integral, Real


class ArgumentError(ValueError):
    """A bad value for an argument.

    The argument's name is kept apart from the rest of the message, so that the command and the page
    can put their own name for it in its place.
    """

    def __init__(self, argument: str, problem: str) -> None:
        super().__init__(argument, problem)
        self.argument, self.problem = argument, problem

    def __str__(self) -> str:
        return f"{self.argument} {self.problem}"


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Raise `ArgumentError` unless the value is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ArgumentError(name, f"must be one of {', '.join(map(repr, choices))}, got {value!r}")


def check_number(
    name: str,
    value: float,
    *,
    above: float = -math.inf,
    least: float = -math.inf,
    most: float = math.inf,
    whole: bool = False,
) -> None:
    """Raise unless the value is a finite number in the given range.

    `above` is an exclusive bound, `least` and `most` are inclusive, and `whole` asks for an
    integer. A wrong type raises `TypeError`, and a number out of range raises `ArgumentError`.
    """
    given: object = value
    if isinstance(given, bool) or not isinstance(given, Integral if whole else Real):
        raise TypeError(f"{name} must be a {'whole ' * whole}number, got {value!r}")
    number = int(value) if isinstance(given, Integral) else float(value)
    if not (abs(number) <= sys.float_info.max and above < number and least <= number <= most):
        if most < math.inf:
            wanted = f"from {least:,} to {most:,}"
        elif least > above:
            wanted = f"finite and at least {least:g}"
        else:
            wanted = f"finite and above {above:g}"
        raise ArgumentError(name, f"must be {wanted}, got {value}")
