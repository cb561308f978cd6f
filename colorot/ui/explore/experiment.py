"""An experiment: whole solves of one pair of photos, along one setting, for several curves."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, TypedDict

from colorot.look import Look
from colorot.ot.solution import Solution

FAST_PATH, PNCG, MDOT_SINKHORN, SINKHORN = "Fast path", "MDOT-PNCG", "MDOT-Sinkhorn", "Sinkhorn"
METHODS: dict[str, dict[str, Any]] = {
    FAST_PATH: {},
    PNCG: {"multiscale": False},
    MDOT_SINKHORN: {"multiscale": False, "projector": "sinkhorn"},
    SINKHORN: {"multiscale": False, "projector": "sinkhorn"},
}


class Row(TypedDict):
    """One finished solve."""

    gamma_f: float
    q: float
    seconds: float
    passes: int
    gap: float
    transport_cost: float
    lower_bound: float


@dataclass
class Curve:
    method: str
    settings: dict[str, Any]  # the arguments of `fit_look` that all of its solves share
    rows: list[Row] = field(default_factory=list)
    ending: str = ""  # why it has no row for the remaining values
    seconds_used: float = 0.0


@dataclass(frozen=True)
class Experiment:
    curves: list[Curve]
    varied: str  # "gamma_f" or "q"
    values: Sequence[float]  # with the quick ones first, since a curve ends at its first time-out
    seconds: float  # for each curve's solves alone, without the looks and pictures made from them
    charts: tuple[tuple[str, str], ...]  # the columns on each chart's x and y axes
    rounds: int = 1  # each row keeps its shortest time of this many

    def run(
        self,
        fit: Callable[..., Look],
        on_row: Callable[[Curve, Look], None],
        deadline: float = math.inf,
    ) -> None:
        """Fill the curves' rows, and call `on_row` with each new row's curve and look.

        The curves take turns, so that they grow together and share any slow spell of the computer.
        The `deadline`, a value of `time.monotonic`, ends them all.
        """
        for turn, (index, value), curve in product(
            range(self.rounds), enumerate(self.values), self.curves
        ):
            # A later round repeats only what the first one finished.
            is_due = index < len(curve.rows) if turn else not curve.ending
            left = min(self.seconds - curve.seconds_used, deadline - time.monotonic())
            if not is_due or (turn and left <= 0):
                continue
            options = curve.settings | METHODS[curve.method] | {self.varied: value}
            if curve.method == SINKHORN:
                options["gamma_i"] = options["gamma_f"]
            look = fit(time_limit=max(left, 1e-9), **options)
            solution = look.solution
            assert solution is not None
            curve.seconds_used += solution.seconds
            if solution.converged and turn:
                curve.rows[index]["seconds"] = min(curve.rows[index]["seconds"], solution.seconds)
            elif solution.converged:
                curve.rows.append(_row(solution, options))
                on_row(curve, look)
            elif not turn:
                curve.ending = (
                    f"{solution.status} at {self.varied.replace('gamma', 'γ')} = {value:,}"
                )


def _row(solution: Solution, options: dict[str, Any]) -> Row:
    return Row(
        gamma_f=options["gamma_f"],
        q=options["q"],
        seconds=solution.seconds,
        passes=solution.passes,
        gap=solution.gap,
        transport_cost=solution.cost,
        lower_bound=solution.lower_bound,
    )
