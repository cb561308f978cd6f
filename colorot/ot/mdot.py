"""Algorithm 1: mirror descent for optimal transport, as a sequence of stages of rising gamma.

Comments such as "L3" name the lines of that algorithm in the paper.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np

from colorot.arrays import Floats
from colorot.ot.correction import Correction
from colorot.ot.dual import Dual
from colorot.ot.levels import Hierarchy, Level, Stage, entropy_part
from colorot.ot.monitor import Monitor, Stopped
from colorot.ot.options import Options
from colorot.ot.pncg import pncg
from colorot.ot.sinkhorn import sinkhorn
from colorot.ot.solution import Status

HIGHEST_GAMMA = 2**52  # beyond it, float64 cannot tell an entry of P from e times that entry


def mdot(hierarchy: Hierarchy, h_min: float, options: Options, monitor: Monitor) -> Iterator[Stage]:
    """Yield each stage as it is finished. The last is at gamma_f, on the full clouds."""
    last, correction = None, Correction() if options.multiscale else None
    for gamma, level in _schedule(hierarchy, options):  # L1, L7, L8
        if gamma > HIGHEST_GAMMA:
            raise Stopped(Status.PRECISION_LIMIT)
        epsilon = dual_tolerance(h_min, gamma, options.p)  # L3
        target = level.smoothed(epsilon)  # L4
        independent = Stage.at_zero(level, np.log(target))  # L5
        last = last or independent
        z = _warm_start(last, gamma, options.warm_start)  # L9
        if level is not last.level:
            z, last = hierarchy.lift(z, gamma, last.level, level, target), entropy_part(last, level)
        dual = Dual(level.kernel, gamma, target, epsilon / 2, monitor)
        z, error = _project(dual, z, options, correction)  # L6
        if gamma == options.gamma_f and level is hierarchy.full:
            dual.use_accurate_sums()  # the stopping rule must hold for the true sums
            z, error = _project(dual, z, options, correction)
        last = Stage(level, gamma, z, (z - last.z) / (gamma - last.gamma), error, epsilon / 2)
        yield last


def dual_tolerance(h_min: float, gamma: float, p: float) -> float:
    """Return H_min / gamma^p, capped at 1 so that the smoothed marginals stay distributions."""
    logarithm = math.log(max(h_min, 1e-300)) - p * math.log(gamma)
    return math.exp(min(max(logarithm, -50.0), 0.0))


def _schedule(hierarchy: Hierarchy, options: Options) -> Iterator[tuple[float, Level]]:
    """Yield the gamma and the level of each stage.

    Gamma grows by the factor q, and each stage runs on the coarsest level that is fine enough for
    it. The stage at gamma_f is then repeated on each finer level, up to the full clouds.
    """
    gamma = max(options.gamma_i, sys.float_info.min)  # a subnormal times q may not grow
    # Without the margin, rounding could put a stage just below gamma_f, and a tiny step after it.
    while gamma < options.gamma_f * (1 - 1e-9):
        yield gamma, hierarchy.levels_for(gamma)[0]
        gamma *= options.q
    for level in hierarchy.levels_for(options.gamma_f):
        yield options.gamma_f, level


def _warm_start(last: Stage, gamma: float, kind: str) -> Floats:
    """Predict the potentials at `gamma` from the last stage, by scaling or by a Taylor step."""
    if kind == "scaling" and last.gamma > 0:
        return last.z * (gamma / last.gamma)
    return last.z + (gamma - last.gamma) * last.rate


def _project(
    dual: Dual, z: Floats, options: Options, correction: Correction | None
) -> tuple[Floats, float]:
    """Minimize the dual with the chosen projector. Return the potentials and their error."""
    if options.projector == "sinkhorn":
        return sinkhorn(dual, z)
    return pncg(dual, z, correction)
