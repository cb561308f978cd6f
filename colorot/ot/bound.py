"""A proven lower bound on the optimal cost, by weak duality."""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import COLUMNS, NO_MASS, ROWS, Kernel
from colorot.ot.problem import Problem

# This is subtracted from the bound, so that floating-point error cannot lift it past the optimum.
_ROUNDING_MARGIN = 2**-46


def feasible_potentials(problem: Problem, kernel: Kernel, g: Floats) -> tuple[Floats, Floats]:
    """Turn any column potential g (m) into a pair with f_i + g_j <= C_ij, by two c-transforms."""

    def c_transform(side: int, potential: Floats, weights: Floats) -> Floats:
        # Points without weight impose no constraint.
        binding = np.where(weights > 0, potential, NO_MASS)
        return -kernel.hard_max(side, binding, 1.0)

    f = c_transform(ROWS, g - g[problem.c > 0].max(), problem.c)
    return f, c_transform(COLUMNS, f, problem.r)


def lower_bound(problem: Problem, f: Floats, g: Floats) -> float:
    """Return the dual value of feasible potentials, below which no plan's cost can lie."""
    return max(float((problem.r * f).sum() + (problem.c * g).sum()) - _ROUNDING_MARGIN, 0.0)
