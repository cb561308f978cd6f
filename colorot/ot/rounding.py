"""Algorithm 3: rounding onto the exact marginals.

The rounded plan is diag(a) P diag(b) plus a rank-one term, so its cost and its barycenters take
three reductions and no matrix.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.ot.costs import mean_costs
from colorot.ot.kernels.base import COLUMNS, NO_MASS, ROWS, Kernel
from colorot.ot.problem import Problem


class Rounded(NamedTuple):
    """A rounded plan's potentials, its cost, and each row's mean destination (n, d)."""

    u: Floats  # with log a added
    v: Floats  # with log b added
    cost: float
    barycenters: Floats


def round_plan(problem: Problem, kernel: Kernel, u: Floats, v: Floats, gamma: float) -> Rounded:
    """Round the plan of the potentials u (n) and v (m) onto the marginals r and c.

    Rows and then columns with too much mass are scaled down. The mass that each row then lacks is
    shared among the columns that lack some.
    """
    r, c = problem.r, problem.c
    u = np.minimum(u, log_weights(r) - kernel.soft_max(ROWS, v, gamma))  # L1, L2
    column_sums = kernel.soft_max(COLUMNS, u, gamma)
    v = np.minimum(v, log_weights(c) - column_sums)  # L3, L4
    row_sums, row_costs, row_targets = kernel.row_means(v, gamma)
    # A row without weight keeps the barycenter that a vanishing weight would have.
    placed = np.where(r > 0, np.exp(np.minimum(u + row_sums - log_weights(r), 0)), 1.0)
    missing = np.maximum(c - np.exp(v + column_sums), 0)  # L5
    # L6: the proportions in which the columns receive the mass that a row lacks.
    spread = missing / missing.sum() if missing.any() else c
    rest_costs = mean_costs(problem.x, problem.y, spread, problem.cost)
    cost = (r * (placed * row_costs + (1 - placed) * rest_costs)).sum()
    barycenters = placed[:, None] * row_targets + np.outer(1 - placed, spread @ problem.y)
    return Rounded(u, v, float(cost), barycenters)


def log_weights(weights: Floats) -> Floats:
    """Return the log of the weights, with `NO_MASS` where a weight is 0."""
    return np.asarray(np.log(weights, out=np.full_like(weights, NO_MASS), where=weights > 0))
