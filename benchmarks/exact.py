"""Exact costs by POT, and errors against them. Nothing here relies on colorot's solver."""

import numpy as np
import ot
from scipy.spatial.distance import cdist

from benchmarks.datasets import GRID
from colorot.arrays import Floats

MAX_ITERATIONS = 10**9  # POT's default stops short of the optimum at these sizes


def cost_matrix(x: Floats, y: Floats, cost: str) -> Floats:
    return cdist(x, y, {"l1": "cityblock", "l2sq": "sqeuclidean"}[cost])


def exact_cost(r: Floats, c: Floats, costs: Floats) -> float:
    value, log = ot.emd2(r, c, costs, numItermax=MAX_ITERATIONS, log=True)
    if log["warning"]:
        raise RuntimeError(f"POT found no optimum: {log['warning']}")
    return float(value)


def exact_grid_cost(r: Floats, c: Floats, cost: str) -> float:
    """For two histograms, on their non-zero pixels, shuffled because order can slow POT down."""
    rng = np.random.default_rng(0)
    rows, columns = (rng.permutation(np.flatnonzero(weights)) for weights in (r, c))
    return exact_cost(r[rows], c[columns], cost_matrix(GRID[rows], GRID[columns], cost))


def rounded_cost(plan: Floats, r: Floats, c: Floats, costs: Floats) -> float:
    """The cost of `plan` once made feasible (Altschuler, Weed and Rigollet, Algorithm 2)."""
    plan = plan * (r / np.maximum(plan.sum(axis=1), r))[:, None]
    plan *= c / np.maximum(plan.sum(axis=0), c)
    rows, columns = (r - plan.sum(axis=1)).clip(0), (c - plan.sum(axis=0)).clip(0)
    rest = rows @ costs @ columns / rows.sum() if rows.any() else 0.0
    return float(np.vdot(plan, costs) + rest)


def percent_error(cost: float, exact: float) -> float:
    return 100 * (cost - exact) / exact
