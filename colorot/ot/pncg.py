"""Algorithm 2: preconditioned non-linear conjugate gradients."""

import math

from colorot.arrays import Floats
from colorot.ot.correction import Correction
from colorot.ot.dual import Dual, dot
from colorot.ot.linesearch import MAX_GROWTH, search, secant
from colorot.ot.monitor import Stopped
from colorot.ot.solution import Status

# A full Sinkhorn step on rows and columns at once would correct their common error twice.
FIRST_STEP = 0.5
MAX_MOVE = 6.0  # the most that any potential may change in a line search's first trial


def pncg(dual: Dual, z: Floats, correction: Correction | None = None) -> tuple[Floats, float]:
    """Minimize the dual from z until its gradient is within tolerance.

    Returns the potentials (n + m) and the L1 error of their marginals.
    """
    point, step = dual.at(z), FIRST_STEP
    p: Floats | None = None
    last_gradient = point.gradient
    while dual.unfinished(point.error):
        s = dual.log_target - point.log_marginals  # L6, the Sinkhorn direction
        if correction is not None:
            s = correction.improve(dual, point, s)
        if p is not None:  # L7, with the preconditioned Hestenes-Stiefel beta
            change = point.gradient - last_gradient
            curvature = dot(change, p)
            p = s - dot(change, s) / (curvature if curvature > 0 else math.inf) * p
            slope, largest_move = dot(p, point.gradient), float(abs(p).max())
        if p is None or not slope < 0:  # L8
            p = s
            slope, largest_move = dot(p, point.gradient), float(abs(p).max())
        if not slope < 0:
            raise Stopped(Status.PRECISION_LIMIT)
        last_gradient = point.gradient
        trial = min(step, MAX_MOVE / largest_move)
        taken, point = search(dual, point, p, slope, trial, correction is not None)  # L11
        # The best step size oscillates between iterations, so the next trial is the geometric mean
        # of the previous estimate and the new one.
        step = math.sqrt(step * min(secant(0, slope, taken, point.slope), MAX_GROWTH * taken))
    return point.z, point.error
