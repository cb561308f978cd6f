"""Linear maps on a table's nodes, whose values are (size³, 3).

A row touches nodes of one tetrahedron, so normal equations have 8 bands and their mirror images.
SciPy's sparse matrices would take longer to import than a table takes to fit.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices, Pixels
from colorot.color.tables.lookup import Packed, find_corners
from colorot.color.tables.table import as_planes

CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T  # of a cell, one for each band
DIRECTIONS = CORNERS[[4, 2, 1, 7]]  # of the edges: three axes, and gray


class Rows(NamedTuple):
    """A matrix with a few entries in each row, at rising nodes."""

    size: int
    nodes: Indices  # (entries, rows)
    weights: Floats

    def __call__(self, values: Pixels) -> Floats:
        return np.asarray(np.einsum("kn,knc->nc", self.weights, values.take(self.nodes, axis=0)))

    def back(self, values: Pixels) -> Floats:
        """The transpose, on values (rows) or (rows, 3)."""
        if values.ndim == 2:
            return np.column_stack([self.back(channel) for channel in values.T])
        shares = (self.weights * values).ravel()
        return np.asarray(np.bincount(self.nodes.ravel(), shares, self.size**3), np.float64)

    def squared(self, masses: Pixels | float) -> Floats:
        """The bands (8, size³) of its transpose times itself, with each row counted by its mass."""
        offsets, count = band_offsets(self.size), self.size**3
        band_starts = np.zeros(offsets[-1] + 1, np.intp)
        band_starts[offsets] = count * np.arange(len(offsets))
        bands = np.zeros(len(offsets) * count)
        for k, (low, weights) in enumerate(zip(self.nodes, self.weights * masses, strict=True)):
            places = band_starts[self.nodes[k:] - low] + low
            bands += np.bincount(places.ravel(), (self.weights[k:] * weights).ravel(), len(bands))
        return bands.reshape(-1, count)


def band_offsets(size: int) -> Indices:
    return np.asarray(CORNERS @ [size * size, size, 1])


def basis(colors: Pixels, size: int) -> Rows:
    """Interpolates at these colors."""
    count, axes = len(colors), np.ones(3, np.float32)
    nodes, weights = np.empty((4, count), np.int32), np.empty((4, count), np.float32)
    lattice = Packed(axes, size, 0 * axes, (size - 1) * axes)
    find_corners(lattice, as_planes(colors), 0, count, nodes, weights)
    return Rows(size, nodes.astype(np.intp), weights.astype(np.float64))


@cache
def edges(size: int) -> tuple[Rows, Indices]:
    """The difference across each edge, and which of `DIRECTIONS` it has."""
    places = np.indices((size,) * 3).reshape(3, -1)
    direction, first = np.nonzero((places + DIRECTIONS[..., None]).max(axis=1) < size)
    last = first + (DIRECTIONS @ [size * size, size, 1])[direction]
    return Rows(
        size, np.stack([first, last]), np.outer([-1.0, 1], np.ones(len(first)))
    ), direction.copy()


def refined(values: Floats, size: int) -> Floats:
    """On a lattice with 1, 2, 4... times as many cells an axis. A new node halves an old edge."""
    while len(values) < size**3:
        old = round(len(values) ** (1 / 3))
        cube, finer = values.reshape(old, old, old, 3), np.empty((*[2 * old - 1] * 3, 3))
        for r, g, b in CORNERS:
            finer[r::2, g::2, b::2] = (cube[: old - r, : old - g, : old - b] + cube[r:, g:, b:]) / 2
        values = finer.reshape(-1, 3)
    return values
