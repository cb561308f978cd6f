"""Algorithm 3: rounding onto the exact marginals.

The rounded plan is diag(a) P diag(b) plus a rank-one term, so its cost and its barycenters take
three reductions and no matrix.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.ot.costs import mean_costs, pairwise
from colorot.ot.kernels.base import COLUMNS, NO_MASS, ROWS, Kernel
from colorot.ot.problem import Problem


class Rounded(NamedTuple):
    u: Floats  # with log a added
    v: Floats  # with log b added
    cost: float
    barycenters: Floats


def round_plan(problem: Problem, kernel: Kernel, u: Floats, v: Floats, gamma: float) -> Rounded:
    r, c = problem.r, problem.c
    u = np.minimum(u, log_weights(r) - kernel.soft_max(ROWS, v, gamma))  # L1, L2
    column_sums = kernel.soft_max(COLUMNS, u, gamma)
    v = np.minimum(v, log_weights(c) - column_sums)  # L3, L4
    row_sums, row_costs, row_targets = kernel.row_means(v, gamma)
    # A row without weight keeps the barycenter that a vanishing weight would have.
    placed = np.where(r > 0, np.exp(np.minimum(u + row_sums - log_weights(r), 0)), 1.0)
    missing = np.maximum(c - np.exp(v + column_sums), 0)  # L5
    spread = missing / missing.sum() if missing.any() else c  # L6: where each row's rest goes
    rest_costs = mean_costs(problem.x, problem.y, spread, problem.cost)
    cost = (r * (placed * row_costs + (1 - placed) * rest_costs)).sum()
    barycenters = placed[:, None] * row_targets + np.outer(1 - placed, spread @ problem.y)
    return Rounded(u, v, float(cost), barycenters)


def dense_plan(problem: Problem, u: Floats, v: Floats, gamma: float) -> Floats:
    """The rounded plan as a matrix.

    Rounding is repeated on the entries themselves: each carries an error of about gamma ulps.
    """
    r, c = problem.r, problem.c
    plan: Floats = np.exp(u[:, None] + v - gamma * pairwise(problem.x, problem.y, problem.cost))
    plan *= _shrink(plan.sum(axis=1), r)[:, None]
    plan *= _shrink(plan.sum(axis=0), c)
    rows, columns = np.maximum(r - plan.sum(axis=1), 0), np.maximum(c - plan.sum(axis=0), 0)
    if columns.any():
        plan += np.outer(rows, columns / columns.sum())
    return plan


def log_weights(weights: Floats) -> Floats:
    return np.asarray(np.log(weights, out=np.full_like(weights, NO_MASS), where=weights > 0))


def _shrink(sums: Floats, weights: Floats) -> Floats:
    return np.asarray(np.divide(weights, sums, out=np.ones_like(sums), where=sums > weights))
