"""The .cube format, as Adobe and DaVinci Resolve write it."""

import io
import math
import re
import unicodedata
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from colorot.arrays import Floats32
from colorot.color.tables.table import Color, Shaper, Table, as_table, node_colors
from colorot.files.errors import UnusableError
from colorot.files.text import encoding_of

MAX_NODES, MAX_CURVE = 129, 65_536
MAX_BYTES = 128_000_000
_MAX_LINE = 65_536
_MAX_TITLE = 200
_MAX_VALUE = 1e37  # From Adobe's specification.


@dataclass
class _Header:
    sizes: dict[str, int] = field(default_factory=dict)  # by "1D" and "3D"
    # By "1D" and "3D", and by "" for DOMAIN_MIN and DOMAIN_MAX.
    lows: dict[str, Color] = field(default_factory=dict)
    highs: dict[str, Color] = field(default_factory=dict)
    # The line number at which each domain was given.
    lines: dict[str, int] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return self.sizes.get("1D", 0) + self.sizes.get("3D", 0) ** 3

    @property
    def claim(self) -> str:
        return " with ".join(f"LUT_{kind}_SIZE {size}" for kind, size in self.sizes.items())

    def domain(self, kind: str) -> tuple[Color, Color]:
        """A table's input range. If DOMAIN and INPUT_RANGE both set it, the later line counts."""
        names = [kind, ""] if kind == min(self.sizes) else [kind]
        low, high, line = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0), 0
        for name in sorted(self.lines.keys() & names, key=self.lines.__getitem__):
            low, high, line = self.lows.get(name, low), self.highs.get(name, high), self.lines[name]
        if any(start >= end for start, end in zip(low, high, strict=True)):
            raise UnusableError(f"line {line}: the domain must end above its start")
        return low, high


def decode_cube(file: BinaryIO) -> Table:
    if file.seek(0, io.SEEK_END) > MAX_BYTES:
        raise UnusableError(f"too large: the limit for a .cube file is {MAX_BYTES // 10**6} MB")
    header, numbers, expected, line_number = _Header(), array("f"), 0, 0
    with _as_text(file) as text:
        try:
            while line := text.readline(_MAX_LINE):
                line_number += 1
                if len(line) == _MAX_LINE:
                    raise UnusableError("the line is too long for a .cube file")
                fields = line.partition("#")[0].split()
                if not fields:
                    continue
                if fields[0][0].isalpha() and not _is_number(fields[0]):
                    _read_keyword(header, fields, line_number)
                    expected = 3 * header.rows
                elif len(numbers) < expected:
                    numbers.extend(_numbers(fields, 3))
                elif expected:
                    _numbers(fields, 3)
                    raise UnusableError(f"more rows than {header.claim} calls for")
                else:
                    raise UnusableError("expected LUT_3D_SIZE first; is this a .cube file?")
        except UnusableError as error:
            raise UnusableError(f"line {line_number}: {error}") from None
    if not expected:
        raise UnusableError(f"line {line_number}: the file ends without a LUT_3D_SIZE line")
    if len(numbers) < expected:
        raise UnusableError(
            f"line {line_number}: the file is cut short: {header.claim} calls for "
            f"{expected // 3} rows, and there are {len(numbers) // 3}"
        )
    return _as_table(header, np.frombuffer(numbers, np.float32).reshape(-1, 3))


def _as_table(header: _Header, rows: Floats32) -> Table:
    """In a file with both a 1D and a 3D table, the rows of the 1D table come first."""
    curves, nodes = np.split(rows, [header.sizes.get("1D", 0)])
    shaper = Shaper(curves, *header.domain("1D")) if len(curves) else None
    if not len(nodes):  # only a 1D table: pair it with the 3D identity
        return as_table(node_colors(2))._replace(shaper=shaper)
    values = nodes.reshape(*[header.sizes["3D"]] * 3, 3).swapaxes(0, 2)  # red changed fastest
    return Table(values.copy(), *header.domain("3D"), shaper)


def encode_cube(table: Table, title: str, comment: str = "") -> Iterator[bytes]:
    if not 2 <= len(table.values) <= MAX_NODES:
        raise UnusableError(f"a .cube has 2 to {MAX_NODES} nodes an axis, not {len(table.values)}")
    title = _plain_title(title)
    lines = [f"# {comment}"] if comment else []
    lines += [f'TITLE "{title}"'] if title else []
    lines.append(f"LUT_3D_SIZE {len(table.values)}")
    if not table.has_unit_domain:  # ffmpeg looks for the domain only after the size.
        for keyword, color in (("DOMAIN_MIN", table.low), ("DOMAIN_MAX", table.high)):
            lines.append(" ".join([keyword, *(repr(float(value)) for value in color)]))
    yield "\n".join([*lines, ""]).encode("ascii")
    rows = b"%.6f %.6f %.6f\n" * len(table.values) ** 2
    for plane in table.values.swapaxes(0, 2):
        yield rows % tuple(plane.ravel().tolist())


def _as_text(file: BinaryIO) -> io.TextIOWrapper:
    """Only titles and comments can be anything but ASCII, so a wrong code page is harmless."""
    file.seek(0)
    head = file.read(4)
    file.seek(0)
    return io.TextIOWrapper(file, encoding_of(head), errors="replace")


def _read_keyword(header: _Header, fields: list[str], line_number: int) -> None:
    keyword, arguments = fields[0].upper(), fields[1:]
    if keyword == "TITLE":
        return
    kind = keyword[4:6]
    if keyword in ("LUT_1D_SIZE", "LUT_3D_SIZE"):
        (size,), most = _numbers(arguments, 1), MAX_NODES if kind == "3D" else MAX_CURVE
        if not (size.is_integer() and 2 <= size <= most):
            raise UnusableError(f"{keyword} must be a whole number from 2 to {most}, not {size:g}")
        if kind in header.sizes:
            raise UnusableError(f"a second {keyword}")
        header.sizes[kind] = int(size)
    elif keyword in ("LUT_1D_INPUT_RANGE", "LUT_3D_INPUT_RANGE"):
        low, high = _numbers(arguments, 2)
        header.lows[kind], header.highs[kind] = (low, low, low), (high, high, high)
        header.lines[kind] = line_number
    elif keyword in ("DOMAIN_MIN", "DOMAIN_MAX"):
        red, green, blue = _numbers(arguments, 3)
        (header.lows if keyword == "DOMAIN_MIN" else header.highs)[""] = red, green, blue
        header.lines[""] = line_number
    else:
        raise UnusableError(f"{fields[0][:30]!r} is not a supported .cube keyword")


def _numbers(fields: list[str], count: int) -> list[float]:
    try:
        numbers = list(map(float, fields))
    except ValueError:
        wrong = next(field for field in fields if not _is_number(field))
        advice = "; use decimal points, and spaces between numbers" if "," in wrong else ""
        raise UnusableError(f"{wrong[:30]!r} is not a number{advice}") from None
    if len(numbers) != count:
        raise UnusableError(f"expected {count} number{'s' * (count > 1)}, found {len(numbers)}")
    if not math.hypot(*numbers) < _MAX_VALUE:
        raise UnusableError("a number is not finite, or is out of range")
    return numbers


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _plain_title(title: str) -> str:
    """One line of printable ASCII that cannot close its quotes."""
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", title) if not unicodedata.combining(c)
    )
    return " ".join(re.sub(r'[^ -~]|["\\]', " ", unaccented).split())[:_MAX_TITLE]
