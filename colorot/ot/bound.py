"""A proven lower bound on the optimal cost, by weak duality."""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import COLUMNS, NO_MASS, ROWS, Kernel
from colorot.ot.problem import Problem

# This is subtracted from the bound, so that floating-point error cannot lift it past the optimum.
_ROUNDING_MARGIN = 2**-46


def lower_bound(problem: Problem, kernel: Kernel, g: Floats) -> float:
    """Return a lower bound on the optimal cost, from any column potential g (m).

    Two c-transforms turn g into a pair with f_i + g_j <= C_ij, whose dual value is the bound.
    """

    def c_transform(side: int, potential: Floats, weights: Floats) -> Floats:
        # Points without weight impose no constraint.
        binding = np.where(weights > 0, potential, NO_MASS)
        return -kernel.hard_max(side, binding, 1.0)

    f = c_transform(ROWS, g - g[problem.c > 0].max(), problem.c)
    g = c_transform(COLUMNS, f, problem.r)
    return max(float((problem.r * f).sum() + (problem.c * g).sum()) - _ROUNDING_MARGIN, 0.0)
