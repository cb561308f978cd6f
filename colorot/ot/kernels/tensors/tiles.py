"""Tiles of 64 x 64 entries of the plan, in a form that is accurate in float32.

A *cell* is 64 consecutive points of a cloud, and a tile lies between two cells. The terms of u + v
- gamma C are as large as gamma and nearly cancel. So each tile's cost is split, in float64, into
its tangent at the cells' centers, which is added to the potentials, and a small remainder. The
tangent also bounds the tile's exponents from above, since both costs are convex.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from colorot.ot.costs import pairwise

CELL = 64
_LEAST_EXPONENT = {torch.float32: -70, torch.float64: -600}  # subnormals are slow on a CPU


class Tiles(NamedTuple):
    """Entry (t, i, j) is exp(a[t, i] + b[t, j] - remainder(p[t, i] - q[t, j]))."""

    a: Tensor  # (T, CELL)
    b: Tensor
    p: Tensor  # (T, CELL, d)
    q: Tensor

    def entries(self, cost: str) -> Tensor:
        """Return the entries of all tiles, (T, CELL, CELL)."""
        exponents = self.a[:, :, None] + self.b[:, None]
        for p, q in zip(self.p.unbind(2), self.q.unbind(2), strict=True):
            step = p[:, :, None] - q[:, None]
            exponents -= step.square_() if cost == "l2sq" else step.relu_()
        return exponents.clamp_(min=_LEAST_EXPONENT[exponents.dtype]).exp_()


class Cells(NamedTuple):
    """A cloud divided into cells, with its last point repeated to fill the last one."""

    centers: Tensor  # (cells, d)
    offsets: Tensor  # (cells, CELL, d): each point minus its cell's center

    @classmethod
    def of(cls, points: Tensor) -> "Cells":
        filler = points[-1:].expand(-len(points) % CELL, -1)
        cells = torch.cat([points, filler]).reshape(-1, CELL, points.shape[1])
        centers = cells.mean(dim=1)
        return cls(centers, cells - centers[:, None])


class Anchor(NamedTuple):
    """The clouds and potentials from which the tiles are made."""

    x: Cells
    y: Cells
    u: Tensor  # (cells, CELL)
    v: Tensor
    gamma: float
    cost: str

    def upper_bounds(self, rows: slice) -> Tensor:
        """Return upper bounds (rows, column cells) on the exponents in these row cells' tiles."""
        x, y = self.x, self.y
        slopes = self._slopes(x.centers[rows, None] - y.centers)  # (rows, columns, d)
        row_terms = (self.u[rows, None] - slopes @ x.offsets[rows].mT).amax(dim=2)
        column_terms = (self.v[:, None] + slopes.transpose(0, 1) @ y.offsets.mT).amax(dim=2)
        between: Tensor = pairwise(x.centers[rows], y.centers, self.cost)
        return row_terms + column_terms.T - self.gamma * between

    def tiles(self, rows: Tensor, columns: Tensor, dtype: torch.dtype) -> Tiles:
        """Return the tiles between the row cells (T) and the column cells (T), pair by pair."""
        p, q = self.x.offsets[rows], self.y.offsets[columns]
        difference = (self.x.centers[rows] - self.y.centers[columns])[:, None]  # (T, 1, d)
        slopes = self._slopes(difference)
        a = self.u[rows] - (slopes * p).sum(dim=2)
        b = self.v[columns] + (slopes * q).sum(dim=2)
        level = a.amax(dim=1, keepdim=True)
        a, b = (
            a - level,
            b + level - (slopes * difference).sum(dim=2) / (2 if self.cost == "l2sq" else 1),
        )
        if self.cost == "l2sq":
            p, q = self.gamma**0.5 * p, self.gamma**0.5 * q
        else:  # |t| is its tangent, plus 2 |t| if t has the opposite sign from the centers' offset
            p, q = -2 * slopes * (p + difference), -2 * slopes * q
        return Tiles(a.to(dtype), b.to(dtype), p.to(dtype), q.to(dtype))

    def _slopes(self, difference: Tensor) -> Tensor:
        """Return the gradient of gamma C with respect to x, where x - y is `difference`."""
        if self.cost == "l2sq":
            return 2 * self.gamma * difference
        return torch.full_like(difference, self.gamma).copysign(difference)
