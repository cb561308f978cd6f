"""A rounded plan in linear memory, from which its matrix can be built."""

from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Array, Floats, Indices
from colorot.native import one_blas_thread
from colorot.ot.costs import pairwise
from colorot.ot.problem import export

# Potentials are lowered by this share of their size, so that rounding cannot lift f + g above C.
_ROUNDING_MARGIN = 2**-44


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
    given: tuple[Floats, Floats]  # the caller's own coordinates, in the order of x and y
    duals: tuple[Floats, Floats]  # (f, g) in the caller's units, valid for the points with weight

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

    @one_blas_thread()
    def potentials(self) -> tuple[Floats, Floats]:
        """Return (f, g) in the caller's order, with f + g <= C, and equal sums r f and c g."""
        (x, y), (f, g) = self.given, (each.copy() for each in self.duals)
        # The solver moves points without weight, so their potentials are found from where they lie.
        is_weighted = self.c > 0
        f[self.r == 0] = _c_transform(x[self.r == 0], y[is_weighted], g[is_weighted], self.cost)
        g[~is_weighted] = _c_transform(y[~is_weighted], x, f, self.cost)
        level = (self.r @ f - self.c @ g) / 2
        f, g = (each - _ROUNDING_MARGIN * abs(each).max() for each in (f, g))
        return (f - level)[self.ranks[0]], (g + level)[self.ranks[1]]


def _c_transform(x: Floats, y: Floats, g: Floats, cost: str) -> list[float]:
    """Return min_j (C_ij - g_j) for each point of x."""
    return [(pairwise(point[None], y, cost) - g).min() for point in x]


def _shrink(sums: Floats, weights: Floats) -> Floats:
    """Return the factors min(weights / sums, 1)."""
    return np.asarray(np.divide(weights, sums, out=np.ones_like(sums), where=sums > weights))
