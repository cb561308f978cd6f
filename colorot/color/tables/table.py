"""3D look-up tables."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.tables.lookup import EVERY_COLOR, TableArrays, add_mapped
from colorot.native.lanes import WIDTH

SIZE = 33  # the number of nodes on each axis of a fitted table
FINE_SIZE = 65  # for resampling a table with a shaper, whose curves can be steep

Color = tuple[float, float, float]


class Shaper(NamedTuple):
    """A 1D curve for each channel, as values (n, 3) over low..high, applied before a 3D table."""

    values: Floats32
    low: Color
    high: Color


class Table(NamedTuple):
    """values[r, g, b] is the output for that node. The nodes span low..high on each axis."""

    values: Floats32
    low: Color = (0.0, 0.0, 0.0)
    high: Color = (1.0, 1.0, 1.0)
    shaper: Shaper | None = None

    @property
    def has_unit_domain(self) -> bool:
        return (self.low, self.high) == ((0, 0, 0), (1, 1, 1))


@lru_cache(2)
def node_colors(size: int) -> Floats:
    """Return the input colors (size³, 3) of a lattice's nodes, read-only, blue changing fastest."""
    nodes = np.ascontiguousarray(np.indices((size,) * 3).reshape(3, -1).T / (size - 1))
    nodes.flags.writeable = False
    return nodes


def as_table(values: Pixels) -> Table:
    """Build a table from its outputs (size³, 3) for `node_colors`, which are clipped to 0..1."""
    size = round(len(values) ** (1 / 3))
    return Table(values.clip(0, 1).astype(np.float32).reshape(size, size, size, 3))


def between(first: Table, second: Table, share: float) -> Table:
    """Interpolate between two tables on the same lattice: `share` 0 is `first`, and 1 `second`."""
    return first._replace(values=first.values + np.float32(share) * (second.values - first.values))


def on_nodes(table: Table) -> tuple[Floats, Floats32]:
    """Return nodes (n, 3) over 0..1 that are fine enough for this table, and its outputs there."""
    size = FINE_SIZE if table.shaper else int(np.clip(len(table.values), SIZE, FINE_SIZE))
    return (nodes := node_colors(size)), look_up(table, nodes)


def resample(table: Table, size: int) -> Table:
    """Return the same mapping as a table over 0..1, with `size` nodes on each axis."""
    return Table(look_up(table, node_colors(size)).reshape(size, size, size, 3))


def look_up(table: Table, colors: Pixels) -> Floats32:
    """Return the table's outputs (..., 3) for colors (..., 3), by tetrahedral interpolation."""
    planes = as_planes(colors)
    found = np.zeros_like(planes)
    add_mapped(table_arrays(table), planes, planes, 0.0, 1.0, EVERY_COLOR, found)
    return found.T.copy().reshape(colors.shape)


def as_planes(colors: Pixels) -> Floats32:
    """Copy colors (..., 3) into one float32 row for each channel, (3, n)."""
    return np.array(colors.reshape(-1, 3).T, np.float32, order="C")


def table_arrays(table: Table) -> TableArrays:
    """Convert a table to the flat arrays that the compiled look-up takes."""
    size = len(table.values)
    values = np.append(table.values, np.zeros(WIDTH, np.float32))
    scale = (size - 1) / np.subtract(table.high, table.low)
    plain = TableArrays(values, size, np.array(table.low, np.float32), scale.astype(np.float32))
    if table.shaper is None:
        return plain
    curves, low, high = table.shaper
    rows = np.vstack([low, (len(curves) - 1) / np.subtract(high, low), curves])
    return plain._replace(curves=np.ascontiguousarray(rows.T, np.float32))
