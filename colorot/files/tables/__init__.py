"""Color tables to and from disk: read by content, written by extension."""

import math
from pathlib import Path

import numpy as np

from colorot.checks import ArgumentError, check_number
from colorot.color.tables.table import Table, resample
from colorot.files.atomic import check_replaceable, write_whole
from colorot.files.errors import StrPath, UnusableError, blaming
from colorot.files.pictures.formats import HEAD_BYTES, open_input, sniff
from colorot.files.tables.cube import decode_cube, encode_cube
from colorot.files.tables.hald import decode_hald, encode_hald

SIZES = {".cube": (33, 129), ".png": (64, 256)}  # nodes an axis: by default, and at most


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


def sized_for(table: Table, path: StrPath, size: int | None) -> Table:
    size = table_size(path, size)
    is_ready = table_suffix(path) == ".cube" and size == len(table.values) and not table.shaper
    return table if is_ready else resample(table, size)


def table_size(path: StrPath, size: int | None) -> int:
    with blaming(path):
        usual, largest = SIZES[suffix := table_suffix(path)]
    size = usual if size is None else size
    check_number("size", size, least=2, most=largest, whole=True)
    if suffix == ".png" and math.isqrt(size) ** 2 != size:
        problem = f"must be a square number for a Hald PNG, such as 64, got {size}"
        raise ArgumentError("size", problem)
    return size


def table_suffix(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SIZES:
        raise UnusableError("unknown format for a look; end the name with .cube or .png (Hald)")
    return suffix
