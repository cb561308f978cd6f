"""The paper's results on MNIST upsampled to 64 x 64: its errors, and its comparisons in passes."""

from pathlib import Path
from statistics import median
from typing import Any

import colorot
from benchmarks import report
from benchmarks.datasets import GRID, Histograms, mnist_pairs
from benchmarks.exact import exact_grid_cost, percent_error
from benchmarks.report import Row, Target
from colorot.ot.solution import Step

SETTINGS = {"q": 2 ** (1 / 3), "p": 1.5, "gamma_i": 2**4, "multiscale": False}
PUBLISHED_ERRORS = {  # in %, from the paper's comparison with the network simplex
    ("l1", 2**6): 16.556,
    ("l1", 2**9): 0.167,
    ("l1", 2**12): 0.002,
    ("l2sq", 2**9): 26.877,
    ("l2sq", 2**12): 3.166,
    ("l2sq", 2**15): 0.044,
}
COMPARED_AT = {"l1": 2**9, "l2sq": 2**12}
ERROR_PAIRS, PASS_PAIRS = 9, 5
PASS_LIMIT = 10_000  # unlike a time limit, it gives the same table on every machine


def run(data: Path, out: Path, quick: bool) -> None:
    pairs = mnist_pairs(data, 1 if quick else ERROR_PAIRS)
    exact = {cost: [exact_grid_cost(*pair, cost) for pair in pairs] for cost in COMPARED_AT}
    _errors(pairs, exact, quick)
    for cost, gamma_f in COMPARED_AT.items():
        _passes(pairs[:PASS_PAIRS], exact[cost], cost, gamma_f / 16 if quick else gamma_f)


def _errors(pairs: list[Histograms], exact: dict[str, list[float]], quick: bool) -> None:
    rows = []
    for (cost, gamma_f), published in PUBLISHED_ERRORS.items():
        if quick and gamma_f >= COMPARED_AT[cost]:
            continue
        solutions = _solve_all(pairs, cost=cost, gamma_f=gamma_f)
        case = report.problem_name(cost, gamma_f)
        if stopped := sum(not solution.converged for solution in solutions):
            case += f" ({stopped} stopped at a limit)"
        error = _median_error(solutions, exact[cost])
        rows.append(Row(case, error, "%", published, target=Target(0.5, 2)))
    report.compare(f"Relative error, median of {len(pairs)} pairs", rows, peer="paper")


def _variants(gamma_f: float) -> dict[str, dict[str, Any]]:
    """Departures from the paper's settings. The first has none."""
    return {
        "PNCG, Taylor, q = 2^(1/3)": {},
        "Sinkhorn inside MDOT": {"projector": "sinkhorn"},
        "plain Sinkhorn (γ_i = γ_f)": {"projector": "sinkhorn", "gamma_i": gamma_f},
        "PNCG, ε-scaling, q = 2^(1/3)": {"warm_start": "scaling"},
        "PNCG, Taylor, q = 2": {"q": 2},
        "PNCG, ε-scaling, q = 2": {"q": 2, "warm_start": "scaling"},
        "multiscale, q = 2^(1/3)": {"multiscale": True},
        "multiscale, q = 2 (the default)": {"multiscale": True, "q": 2},
    }


def _passes(pairs: list[Histograms], exact: list[float], cost: str, gamma_f: float) -> None:
    rows, reference = [], None
    for name, changes in _variants(gamma_f).items():
        solutions = _solve_all(pairs, cost=cost, gamma_f=gamma_f, progress=_limit, **changes)
        passes = median(solution.passes for solution in solutions)
        reference = reference or passes
        stopped = [solution.passes for solution in solutions if not solution.converged]
        over = any(count <= passes for count in stopped)
        rows.append(
            [
                name,
                report.number(passes, over=over),
                report.number(passes / reference, "×", over),
                report.number(median(map(_full_passes, solutions)), over=over),
                "" if stopped else report.number(_median_error(solutions, exact), "%"),
                len(stopped),
            ]
        )
    report.table(
        f"Passes for {report.problem_name(cost, gamma_f)}, median of {len(pairs)} pairs",
        ["method", "passes", "ratio", "on all points", "error", f"stopped (limit {PASS_LIMIT:,})"],
        rows,
    )


def _solve_all(pairs: list[Histograms], **options: Any) -> list[colorot.Solution]:
    return [colorot.solve(GRID, GRID, r, c, **SETTINGS | options) for r, c in pairs]


def _median_error(solutions: list[colorot.Solution], exact: list[float]) -> float:
    return median(map(percent_error, (solution.cost for solution in solutions), exact))


def _full_passes(solution: colorot.Solution) -> int:
    """Without the passes on coarse clouds, which cost far less."""
    coarse = (step.passes for step in solution.trace if step.points < len(GRID))
    return solution.passes - max(coarse, default=0)


def _limit(step: Step) -> None:
    if step.passes >= PASS_LIMIT:
        raise StopIteration
