"""The tiles of 64 by 64 entries that matter, in a form that float32 can work on.

The terms of u + v - gamma C are as large as gamma and cancel. So each tile's cost is split, in
float64, into its tangent at the cells' centers, which joins the potentials, and a small remainder.
The tangent also bounds the tile from above, since both costs are convex.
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
        exponents = self.a[:, :, None] + self.b[:, None]
        for p, q in zip(self.p.unbind(2), self.q.unbind(2), strict=True):
            step = p[:, :, None] - q[:, None]
            exponents -= step.square_() if cost == "l2sq" else step.relu_()
        return exponents.clamp_(min=_LEAST_EXPONENT[exponents.dtype]).exp_()


class Cells(NamedTuple):
    """One cloud, filled up to whole cells."""

    centers: Tensor  # (cells, d)
    offsets: Tensor  # (cells, CELL, d)

    @classmethod
    def of(cls, points: Tensor) -> "Cells":
        filler = points[-1:].expand(-len(points) % CELL, -1)
        cells = torch.cat([points, filler]).reshape(-1, CELL, points.shape[1])
        centers = cells.mean(dim=1)
        return cls(centers, cells - centers[:, None])


class Anchor(NamedTuple):
    """What tiles are made from."""

    x: Cells
    y: Cells
    u: Tensor  # (cells, CELL)
    v: Tensor
    gamma: float
    cost: str

    def ceilings(self, rows: slice) -> Tensor:
        """An upper bound on the exponents between these row cells and each column cell."""
        x, y = self.x, self.y
        slopes = self._slopes(x.centers[rows, None] - y.centers)  # (rows, columns, d)
        own = (self.u[rows, None] - slopes @ x.offsets[rows].mT).amax(dim=2)
        other = (self.v[:, None] + slopes.transpose(0, 1) @ y.offsets.mT).amax(dim=2)
        between: Tensor = pairwise(x.centers[rows], y.centers, self.cost)
        return own + other.T - self.gamma * between

    def tiles(self, rows: Tensor, columns: Tensor, dtype: torch.dtype) -> Tiles:
        p, q = self.x.offsets[rows], self.y.offsets[columns]
        apart = (self.x.centers[rows] - self.y.centers[columns])[:, None]  # (T, 1, d)
        slopes = self._slopes(apart)
        a = self.u[rows] - (slopes * p).sum(dim=2)
        b = self.v[columns] + (slopes * q).sum(dim=2)
        level = a.amax(dim=1, keepdim=True)
        a, b = (
            a - level,
            b + level - (slopes * apart).sum(dim=2) / (2 if self.cost == "l2sq" else 1),
        )
        if self.cost == "l2sq":
            p, q = self.gamma**0.5 * p, self.gamma**0.5 * q
        else:  # |t| is its tangent, plus twice as far as t lies on the other side of zero
            p, q = -2 * slopes * (p + apart), -2 * slopes * q
        return Tiles(a.to(dtype), b.to(dtype), p.to(dtype), q.to(dtype))

    def _slopes(self, apart: Tensor) -> Tensor:
        if self.cost == "l2sq":
            return 2 * self.gamma * apart
        return torch.full_like(apart, self.gamma).copysign(apart)
