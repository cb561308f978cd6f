"""Algorithm 2: preconditioned non-linear conjugate gradients."""

import math

from colorot.arrays import Floats
from colorot.ot.correction import Correction
from colorot.ot.dual import Dual, dot
from colorot.ot.linesearch import MAX_GROWTH, search, secant
from colorot.ot.monitor import Stopped
from colorot.ot.solution import Status

FIRST_STEP = 0.5  # rows and columns each make up half of a common error
MAX_MOVE = 6.0  # of any potential, in a line search's first trial


def pncg(dual: Dual, z: Floats, correction: Correction | None = None) -> tuple[Floats, float]:
    """Minimize the dual from z until its gradient is within tolerance. Gives z and its error."""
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
            slope, reach = dot(p, point.gradient), float(abs(p).max())
        if p is None or not slope < 0:  # L8
            p = s
            slope, reach = dot(p, point.gradient), float(abs(p).max())
        if not slope < 0:
            raise Stopped(Status.PRECISION_LIMIT)
        last_gradient = point.gradient
        trial = min(step, MAX_MOVE / reach)
        taken, point = search(dual, point, p, slope, trial, correction is not None)  # L11
        # The best step swings between iterations, so the next trial moves only halfway to it.
        step = math.sqrt(step * min(secant(0, slope, taken, point.slope), MAX_GROWTH * taken))
    return point.z, point.error
