"""A rounded plan in linear memory, from which its matrix can be built."""

from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Array, Floats, Indices
from colorot.native import one_blas_thread
from colorot.ot.costs import pairwise
from colorot.ot.problem import export


class FactoredPlan(NamedTuple):
    """The plan exp(u + v - gamma * C) between the scaled and sorted clouds x and y.

    It holds only arrays and numbers, so a solution can be pickled, and keeps no back end alive.
    """

    x: Floats
    y: Floats
    r: Floats
    c: Floats
    cost: str
    u: Floats
    v: Floats
    gamma: float
    # These three are the problem's, and give the caller's order, total mass and kind of array.
    ranks: tuple[Indices, Indices]
    mass: float
    device: Any

    @one_blas_thread()
    def dense(self) -> Array:
        """Return the rounded plan as a matrix (n, m).

        The rounding is repeated on the entries themselves, because each of them carries a
        floating-point error of about gamma ulps.
        """
        r, c = self.r, self.c
        plan = np.exp(self.u[:, None] + self.v - self.gamma * pairwise(self.x, self.y, self.cost))
        plan *= _shrink(plan.sum(axis=1), r)[:, None]
        plan *= _shrink(plan.sum(axis=0), c)
        rows, columns = np.maximum(r - plan.sum(axis=1), 0), np.maximum(c - plan.sum(axis=0), 0)
        if columns.any():
            plan += np.outer(rows, columns / columns.sum())
        return export(self.mass * plan[np.ix_(*self.ranks)], self.device)


def _shrink(sums: Floats, weights: Floats) -> Floats:
    """Return the factors min(weights / sums, 1)."""
    return np.asarray(np.divide(weights, sums, out=np.ones_like(sums), where=sums > weights))
