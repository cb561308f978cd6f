"""The caller's clouds and weights, checked and brought into the solver's form."""

import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from colorot.arrays import Array, Floats, Indices
from colorot.ot.costs import largest_cost
from colorot.ot.kdtree import kd_order

LEAF = 8
MOST_SCALE = 3  # times the largest squared cost between the clouds when their means coincide


@dataclass(frozen=True)
class Problem:
    """Clouds in k-d order whose cost has the scale 1, with weights that sum to 1."""

    x: Floats
    y: Floats
    r: Floats
    c: Floats
    cost: str
    # What turns results back into the caller's terms.
    row_ranks: Indices  # where each of the caller's points now stands
    column_ranks: Indices
    origin: Floats
    length: float
    mass: float
    base_cost: float  # what every plan pays for the distance that was taken from between the clouds
    device: Any  # of the caller's tensors, or None for NumPy

    @property
    def cost_unit(self) -> float:
        return self.mass * self.length * (self.length if self.cost == "l2sq" else 1)

    @property
    def least_entropy(self) -> float:
        """The paper's H_min."""
        return min(-float((w[w > 0] * np.log(w[w > 0])).sum()) for w in (self.r, self.c))

    @property
    def is_trivial(self) -> bool:
        """Whether one side has all its mass in one place, so that every plan costs the same."""
        sides = (self.x[self.r > 0], self.y[self.c > 0])
        return any((points == points[0]).all() for points in sides)

    def export(self, values: Floats) -> Array:
        """Values as the kind of array that the caller gave."""
        if self.device is None:
            return values
        dtype = np.float32 if self.device.type == "mps" else np.float64  # Apple GPUs lack float64
        return sys.modules["torch"].as_tensor(values.astype(dtype, copy=False), device=self.device)


def make_problem(
    x: Array, y: Array, r: Array | None, c: Array | None, cost: str, as_printed: bool = False
) -> Problem:
    """`as_printed` scales the cost by its largest entry, whatever the clouds are like."""
    device = _common_device(x, y)
    x, y = _points("x", x), _points("y", y)
    if x.shape[1] != y.shape[1]:
        raise ValueError(f"x and y must have as many columns, got {x.shape[1]} and {y.shape[1]}")
    r, c, mass = _marginals(r, c, len(x), len(y))
    if not as_printed:
        x, y = _reined_in(x, r), _reined_in(y, c)
    origin = y.min(axis=0) / 2 + y.max(axis=0) / 2
    with np.errstate(over="ignore"):
        x, y = x - origin, y - origin
    extent = float(max(abs(x).max(), abs(y).max())) or 1.0  # first, so that no square overflows
    reach = 2 * extent * x.shape[1]
    if math.isinf(mass * reach * (reach if cost == "l2sq" else 1)):
        raise ValueError(f"x and y lie so far apart that their {cost} costs overflow float64")
    x, y = x / extent, y / extent
    rows, columns = (kd_order(p, np.append(np.arange(0, len(p), LEAF), len(p))) for p in (x, y))
    x, y = x[rows], y[columns]
    r, c, distance = r[rows], c[columns], 0.0
    own, other = (np.s_[:] if as_printed else weights > 0 for weights in (r, c))
    largest = largest_cost(x[own], y[other], cost) or 1.0
    shift = np.einsum("j,jk", c, y) - np.einsum("i,ik", r, x)
    # A shift changes the squared cost of every plan alike, so only its blur would be felt.
    if cost == "l2sq" and not as_printed and shift @ shift > largest / 6:
        close = MOST_SCALE * largest_cost(x[own] + shift, y[other], cost)
        if 0 < close < largest:
            x, largest, distance = x + shift, close, extent * math.sqrt(shift @ shift)
    scale = math.sqrt(largest) if cost == "l2sq" else largest
    return Problem(
        x / scale,
        y / scale,
        r,
        c,
        cost,
        rows.argsort(),
        columns.argsort(),
        origin,
        extent * scale,
        mass,
        mass * distance * distance,
        device,
    )


def _reined_in(points: Floats, weights: Floats) -> Floats:
    """Points without weight, such as padding, are moved into the box of the others."""
    if weights.all():
        return points
    return np.asarray(points.clip(points[weights > 0].min(axis=0), points[weights > 0].max(axis=0)))


def _is_tensor(values: object) -> bool:
    return isinstance(values, getattr(sys.modules.get("torch"), "Tensor", ()))


def _common_device(x: Array, y: Array) -> Any:
    devices = {points.device for points in (x, y) if _is_tensor(points)}
    if len(devices) > 1:
        raise ValueError(f"x and y must be on one device, got {x.device} and {y.device}")
    return devices.pop() if devices else None


def _finite(name: str, values: Array) -> Floats:
    if _is_tensor(values):
        values = values.detach().cpu()
        values = (values.double() if values.is_floating_point() else values).numpy()
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be an array, got rows of different lengths") from None
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, got {array.dtype}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, got NaN or infinity")
    return array.astype(np.float64)


def _points(name: str, values: Array) -> Floats:
    points = _finite(name, values)
    if points.size == 0:
        raise ValueError(f"{name} must hold at least one point, got an empty array {points.shape}")
    if points.ndim != 2:
        raise ValueError(f"{name} must have shape (points, dimensions), got {points.shape}")
    return points


def _weights(name: str, values: Array, count: int) -> Floats:
    weights = _finite(name, values)
    if weights.shape != (count,):
        raise ValueError(f"{name} must hold one weight a point, ({count},), got {weights.shape}")
    if weights.min() < 0:
        raise ValueError(f"{name} must hold no negative weight, got {weights.min()}")
    with np.errstate(over="ignore"):
        if np.isinf(weights.sum()):
            raise ValueError(f"{name} must have a finite sum, got weights of {weights.max():g}")
    if not weights.any():
        raise ValueError(f"{name} must hold some weight, got only zeros")
    return weights


def _marginals(r: Array | None, c: Array | None, n: int, m: int) -> tuple[Floats, Floats, float]:
    """Both scaled to sum to 1, and the total they had."""
    rows = np.ones(n) if r is None else _weights("r", r, n)
    columns = np.ones(m) if c is None else _weights("c", c, m)
    totals = [float(w.sum()) for w, given in ((rows, r), (columns, c)) if given is not None]
    totals = totals or [1.0]
    if not math.isclose(totals[0], totals[-1], rel_tol=1e-5):
        raise ValueError(f"r and c must have the same sum, got {totals[0]:g} and {totals[1]:g}")
    return rows / rows.sum(), columns / columns.sum(), totals[0]
