"""A look as its file holds it."""

from typing import NamedTuple

from colorot.color.transform import Transform


class SavedLook(NamedTuple):
    transform: Transform
    match: str | None = None  # the match that made it, which only a `.colorot` file names
    notes: tuple[str, ...] = ()
