"""From a match's name to the match, or to the next best."""

from importlib import import_module

from colorot.files.errors import message
from colorot.matches import DEFAULT, check_match
from colorot.matches.base import Match, NoMatchError
from colorot.matches.summary import Summary


def find_match(source: Summary, target: Summary, points: int, name: str = DEFAULT) -> Match:
    try:
        return exact_match(source, target, points, name)
    except NoMatchError as lack:
        note = message(source.name, f"{lack}; the {DEFAULT} match is used")
        return exact_match(source, target, points, DEFAULT).noting(note)


def exact_match(source: Summary, target: Summary, points: int, name: str) -> Match:
    """It is imported only now, so that the palette needs no OpenCV and no network."""
    check_match(name, bool(target.swatches), source.is_set or target.is_set)
    kind: type[Match] = getattr(import_module(f"colorot.matches.{name}"), f"{name.title()}Match")
    return kind.of(source, target.lent_to(source), points)
