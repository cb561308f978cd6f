"""The solver's entry point."""

from collections.abc import Callable
from functools import partial

import numpy as np

from colorot.ot.bound import lower_bound
from colorot.ot.kernels import choose_backend
from colorot.ot.kernels.base import Array
from colorot.ot.levels import Ladder, Stage
from colorot.ot.mdot import mdot
from colorot.ot.monitor import Monitor, Stopped
from colorot.ot.options import Options
from colorot.ot.problem import Problem, make_problem
from colorot.ot.rounding import Rounded, dense_plan, log_weights, round_plan
from colorot.ot.solution import Solution, Status, Step


def solve(
    x: Array,
    y: Array,
    r: Array | None = None,
    c: Array | None = None,
    *,
    cost: str = Options.cost,
    gamma_f: float = Options.gamma_f,
    q: float = Options.q,
    p: float = Options.p,
    gamma_i: float = Options.gamma_i,
    projector: str = Options.projector,
    backend: str = Options.backend,
    warm_start: str = Options.warm_start,
    multiscale: bool = Options.multiscale,
    time_limit: float | None = None,
    progress: Callable[[Step], object] | None = None,
) -> Solution:
    """Transport the points x onto the points y by MDOT, in memory linear in their number.

    Args:
        x, y: (n, d) and (m, d), NumPy arrays or torch tensors. Results are of the same kind.
        r, c: Non-negative weights with equal sums; uniform by default.
        cost: "l2sq" (squared Euclidean) or "l1".
        gamma_f: The final inverse temperature, for the cost divided by its largest entry.
            Higher is more exact and slower.
        q: The factor by which gamma grows from stage to stage.
        p: A stage ends when the marginals are within H_min / (2 gamma^p).
        gamma_i: The first gamma. With gamma_i = gamma_f there is one stage.
        projector: "pncg" or "sinkhorn".
        backend: "cpu", "keops", "torch", or "auto", which takes a GPU if there is one.
        warm_start: "taylor" (the paper's) or "scaling" (epsilon-scaling).
        multiscale: Run early stages on coarser clouds and give PNCG a better preconditioner.
            False runs the paper's algorithm as printed.
        time_limit: Seconds after which the solve returns its last finished stage.
        progress: Called with each step. Raise StopIteration in it to cancel the solve.
    """
    options = Options(
        cost, gamma_f, q, p, gamma_i, projector, backend, warm_start, multiscale, time_limit,
        progress,
    )  # fmt: skip
    problem = make_problem(x, y, r, c, cost, as_printed=not multiscale)
    name, make_kernel = choose_backend(backend, cost, problem.x.shape[1], problem.device)
    monitor = Monitor(progress, time_limit)
    ladder = Ladder(problem, make_kernel, multiscale)
    stage = Stage.at_zero(ladder.full, log_weights(np.append(problem.r, problem.c)))
    status = Status.CONVERGED
    stages = () if problem.is_trivial else mdot(ladder, problem.least_entropy, options, monitor)
    try:
        for stage in stages:
            so_far = partial(conclude, problem, ladder, stage, Status.RUNNING, name, monitor)
            monitor.report(stage.gamma, stage.error, stage.tolerance, len(stage.level.x), so_far)
    except Stopped as stop:
        status = stop.status
    return conclude(problem, ladder, stage, status, name, monitor)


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
    base_bound = problem.base_cost * (1 if problem.is_trivial else 1 - 2**-46)  # for its rounding
    barycentric = (rounded.barycenters * problem.length + problem.origin)[problem.row_ranks]
    return Solution(
        cost=max(rounded.cost, 0.0) * problem.cost_unit + problem.base_cost,
        lower_bound=max(bound, 0.0) * problem.cost_unit + base_bound,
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
