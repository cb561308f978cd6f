"""One problem as every timed solver gets it, and the one way their plans are judged."""

from typing import Any, NamedTuple

import numpy as np

import colorot
from benchmarks.exact import cost_matrix, exact_cost, percent_error, rounded_cost
from benchmarks.timing import timed
from colorot.arrays import Floats


class Run(NamedTuple):
    seconds: float
    error: float  # in %, of the rounded plan against the exact cost


class Transport:
    """Two uniform clouds of one size. Making it times POT, which gets its cost matrix for free."""

    def __init__(self, x: Floats, y: Floats, cost: str) -> None:
        self.x, self.y, self.cost = x, y, cost
        self.weights = np.full(len(x), 1 / len(x))
        self.costs = cost_matrix(x, y, cost)
        self.largest_cost = float(self.costs.max())
        self.exact_seconds, self._exact = timed(exact_cost, self.weights, self.weights, self.costs)

    def error(self, plan: Floats) -> float:
        if not np.isfinite(plan).all():
            return np.inf
        cost = rounded_cost(plan, self.weights, self.weights, self.costs)
        return percent_error(cost, self._exact)

    def run_colorot(self, **options: Any) -> Run:
        seconds, solution = timed(colorot.solve, self.x, self.y, cost=self.cost, **options)
        if not solution.converged:
            raise RuntimeError(f"colorot stopped short ({solution.status}) with {options}")
        return Run(seconds, self.error(solution.plan()))
