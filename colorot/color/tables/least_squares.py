"""Least squares within bounds, for a few unknowns.

SciPy's `lsq_linear` gives the same, but importing it takes a tenth of the command's whole time.
"""

from collections.abc import Sequence

import numpy as np

from colorot.arrays import Floats
from colorot.native import compiled

_MOST_SWEEPS, _SETTLED = 200_000, 1e-9


def bounded_least_squares(
    design: Floats, wanted: Floats, least: Sequence[float] | Floats, most: Sequence[float] | Floats
) -> Floats:
    """The x from `least` to `most` that brings design @ x closest to `wanted`."""
    low, high = np.array(least, np.float64), np.array(most, np.float64)
    x = (low + high) / 2
    _descend(design.T @ design, design.T @ wanted, low, high, x)
    return x


@compiled
def _descend(gram: Floats, pull: Floats, low: Floats, high: Floats, x: Floats) -> None:
    """Coordinate descent, in place."""
    for _ in range(_MOST_SWEEPS):
        largest = 0.0
        for i in range(len(x)):
            slope = pull[i]
            for j in range(len(x)):
                slope -= gram[i, j] * x[j]
            best = min(max(x[i] + slope / gram[i, i], low[i]), high[i])
            largest, x[i] = max(largest, abs(best - x[i])), best
        if largest < _SETTLED:
            return
