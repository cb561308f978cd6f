"""Sparse linear algebra on the nodes of a table, whose values are an array (size³, 3)."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from colorot.arrays import Floats, Indices, Pixels
from colorot.color.tables.lookup import TableArrays, find_corners
from colorot.color.tables.table import as_planes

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
        # Products vectorize when the matrix is stored by diagonals and in float32. The three
        # channels are stacked into one system, because SciPy has a fixed overhead for each
        # iteration of each call.
        banded = sparse.dia_array(matrix, dtype=np.float32)
        shape = (3 * matrix.shape[0],) * 2
        self._matrix = sparse.dia_array((np.tile(banded.data, 3), banded.offsets), shape)
        self._jacobi = sparse.diags_array(1 / self._matrix.diagonal())

    def refine(self, goals: Pixels, start: Floats, iterations: int) -> Floats:
        """Bring `start` (n, 3) closer to solving matrix @ x = goals, by conjugate gradients."""
        b, x = (each.T.astype(np.float32).ravel() for each in (goals, start))
        # Without `atol`, the squares of a tiny residual would underflow, and CG would divide by 0.
        x, _ = cg(self._matrix, b, x, rtol=1e-6, atol=1e-12, maxiter=iterations, M=self._jacobi)
        return np.ascontiguousarray(x.reshape(3, -1).T, np.float64)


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
