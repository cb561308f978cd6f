"""From a match's name to the match, or to the next best."""

from importlib import import_module

from colorot.matches import DEFAULT, MATCHES, check_match
from colorot.matches.base import Match, NoMatchError
from colorot.matches.pairing import paired
from colorot.matches.summary import Summary


def find_match(source: Summary, target: Summary, points: int, name: str = DEFAULT) -> Match:
    check_match(name, bool(target.swatches), source.is_set or target.is_set)
    source, target = paired(source, target, points)
    try:
        if target.swatches and not MATCHES[name].takes_swatches:
            raise NoMatchError(f"has nothing to go by in {target.name}")
        return _kind(name).of(source, target, points)
    except NoMatchError as lack:
        return _kind(DEFAULT).of(
            source.noting(f"{lack}; the {DEFAULT} match is used"), target, points
        )


def _kind(name: str) -> type[Match]:
    """It is imported only now, so that the palette needs no OpenCV and no network."""
    kind: type[Match] = getattr(import_module(f"colorot.matches.{name}"), f"{name.title()}Match")
    return kind
