"""Linear maps on a table's nodes, whose values are (size³, 3).

A row touches nodes of one tetrahedron, so normal equations have 8 bands and their mirror images.
SciPy's sparse matrices would take longer to import than a table takes to fit.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices, Pixels, Singles
from colorot.color.tables.lookup import Packed, find_corners
from colorot.color.tables.table import as_planes
from colorot.native.lanes import WIDTH

CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T  # of a cell, one for each band
EDGE_BANDS = np.array([4, 2, 1, 7])
DIRECTIONS = CORNERS[EDGE_BANDS]  # of the edges: three axes, and gray
IS_AXIS = ~DIRECTIONS.all(axis=1, keepdims=True)


class Rows(NamedTuple):
    """A matrix with four entries in each row, at rising nodes."""

    size: int
    nodes: Indices  # (4, rows)
    weights: Floats

    def __call__(self, values: Pixels) -> Floats:
        return np.asarray(np.einsum("kn,knc->nc", self.weights, values.take(self.nodes, axis=0)))

    def back(self, values: Pixels) -> Floats:
        """The transpose, on values (rows) or (rows, 3)."""
        if values.ndim == 2:
            return np.column_stack([self.back(channel) for channel in values.T])
        shares = (self.weights * values).ravel()
        return np.asarray(np.bincount(self.nodes.ravel(), shares, self.size**3), np.float64)

    def squared(self, mass: float) -> Floats:
        """The bands (8, size³) of its transpose times itself, times a mass for each row."""
        offsets, count = band_offsets(self.size), self.size**3
        band_starts = np.zeros(offsets[-1] + 1, np.intp)
        band_starts[offsets] = count * np.arange(len(offsets))
        bands = np.zeros(len(offsets) * count)
        for k, (low, weights) in enumerate(zip(self.nodes, self.weights * mass, strict=True)):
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
def has_edge(size: int) -> Pixels:
    """(4, size³): whether one leaves each node in each of `DIRECTIONS`. So edges are laid out."""
    places = np.indices((size,) * 3).reshape(3, -1)
    return np.asarray((places + DIRECTIONS[..., None]).max(axis=1) < size)


def on_edges(values: Floats, size: int) -> Floats:
    """The mean of the values (size³) at each edge's ends, and 0 where there is none."""
    ahead = [np.roll(values, -offset) for offset in band_offsets(size)[EDGE_BANDS]]
    return np.asarray(has_edge(size) * (values + ahead) / 2)


def squared_differences(masses: Pixels, size: int) -> Floats:
    """As `Rows.squared`, for the differences across the edges."""
    bands = np.zeros((len(CORNERS), size**3))
    for band, own in zip(EDGE_BANDS, masses, strict=True):
        bands[0] += own + np.roll(own, band_offsets(size)[band])
        bands[band] = -own
    return bands


def padded(values: Pixels, size: int) -> Singles:
    """With zeros around the nodes of the last axis, for vector loads at any band's offset."""
    room = np.zeros((*values.shape[:-1], size**3 + 2 * margin(size)), np.float32)
    room[..., margin(size) : -margin(size)] = values
    return room


def margin(size: int) -> int:
    return size * size + size + 1 + WIDTH


def refined(values: Floats, size: int) -> Floats:
    """On a lattice with 1, 2, 4... times as many cells an axis. A new node halves an old edge."""
    while len(values) < size**3:
        old = round(len(values) ** (1 / 3))
        cube, finer = values.reshape(old, old, old, 3), np.empty((*[2 * old - 1] * 3, 3))
        for r, g, b in CORNERS:
            finer[r::2, g::2, b::2] = (cube[: old - r, : old - g, : old - b] + cube[r:, g:, b:]) / 2
        values = finer.reshape(-1, 3)
    return values
