"""Whether default solves converge on every DOTmark class, and bracket the exact cost."""

from pathlib import Path

import colorot
from benchmarks import report
from benchmarks.datasets import GRID, dotmark_pairs
from benchmarks.exact import exact_grid_cost, percent_error
from colorot.ot.options import COSTS

ROUND_OFF = 1e-9  # in %: for L1 the bound can equal the exact cost


def run(data: Path, out: Path, quick: bool) -> None:
    pairs = list(dotmark_pairs(data).items())
    for cost in COSTS:
        rows = []
        for name, (r, c) in pairs[:1] if quick else pairs:
            solution = colorot.solve(GRID, GRID, r, c, cost=cost)
            exact = exact_grid_cost(r, c, cost)
            below, above = (percent_error(v, exact) for v in (solution.lower_bound, solution.cost))
            met = solution.converged and below <= ROUND_OFF and above >= -ROUND_OFF
            verdict = "met" if met else "missed"
            rows.append([name, solution.status, solution.passes, exact, below, above, verdict])
        report.table(
            f"{report.cost_name(cost)}; target: converged, and lower bound ≤ exact ≤ cost",
            [
                "class",
                "status",
                "passes",
                "exact",
                "bound − exact, %",
                "cost − exact, %",
                "verdict",
            ],
            rows,
        )
