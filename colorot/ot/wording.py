"""A solve's outcome in plain words, for the command line and the page."""

import math

from colorot.ot.solution import Solution


def summarize(solution: Solution | None) -> str:
    """For instance "solved in 0.4 s". The gap is told only of a solve that ended early.

    A finished one's says nothing of the picture: it is widest where least had to move.
    """
    if solution is None:
        return ""
    return f"solved in {_effort(solution)}" if solution.converged else proof(solution)


def proof(solution: Solution) -> str:
    """For instance "within 0.5 % of the optimum, 0.4 s", for those who ask about the solver."""
    text = f"{closeness(solution)}, {_effort(solution)}"
    if solution.converged:
        return text
    return f"stopped at γ = {power_of_two(solution.gamma)} ({solution.status}), {text}"


def _effort(solution: Solution) -> str:
    seconds = f"{solution.seconds:.{2 if solution.seconds < 0.1 else 1}f} s"
    return seconds if solution.backend == "cpu" else f"{seconds}, {solution.backend} back end"


def closeness(solution: Solution) -> str:
    if solution.gap == 0:
        return "the exact optimum"
    if solution.gap > 0.1 and solution.cost < 2e-3:  # a ratio to an optimum near zero says nothing
        return "hardly anything left to move"
    if solution.gap > 0.5:
        return f"cost {solution.cost:.2g}, and the optimum is at least {solution.lower_bound:.2g}"
    percent = 100 * (solution.cost / solution.lower_bound - 1)
    decimals = min(max(1 - math.floor(math.log10(percent)), 0), 6)
    rounded_up = math.ceil(percent * 10**decimals) / 10**decimals  # it is a promise
    return f"within {rounded_up:.{decimals}f} % of the optimum"


def power_of_two(gamma: float) -> str:
    return f"2^{math.log2(gamma):.3g}" if gamma > 0 else "0"
