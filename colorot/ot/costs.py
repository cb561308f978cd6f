"""The two ground costs, and statistics of the cost matrix that are found without building it."""

import numpy as np

from colorot.arrays import Array, Floats

_BOX = 64  # the number of consecutive points that share a bounding box


def pairwise(x: Array, y: Array, cost: str) -> Array:
    """Return the dense cost matrix (n, m) of x (n, d) and y (m, d), as arrays or torch tensors."""
    return sum(_along_axis(x[:, None, axis] - y[None, :, axis], cost) for axis in range(x.shape[1]))


def largest_cost(x: Floats, y: Floats, cost: str) -> float:
    """Return the largest entry of the cost matrix, exactly.

    This is fast for clouds in k-d order, because bounding boxes then rule out most pairs.
    """
    i, largest = 0, 0.0
    # Stepping back and forth to the farthest point of the other cloud gives a good first estimate.
    for _ in range(2):
        j = pairwise(x[i : i + 1], y, cost).argmax()
        column = pairwise(x, y[j : j + 1], cost)
        i, largest = column.argmax(), float(column.max())
    starts = np.arange(0, len(y), _BOX)
    low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
    for start in range(0, len(x), _BOX):
        box = x[start : start + _BOX]
        reach = np.maximum(high - box.min(axis=0), box.max(axis=0) - low)
        far = _along_axis(reach, cost).sum(axis=1) > largest
        if far.any():
            candidates = y[far.repeat(_BOX)[: len(y)]]
            largest = max(largest, float(pairwise(box, candidates, cost).max()))
    return largest


def mean_costs(x: Floats, y: Floats, weights: Floats, cost: str) -> Floats:
    """Return C @ weights (n), for weights (m) that sum to 1.

    Both costs are sums over the axes, so this needs only moments of y, and no matrix.
    """
    center = weights @ y
    x, y = x - center, y - center
    if cost == "l2sq":
        return np.asarray((x**2).sum(axis=1) + weights @ (y**2).sum(axis=1))
    means = np.zeros(len(x))
    for at, values in zip(x.T, y.T, strict=True):
        order = values.argsort()
        below = np.searchsorted(values[order], at)
        mass = np.append(0, weights[order].cumsum())[below]
        moment = np.append(0, (weights * values)[order].cumsum())[below]
        # The moment of the points above is minus that of the points below, since y is centered.
        means += at * (2 * mass - 1) - 2 * moment
    return means


def _along_axis(difference: Array, cost: str) -> Array:
    return difference * difference if cost == "l2sq" else abs(difference)


def mean_slopes(x: Floats, y: Floats, weights: Floats, cost: str) -> Floats:
    """Return the gradient (n, d) of `mean_costs` in x."""
    if cost == "l2sq":
        return 2 * (x - weights @ y)
    slopes = []
    for at, values in zip(x.T, y.T, strict=True):
        order = values.argsort()
        mass = np.append(0, weights[order].cumsum())
        below, not_above = (mass[np.searchsorted(values[order], at, s)] for s in ("left", "right"))
        slopes.append(below - (1 - not_above))
    return np.column_stack(slopes)
