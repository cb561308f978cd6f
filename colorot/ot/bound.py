"""A proven lower bound on the optimal cost, by weak duality."""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import COLUMNS, NO_MASS, ROWS, Kernel
from colorot.ot.problem import Problem

_ROUNDING = 2**-46  # given up so that floating-point error cannot lift the bound past the optimum


def lower_bound(problem: Problem, kernel: Kernel, g: Floats) -> float:
    """The dual value of g after two c-transforms, which make f_i + g_j <= C_ij for any g."""

    def c_transform(side: int, potential: Floats, weights: Floats) -> Floats:
        binding = np.where(weights > 0, potential, NO_MASS)  # points without weight bind nothing
        return -kernel.hard_max(side, binding, 1.0)

    f = c_transform(ROWS, g - g[problem.c > 0].max(), problem.c)
    g = c_transform(COLUMNS, f, problem.r)
    return max(float((problem.r * f).sum() + (problem.c * g).sum()) - _ROUNDING, 0.0)
