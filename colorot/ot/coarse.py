"""A coarse-grid term for PNCG's preconditioner; not part of the paper.

It takes Newton's step among the potentials that are constant on each k-d cell. That system has one
unknown for each cell, so it is small enough to invert.
"""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.dual import Dual, Point
from colorot.ot.problem import LEAF

# The Hessian's diagonal is raised by this fraction. At a high gamma the plan falls apart into
# nearly disconnected components, and the undamped Newton step between them would be unbounded.
DAMPING = 1e-3


class CoarseCorrection:
    """The coarse-grid term of one stage. Its Hessian is inverted once, on first use."""

    def __init__(self, dual: Dual) -> None:
        n, m = dual.kernel.n, dual.kernel.m
        self._dual = dual
        self._shape = rows, columns = _cell_size(n), _cell_size(m)
        self._starts = np.append(np.arange(0, n, rows), np.arange(n, n + m, columns))
        self._sizes = np.diff(self._starts, append=n + m)
        self._inverse: Floats | None = None

    def improve(self, s: Floats, point: Point) -> Floats:
        """Return the Sinkhorn direction s (n + m), with its cell means replaced by Newton's.

        If the sums overflow, s is returned unchanged.
        """
        if self._inverse is None:
            self._inverse = self._invert(point)
        if self._inverse is None:
            return s
        shortfall = -np.add.reduceat(point.gradient, self._starts)
        return np.asarray(s + np.einsum("ij,j", self._inverse, shortfall).repeat(self._sizes))

    def _invert(self, point: Point) -> Floats | None:
        """Return the inverse of the cells' Hessian minus the inverse of its diagonal.

        The diagonal's part is left out because the Sinkhorn direction already contains it. The
        result is None if the sums overflow.
        """
        self._dual.monitor.begin_pass()
        masses = self._dual.sums.of_blocks(point.z, self._shape)
        if masses is None:
            return None
        target = np.add.reduceat(self._dual.target, self._starts)
        marginals = np.append(masses.sum(axis=1), masses.sum(axis=0))
        diagonal = (1 + DAMPING) * np.maximum(marginals, target / 2)
        rows, columns = np.split(diagonal, [len(masses)])
        # Inverting through the Schur complement halves the size of the system, which keeps it small
        # enough for BLAS to use one thread.
        scaled = masses / columns
        top = np.linalg.inv(np.diag(rows) - scaled @ masses.T)
        side = -top @ scaled
        inverse = np.block([[top, side], [side.T, np.diag(1 / columns) - scaled.T @ side]])
        # Adding a constant to u and subtracting it from v leaves P unchanged. That direction is
        # projected out, because along it the inverse would amplify rounding errors.
        signs = np.append(np.ones_like(rows), -np.ones_like(columns))
        share = signs * diagonal / diagonal.sum()
        for _ in range(2):
            inverse = (inverse - np.outer(signs, np.einsum("i,ij", share, inverse))).T
        return np.asarray(inverse - np.diag(1 / diagonal) + np.outer(signs, signs) / diagonal.sum())


def _cell_size(points: int) -> int:
    """Return the number of points in a coarse cell, which is `LEAF` times a power of 2."""
    # More cells save passes, but the inversion's cost is cubic in their number. Larger clouds can
    # afford more, since their passes take longer.
    cells, size = 64 if points <= 2**13 else 256 if points <= 2**15 else 1024, LEAF
    while size * cells < points:
        size *= 2
    return size
