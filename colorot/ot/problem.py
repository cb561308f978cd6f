"""The caller's clouds and weights, checked and brought into the solver's form."""

import math
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from colorot.arrays import Array, Floats, Indices
from colorot.ot.costs import largest_cost
from colorot.ot.kdtree import kd_order
from colorot.tensors import from_tensor, is_tensor

LEAF = 8  # the number of points in the smallest cell of the k-d order
# The squared cost is divided by at most this many times the largest cost that remains once the two
# clouds' means coincide. This limits the scale for clouds that lie far apart.
MAX_SCALE = 3


@dataclass(frozen=True)
class Problem:
    """Two clouds in k-d order, scaled so that no cost between weighted points exceeds 1.

    The weights r and c each sum to 1.
    """

    x: Floats
    y: Floats
    r: Floats
    c: Floats
    cost: str
    # The remaining fields convert results back to the caller's order and units.
    row_ranks: Indices  # for each of the caller's points, its index in x
    column_ranks: Indices
    origin: Floats  # a point of y is at origin + length * y in the caller's coordinates
    length: float
    mass: float  # the sum of the caller's weights on either side
    base_cost: float  # the cost of the translation applied to x, which every plan pays
    device: Any  # the device of the caller's tensors, or None for NumPy arrays
    shift: Floats  # (d): that translation, in the units of x
    given: tuple[Floats, Floats]  # the caller's own coordinates, in the order of x and y

    @property
    def cost_unit(self) -> float:
        """The factor that converts a plan's cost to the caller's units."""
        return self.mass * self.length * (self.length if self.cost == "l2sq" else 1)

    def in_callers_units(self, f: Floats, g: Floats) -> tuple[Floats, Floats]:
        """Convert potentials with f + g <= C to ones that obey this for the caller's own costs."""
        unit, shift = self.cost_unit / self.mass, self.shift
        # |x - shift - y|² differs from |x - y|² by one term in x and one in y.
        return unit * (f - 2 * self.x @ shift + shift @ shift), unit * (g + 2 * self.y @ shift)

    @property
    def least_entropy(self) -> float:
        """The paper's H_min."""
        return min(-float((w[w > 0] * np.log(w[w > 0])).sum()) for w in (self.r, self.c))

    @property
    def is_trivial(self) -> bool:
        """Whether one side has all its mass in one place, so that every plan costs the same."""
        sides = (self.x[self.r > 0], self.y[self.c > 0])
        return any((points == points[0]).all() for points in sides)


@dataclass(frozen=True)
class Inputs:
    """What `Solution.loss` must know of the caller's arguments x, y, r and c."""

    tracked: dict[str, Any] = field(default_factory=dict)  # the tensors that require a gradient
    left_out: tuple[str, ...] = ()
    is_narrow: bool = False  # whether the clouds are tensors of less than float64's precision

    @classmethod
    def of(cls, **given: Any) -> "Inputs":
        tensors = {name: each for name, each in given.items() if is_tensor(each)}
        sizes = [tensors[name].element_size() for name in "xy" if name in tensors]
        return cls(
            {name: each for name, each in tensors.items() if each.requires_grad},
            tuple(name for name, each in given.items() if each is None),
            max(sizes, default=8) < 8,
        )

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy leaves the tensors behind, since their graph cannot be copied."""
        return Inputs, ({}, self.left_out, self.is_narrow)


def export(values: Floats, device: Any) -> Array:
    """Convert values to a tensor on that device, or leave them as they are for None."""
    if device is None:
        return values
    dtype = np.float32 if device.type == "mps" else np.float64  # Apple GPUs lack float64
    return sys.modules["torch"].as_tensor(values.astype(dtype, copy=False), device=device)


def make_problem(
    x: Array, y: Array, r: Array | None, c: Array | None, cost: str, as_printed: bool = False
) -> Problem:
    """Check the caller's clouds and weights, and sort and scale them for the solver.

    With `as_printed`, the cost is always divided by its largest entry, as in the paper. Otherwise
    points without weight are ignored in that scale, and under the squared cost a distant x is first
    translated onto y.
    """
    device = _common_device(x, y)
    x, y = given = _points("x", x), _points("y", y)
    if x.shape[1] != y.shape[1]:
        raise ValueError(f"x and y must have as many columns, got {x.shape[1]} and {y.shape[1]}")
    r, c, mass = _marginals(r, c, len(x), len(y))
    if not as_printed:
        x, y = _clip_weightless(x, r), _clip_weightless(y, c)
    origin = y.min(axis=0) / 2 + y.max(axis=0) / 2
    with np.errstate(over="ignore"):
        x, y = x - origin, y - origin
    # Dividing by the extent comes first, so that no square overflows.
    extent = float(max(abs(x).max(), abs(y).max())) or 1.0
    reach = 2 * extent * x.shape[1]
    if math.isinf(mass * reach * (reach if cost == "l2sq" else 1)):
        raise ValueError(f"x and y lie so far apart that their {cost} costs overflow float64")
    x, y = x / extent, y / extent
    rows, columns = (kd_order(p, np.append(np.arange(0, len(p), LEAF), len(p))) for p in (x, y))
    x, y = x[rows], y[columns]
    r, c, distance = r[rows], c[columns], 0.0
    weighted_rows, weighted_columns = (
        np.s_[:] if as_printed else weights > 0 for weights in (r, c)
    )
    largest = largest_cost(x[weighted_rows], y[weighted_columns], cost) or 1.0
    shift = np.einsum("j,jk", c, y) - np.einsum("i,ik", r, x)
    # Translating x changes the squared cost of every plan by the same amount. The distance between
    # the means would thus only inflate the cost's scale, and with it the blur at a given gamma.
    if cost == "l2sq" and not as_printed and shift @ shift > largest / 6:
        centered_scale = MAX_SCALE * largest_cost(
            x[weighted_rows] + shift, y[weighted_columns], cost
        )
        if 0 < centered_scale < largest:
            x, largest, distance = x + shift, centered_scale, extent * math.sqrt(shift @ shift)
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
        shift / scale if distance else 0 * shift,
        (given[0][rows], given[1][columns]),
    )


def _clip_weightless(points: Floats, weights: Floats) -> Floats:
    """Clip points without weight, such as padding, to the bounding box of the others."""
    if weights.all():
        return points
    return np.asarray(points.clip(points[weights > 0].min(axis=0), points[weights > 0].max(axis=0)))


def _common_device(x: Array, y: Array) -> Any:
    devices = {points.device for points in (x, y) if is_tensor(points)}
    if len(devices) > 1:
        raise ValueError(f"x and y must be on one device, got {x.device} and {y.device}")
    return devices.pop() if devices else None


def _finite(name: str, values: Array) -> Floats:
    try:
        array = np.asarray(from_tensor(values))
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
    """Return r and c scaled to sum to 1, and the sum that they had. None means uniform."""
    rows = np.ones(n) if r is None else _weights("r", r, n)
    columns = np.ones(m) if c is None else _weights("c", c, m)
    totals = [float(w.sum()) for w, given in ((rows, r), (columns, c)) if given is not None]
    totals = totals or [1.0]
    if not math.isclose(totals[0], totals[-1], rel_tol=1e-5):
        raise ValueError(f"r and c must have the same sum, got {totals[0]:g} and {totals[1]:g}")
    return rows / rows.sum(), columns / columns.sum(), totals[0]
