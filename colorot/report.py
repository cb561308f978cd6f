"""How a look was made, and that in plain words for the command line and the page."""

import math
from dataclasses import dataclass, field

from colorot.arrays import Floats, Floats32
from colorot.ot.solution import Solution, place_of
from colorot.settings import Controls


@dataclass(frozen=True, eq=False)
class Report:
    """What the fronts can tell and show of a look. None of it changes a picture."""

    match: str | None = None  # None for a table that was loaded from a file
    is_auto: bool = False  # auto took its own route, which `match` only comes closest to
    suggestion: str | None = None  # another match that is worth a try on these photos
    solution: Solution | None = None
    description: str = ""  # what the match did, where its name does not say enough
    notes: tuple[str, ...] = ()  # what it left out or fell back on
    keeps_skin: bool = False  # the match has chosen to, unless the user says otherwise
    is_approximate: bool = False  # it has regions, to which one saved table only comes close
    clouds: tuple[Floats, ...] = field(default=(), repr=False)  # the source's and the target's
    # Weights (h, w, regions) on the source and on the target, if regions were matched one by one.
    regions: tuple[Floats32, Floats32] | None = field(default=None, repr=False)


def outcome(report: Report, asked_match: str, controls: Controls) -> str:
    """What was chosen for the user and how the solve went, such as "grade match, solved in 1 s"."""
    chosen = [f"{report.match} match"] if report.match != asked_match and not report.is_auto else []
    if report.keeps_skin and controls.keep_skin is None:
        chosen.append("skin kept")
    return ", ".join(filter(None, [*chosen, solve_summary(report.solution)]))


def solve_summary(solution: Solution | None) -> str:
    """For instance "solved in 0.4 s". Only a solve that ended early also gets its gap.

    A finished solve's gap would mislead: it is largest where the colors had to move least.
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
    return seconds if solution.backend == "cpu" else f"{seconds} on {place_of(solution)}"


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
