"""Color tables to and from disk: read by content, written by extension."""

from pathlib import Path

import numpy as np

from colorot.color.table import Table
from colorot.files.atomic import check_replaceable, write_whole
from colorot.files.errors import StrPath, UnusableError, blaming
from colorot.files.pictures.formats import HEAD_BYTES, open_input, sniff
from colorot.files.tables.cube import decode_cube, encode_cube
from colorot.files.tables.hald import decode_hald, encode_hald


def read_table(path: StrPath, *, name: str | None = None) -> Table:
    """Read a .cube file or a Hald PNG. `name` stands for the path in refusals."""
    with blaming(name or path), open_input(path) as file:
        picture_format = sniff(file.read(HEAD_BYTES))
        file.seek(0)
        if picture_format is None:
            return decode_cube(file)
        if picture_format.name == "PNG":
            return decode_hald(file)
        raise UnusableError(f"this is a {picture_format.name} picture, not a .cube or a Hald PNG")


def write_table(table: Table, path: StrPath, *, force: bool = False) -> None:
    """Write a .cube file or a 16-bit Hald PNG, whole or not at all."""
    shape = table.values.shape
    if shape != (*shape[:1] * 3, 3) or not np.isfinite(table.values).all():
        raise ValueError(f"expected finite values of shape (N, N, N, 3), got shape {shape}")
    with blaming(path):
        is_cube = table_suffix(path) == ".cube"
        check_replaceable(path, force)
        parts = encode_cube(table, Path(path).stem) if is_cube else [encode_hald(table)]
        write_whole(path, parts, force)


def table_suffix(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".cube", ".png"):
        raise UnusableError("unknown format for a look; end the name with .cube or .png (Hald)")
    return suffix
