"""What a solve returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from colorot.ot.bound import lower_bound
from colorot.ot.kernels.base import Array
from colorot.ot.levels import Ladder, Stage
from colorot.ot.monitor import Monitor, Status, Step
from colorot.ot.problem import Problem
from colorot.ot.rounding import Rounded, dense_plan, round_plan


@dataclass(frozen=True, eq=False)
class Solution:
    """A feasible transport plan, and how far from optimal it can be at most.

    Attributes:
        cost: The rounded plan's cost, in the points' own units.
        lower_bound: No plan costs less than this.
        barycentric: (n, d), the mean destination of each point of x.
        status: "converged", or why the solve stopped short: "cancelled", "time limit",
            "pass limit" or "precision limit". "running" for a stage seen through `progress`.
        gamma: The plan's gamma: gamma_f, or that of the last finished stage (0 if none).
        passes: The number of sweeps over rows and columns that the stages took.
        seconds: The time of the stages, the rounding and the bound.
        backend: The back end that did the work.
        trace: One step for each iteration.
    """

    cost: float
    lower_bound: float
    barycentric: Array = field(repr=False)
    status: str
    gamma: float
    passes: int
    seconds: float
    backend: str
    trace: tuple[Step, ...] = field(repr=False)
    _plan: Callable[[], Array] = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.status == Status.CONVERGED

    @property
    def gap(self) -> float:
        """(cost - lower_bound) / cost: at most this share of the cost could be saved."""
        return (self.cost - self.lower_bound) / self.cost if self.cost > 0 else 0.0

    def plan(self) -> Array:
        """The dense (n, m) plan, which is built anew on each call."""
        return self._plan()


def conclude(
    problem: Problem,
    ladder: Ladder,
    stage: Stage,
    status: Status,
    backend: str,
    monitor: Monitor,
) -> Solution:
    """Round a stage's plan (Algorithm 1, L12 and L13) and bound its error."""
    full, z, gamma = ladder.full, stage.z, stage.gamma
    kernel = full.kernel
    if stage.level is not full:
        z = ladder.lift(z, gamma, stage.level, full, full.smoothed(2 * stage.tolerance))
    u, v = np.split(kernel.host(z), [kernel.n])
    rounded = round_plan(problem, kernel, u, v, gamma)
    # The potentials' rate of change is free of their entropy term, so it is the better dual.
    dual = kernel.host(stage.rate)[kernel.n :] if stage.level is full else v / gamma
    bound = rounded.cost
    if not problem.is_trivial:
        bound = min(lower_bound(problem, kernel, dual), bound)
    barycentric = (rounded.barycenters * problem.length + problem.origin)[problem.row_ranks]
    return Solution(
        cost=max(rounded.cost, 0.0) * problem.cost_unit,
        lower_bound=max(bound, 0.0) * problem.cost_unit,
        barycentric=problem.export(barycentric),
        status=status.value,
        gamma=gamma,
        passes=monitor.passes,
        seconds=monitor.seconds,
        backend=backend,
        trace=tuple(monitor.trace),
        _plan=partial(_callers_plan, problem, rounded, gamma),
    )


def _callers_plan(problem: Problem, rounded: Rounded, gamma: float) -> Array:
    plan = dense_plan(problem, rounded.u, rounded.v, gamma)
    return problem.export(problem.mass * plan[np.ix_(problem.row_ranks, problem.column_ranks)])
