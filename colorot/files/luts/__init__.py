"""Looks to and from disk: read by content, written by extension."""

import math
from pathlib import Path

import numpy as np

from colorot.checks import ArgumentError, check_number
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import Table, resample
from colorot.color.transform import TableSpace, Transform
from colorot.files.atomic import check_replaceable, write_whole
from colorot.files.errors import StrPath, UnusableError, message, naming_file
from colorot.files.luts import whole
from colorot.files.luts.archive import SIGNATURE
from colorot.files.luts.cube import decode_cube, encode_cube
from colorot.files.luts.hald import decode_hald, encode_hald
from colorot.files.luts.hdr import for_standard_range
from colorot.files.luts.lightroom import decode_profile, encode_profile, is_xml
from colorot.files.luts.lightroom_block import MAX_NODES
from colorot.files.luts.saved import SavedLook
from colorot.files.pictures.formats import HEAD_BYTES, open_input, sniff

# For each format, the default and the largest number of nodes on an axis.
SIZES = {".cube": (33, 129), ".png": (64, 256), ".xmp": (MAX_NODES, MAX_NODES)}
_TEXT_HEAD_BYTES = 4096  # blank lines may come before a profile's first tag


def read_look(path: StrPath, *, name: str | None = None) -> SavedLook:
    """Read a look in any format. `name` stands for the path in refusals and notes."""
    with naming_file(name or path), open_input(path) as file:
        head = file.read(_TEXT_HEAD_BYTES)
        file.seek(0)
        if head.startswith(SIGNATURE) or Path(name or path).suffix.lower() == whole.SUFFIX:
            return whole.decode_whole(file)
        if is_xml(head):
            look = decode_profile(file)
            return look._replace(notes=tuple(message(name or path, note) for note in look.notes))
    color_map = ColorMap.of(for_standard_range(read_table(path, name=name), head))
    return SavedLook(Transform(color_map, TableSpace(is_known=False)))


def write_whole_look(transform: Transform, match: str | None, path: StrPath, force: bool) -> None:
    """Write a `.colorot` file, whole or not at all."""
    with naming_file(path):
        check_replaceable(path, force)
        write_whole(path, [whole.encode_whole(transform, match)], force)


def read_table(path: StrPath, *, name: str | None = None) -> Table:
    """Read a .cube file or a PNG table. `name` stands for the path in refusals."""
    with naming_file(name or path), open_input(path) as file:
        picture_format = sniff(file.read(HEAD_BYTES))
        file.seek(0)
        if picture_format is None:
            return decode_cube(file)
        if picture_format.name == "PNG":
            return decode_hald(file)
        looks = "a .colorot, .cube or .xmp file, or a Hald PNG"
        raise UnusableError(f"this is a {picture_format.name} picture, not a look ({looks})")


def write_table(
    table: Table,
    path: StrPath,
    *,
    force: bool = False,
    profile: bytes | None = None,
    keeps_outside: bool = False,
    title: str = "",
    comment: str = "",
) -> None:
    """Write a .cube file, a 16-bit Hald PNG or a Lightroom profile, whole or not at all.

    Only the last holds the color space, which is described as in `TableSpace`. `title` is the
    name inside the file, which is otherwise that of the file. The first two hold the `comment`.
    """
    shape = table.values.shape
    if shape != (*shape[:1] * 3, 3) or not np.isfinite(table.values).all():
        raise ValueError(f"expected finite values of shape (N, N, N, 3), got shape {shape}")
    with naming_file(path):
        suffix, name = look_suffix(path), title or Path(path).stem
        check_replaceable(path, force)
        if suffix == ".xmp":
            write_whole(path, [encode_profile(table, name, profile, keeps_outside)], force)
        elif suffix == ".cube":
            write_whole(path, encode_cube(table, name, comment), force)
        else:
            write_whole(path, [encode_hald(table, comment)], force)


def sized_for(table: Table, path: StrPath, size: int) -> Table:
    is_ready = look_suffix(path) == ".cube" and size == len(table.values) and not table.shaper
    return table if is_ready else resample(table, size)


def table_size(path: StrPath, size: int | None, argument: str = "size") -> int | None:
    """The nodes on each axis of the file's table, or None for a file that holds a look whole."""
    with naming_file(path):
        suffix = look_suffix(path)
    if suffix == whole.SUFFIX:
        if size is not None:
            raise ArgumentError(
                argument, f"is for tables, and a {suffix} file keeps a look as it is"
            )
        return None
    usual, largest = SIZES[suffix]
    size = usual if size is None else size
    check_number(argument, size, least=2, most=largest, whole=True)
    if suffix == ".png" and math.isqrt(size) ** 2 != size:
        problem = f"must be a square number for a Hald PNG, such as 64, got {size}"
        raise ArgumentError(argument, problem)
    return size


def look_suffix(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (*SIZES, whole.SUFFIX):
        raise UnusableError(
            "unknown format for a look; end the name with .colorot, .cube, .xmp (Lightroom)"
            " or .png (Hald)"
        )
    return suffix
