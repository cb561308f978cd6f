"""One solve on one back end: its stages, the rounding and the bound."""

import math
from functools import partial

import numpy as np

from colorot.native import one_blas_thread
from colorot.ot.bound import feasible_potentials, lower_bound
from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.levels import Hierarchy, Stage
from colorot.ot.mdot import mdot
from colorot.ot.monitor import Monitor, Stopped
from colorot.ot.options import Options
from colorot.ot.plan import FactoredPlan
from colorot.ot.problem import Inputs, Problem, export
from colorot.ot.rounding import log_weights, round_plan
from colorot.ot.solution import Solution, Status


def run(
    problem: Problem, options: Options, backend: Backend, monitor: Monitor, inputs: Inputs
) -> Solution:
    """Solve the problem. If the monitor stops it, the last finished stage is returned."""
    hierarchy = Hierarchy(problem, backend.kernel_maker(problem.cost), options.multiscale)
    solution = partial(make_solution, problem, hierarchy, backend, monitor, inputs)
    stage = Stage.at_zero(hierarchy.full, log_weights(np.append(problem.r, problem.c)))
    status = Status.CONVERGED
    stages = () if problem.is_trivial else mdot(hierarchy, problem.least_entropy, options, monitor)
    try:
        for stage in stages:
            so_far = partial(solution, stage, Status.RUNNING)
            monitor.report(stage.gamma, stage.error, stage.tolerance, len(stage.level.x), so_far)
    except Stopped as stop:
        status = stop.status
    return solution(stage, status)


@one_blas_thread()
def make_solution(
    problem: Problem,
    hierarchy: Hierarchy,
    backend: Backend,
    monitor: Monitor,
    inputs: Inputs,
    stage: Stage,
    status: Status,
) -> Solution:
    """Round a stage's plan (Algorithm 1, L12 and L13) and bound its error."""
    full, z, gamma = hierarchy.full, stage.z, stage.gamma
    kernel = full.kernel
    if stage.level is not full:
        z = hierarchy.lift(z, gamma, stage.level, full, full.smoothed(2 * stage.tolerance))
    u, v = np.split(z, [kernel.n])
    rounded = round_plan(problem, kernel, u, v, gamma)
    if not math.isfinite(rounded.cost):
        raise DeviceError(f"backend {backend.name!r} gave values that are not numbers")
    # Of the two estimates of the unregularized dual, dv / dgamma is the better, since unlike v /
    # gamma it contains no entropy term.
    dual = stage.rate[kernel.n :] if stage.level is full else v / gamma
    duals = feasible_potentials(problem, kernel, dual)
    bound = rounded.cost if problem.is_trivial else min(lower_bound(problem, *duals), rounded.cost)
    # The small margin covers the floating-point error of `base_cost`.
    base_bound = problem.base_cost * (1 if problem.is_trivial else 1 - 2**-46)
    barycentric = (rounded.barycenters * problem.length + problem.origin)[problem.row_ranks]
    return Solution(
        cost=max(rounded.cost, 0.0) * problem.cost_unit + problem.base_cost,
        lower_bound=max(bound, 0.0) * problem.cost_unit + base_bound,
        barycentric=export(barycentric, problem.device),
        status=status.value,
        gamma=gamma,
        passes=monitor.passes,
        seconds=monitor.seconds,
        backend=backend.name,
        trace=tuple(monitor.trace),
        _plan=FactoredPlan(
            problem.x,
            problem.y,
            problem.r,
            problem.c,
            problem.cost,
            rounded.u,
            rounded.v,
            gamma,
            (problem.row_ranks, problem.column_ranks),
            problem.mass,
            problem.device,
            problem.given,
            problem.in_callers_units(*duals),
        ),
        _ran_on=backend,
        _inputs=inputs,
    )
