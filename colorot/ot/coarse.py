"""A coarse-grid term for PNCG's preconditioner; not part of the paper.

Newton's step for potentials that are constant on k-d cells, from a system small enough to invert.
"""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.dual import Dual, Point
from colorot.ot.problem import LEAF

DAMPING = 1e-3  # cold plans fall apart into islands, whose Newton step would be unbounded


class CoarseCorrection:
    def __init__(self, dual: Dual) -> None:
        n, m = dual.kernel.n, dual.kernel.m
        self._dual = dual
        self._shape = rows, columns = _cell_size(n), _cell_size(m)
        self._starts = np.append(np.arange(0, n, rows), np.arange(n, n + m, columns))
        self._sizes = np.diff(self._starts, append=n + m)
        self._inverse: Floats | None = None

    def improve(self, s: Floats, point: Point) -> Floats:
        """The Sinkhorn direction s, with its cell means replaced by Newton's."""
        if self._inverse is None:
            self._inverse = self._invert(point)
        if self._inverse is None:
            return s
        shortfall = -np.add.reduceat(point.gradient, self._starts)
        return np.asarray(s + np.einsum("ij,j", self._inverse, shortfall).repeat(self._sizes))

    def _invert(self, point: Point) -> Floats | None:
        """The inverse of the cells' Hessian, less that of its diagonal, which s covers."""
        self._dual.monitor.begin_pass()
        masses = self._dual.sums.of_blocks(point.z, self._shape)
        if masses is None:
            return None
        target = np.add.reduceat(self._dual.target, self._starts)
        marginals = np.append(masses.sum(axis=1), masses.sum(axis=0))
        diagonal = (1 + DAMPING) * np.maximum(marginals, target / 2)
        rows, columns = np.split(diagonal, [len(masses)])
        # By the Schur complement: half the size, and small enough for BLAS to use one thread.
        scaled = masses / columns
        top = np.linalg.inv(np.diag(rows) - scaled @ masses.T)
        side = -top @ scaled
        inverse = np.block([[top, side], [side.T, np.diag(1 / columns) - scaled.T @ side]])
        # P ignores a shift from v to u, and along it the inverse would blow up rounding noise.
        signs = np.append(np.ones_like(rows), -np.ones_like(columns))
        share = signs * diagonal / diagonal.sum()
        for _ in range(2):
            inverse = (inverse - np.outer(signs, np.einsum("i,ij", share, inverse))).T
        return np.asarray(inverse - np.diag(1 / diagonal) + np.outer(signs, signs) / diagonal.sum())


def _cell_size(points: int) -> int:
    # More cells save passes, and their cubic cost matters less as passes get longer.
    cells, size = 64 if points <= 2**13 else 256 if points <= 2**15 else 1024, LEAF
    while size * cells < points:
        size *= 2
    return size
