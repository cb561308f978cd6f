"""A look as its file holds it."""

from typing import NamedTuple

from colorot.color.tables.table import Table


class SavedLook(NamedTuple):
    table: Table
    names_space: bool = False  # if not, the table is for colors in any space
    profile: bytes | None = None  # of that space; None means sRGB
    keeps_outside: bool = False  # what lies outside that space's gamut is added back afterward
    notes: tuple[str, ...] = ()
