"""Sparse linear algebra on the nodes of a table, whose values are an array (size³, 3)."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.color.tables.lookup import TableArrays, find_corners
from colorot.color.tables.table import as_planes
from colorot.native import compiled, nested
from colorot.native.lanes import item, put

Sparse: TypeAlias = Any  # a SciPy sparse array

# The edges that leave a node: one along each of the three axes, and one along the gray diagonal.
DIRECTIONS = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
IS_AXIS = ~DIRECTIONS.all(axis=1, keepdims=True)


def interpolation_matrix(colors: Pixels, size: int) -> Sparse:
    """The matrix (n, size³) that interpolates the nodes' values at n colors, tetrahedrally."""
    count, axes = len(colors), np.ones(3, np.float32)
    nodes, weights = np.empty((4, count), np.int32), np.empty((4, count), np.float32)
    lattice = TableArrays(axes, size, 0 * axes, (size - 1) * axes)
    find_corners(lattice, as_planes(colors), 0, count, nodes, weights)
    rows = weights.T.ravel().astype(np.float64), nodes.T.ravel(), 4 * np.arange(count + 1)
    return sparse.csr_array(rows, shape=(count, size**3))


def edge_offsets(size: int) -> Indices:
    """Return the distance between an edge's ends in the list of nodes, for each of `DIRECTIONS`."""
    return np.asarray(DIRECTIONS @ [size * size, size, 1])


@cache
def has_edge(size: int) -> Pixels:
    """(4, size³): whether an edge leaves each node in each of `DIRECTIONS`.

    All values on edges are laid out like this, with 0 where there is no edge.
    """
    places = np.indices((size,) * 3).reshape(3, -1)
    return np.asarray((places + DIRECTIONS[..., None]).max(axis=1) < size)


def on_edges(values: Floats, size: int) -> Floats:
    """Return the mean (4, size³) of the nodes' values (size³) at the two ends of each edge."""
    ahead = [np.roll(values, -offset) for offset in edge_offsets(size)]
    return np.asarray(has_edge(size) * (values + ahead) / 2)


def laplacian(weights: Pixels, size: int) -> Sparse:
    """Return the lattice's graph Laplacian (size³, size³), for edge weights (4, size³)."""
    offsets = edge_offsets(size)
    diagonals = [each[:-offset] for each, offset in zip(weights, offsets, strict=True)]
    upper = sparse.diags_array(diagonals, offsets=offsets, format="csr")
    adjacency = upper + upper.T
    return sparse.diags_array(adjacency.sum(axis=1)) - adjacency


class NormalEquations:
    """A positive definite system on the nodes, which is solved for three channels at once."""

    def __init__(self, matrix: Sparse) -> None:
        # Products vectorize when the matrix is stored by diagonals and in float32. SciPy's own
        # conversion sorts all entries, which takes longer than solving.
        entries, nodes = matrix.tocoo(), matrix.shape[0]
        shifts = entries.col - entries.row + nodes
        is_used = np.bincount(shifts) > 0
        self._offsets = np.flatnonzero(is_used) - nodes
        places = (is_used.cumsum() - 1)[shifts] * nodes + entries.row
        diagonals = np.bincount(places, entries.data, len(self._offsets) * nodes)
        self._diagonals = diagonals.astype(np.float32).reshape(-1, nodes)
        self._jacobi = 1 / self._diagonals[np.searchsorted(self._offsets, 0)]

    def refine(self, goals: Pixels, start: Floats, iterations: int) -> Floats:
        """Bring `start` (n, 3) closer to solving matrix @ x = goals, by conjugate gradients."""
        b, x = as_planes(goals), as_planes(start)
        if not b.any():
            return np.zeros(start.shape)
        scratch = np.zeros((2, *b.shape), np.float32)
        # Without a least residual, its squares would underflow, and CG would divide by 0.
        enough = max(1e-6 * float(np.linalg.norm(b)), 1e-12)
        arrays = self._diagonals, self._offsets, self._jacobi
        _conjugate_gradients(*arrays, b, x, scratch[0], scratch[1], iterations, enough)
        return np.ascontiguousarray(x.T, np.float64)


@compiled
def _conjugate_gradients(
    diagonals: Floats32,
    offsets: Indices,
    jacobi: Floats32,
    residual: Floats32,
    x: Floats32,
    direction: Floats32,
    product: Floats32,
    iterations: int,
    enough: float,
) -> None:
    """Improve x (3, n) in place. `residual` comes in as the right-hand side.

    SciPy's `cg` spends most of its time on so small a system in its own overhead.
    """
    nodes, before = len(jacobi), np.float32(np.inf)
    _multiply(diagonals, offsets, x, product)
    for k in range(3 * nodes):
        put(residual, k, item(residual, k) - item(product, k))
    for _ in range(iterations):
        squares = rho = curvature = np.float32(0)
        for at in range(0, 3 * nodes, nodes):
            for k in range(nodes):
                square = item(residual, at + k) * item(residual, at + k)
                squares, rho = squares + square, rho + square * jacobi[k]
        if squares < enough * enough:
            return
        kept, before = rho / before, rho
        for at in range(0, 3 * nodes, nodes):
            for k in range(nodes):
                preconditioned = item(residual, at + k) * jacobi[k]
                put(direction, at + k, preconditioned + kept * item(direction, at + k))
        _multiply(diagonals, offsets, direction, product)
        for k in range(3 * nodes):
            curvature += item(direction, k) * item(product, k)
        step = rho / curvature
        for k in range(3 * nodes):
            put(x, k, item(x, k) + step * item(direction, k))
            put(residual, k, item(residual, k) - step * item(product, k))


@nested
def _multiply(diagonals: Floats32, offsets: Indices, x: Floats32, product: Floats32) -> None:
    nodes = x.shape[1]
    for at in range(0, 3 * nodes, nodes):
        for k in range(nodes):
            put(product, at + k, np.float32(0))
        for number in range(len(offsets)):
            offset = offsets[number]
            first = max(-offset, 0)
            entry, row = number * nodes + first, at + first
            for k in range(nodes - abs(offset)):
                term = item(diagonals, entry + k) * item(x, row + offset + k)
                put(product, row + k, item(product, row + k) + term)


def refined(values: Floats, size: int) -> Floats:
    """Interpolate the nodes' values (n, 3) onto a lattice with `size` nodes on each axis.

    That lattice must have 1, 2, 4... times as many cells on each axis. The map stays the same.
    """
    while len(values) < size**3:
        old = round(len(values) ** (1 / 3))
        cube, finer = values.reshape(old, old, old, 3), np.empty((*[2 * old - 1] * 3, 3))
        for r, g, b in np.ndindex(2, 2, 2):  # each new node lies in the middle of an old edge
            finer[r::2, g::2, b::2] = (cube[: old - r, : old - g, : old - b] + cube[r:, g:, b:]) / 2
        values = finer.reshape(-1, 3)
    return values
