"""Trying a back end for `colorot check`: its answer against that of `cpu`, and its time."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.ot.devices.faults import why_unavailable
from colorot.ot.kernels import CPU, Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.monitor import Monitor
from colorot.ot.options import Options
from colorot.ot.problem import Inputs, make_problem
from colorot.ot.run import run
from colorot.ot.solution import Solution

# This size exercises the coarse levels, and the padding of a partly filled tile.
CHECKED_POINTS = 1030
MAX_SECONDS = 10.0


class Trial(NamedTuple):
    fault: str | None  # why the back end does not work, or None if it does
    seconds: float = 0.0
    finished: bool = False  # if False, `seconds` is the time limit that the solve was given


def run_trial(backend: Backend, points: int, cost: str) -> Trial:
    """Check a back end's answer on small clouds, and then time a solve of this many points.

    The check also compiles the back end, so that compiling is not timed.
    """
    if fault := why_unavailable(backend):
        return Trial(fault)
    try:
        found, expected = (_solve(each, CHECKED_POINTS, cost, None) for each in (backend, CPU))
        distance = abs(found.barycentric - expected.barycentric).mean()
        if not (found.converged and distance < 1e-4 and abs(found.gap - expected.gap) < 1e-3):
            return Trial("its answer differs from that of 'cpu'")
        timed = _solve(backend, points, cost, MAX_SECONDS)
    except DeviceError as error:
        return Trial(str(error))
    return Trial(None, timed.seconds if timed.converged else MAX_SECONDS, timed.converged)


def photo_like_clouds(points: int) -> tuple[Floats, Floats]:
    """Return two fixed random clouds that lie along the gray axis, as a photo's colors do."""
    rng = np.random.default_rng(0)
    x, y = (rng.random((points, 1)) ** k + rng.normal(0, 0.06, (points, 3)) for k in (1, 2))
    return x, y


def _solve(backend: Backend, points: int, cost: str, limit: float | None) -> Solution:
    problem = make_problem(*photo_like_clouds(points), None, None, cost)
    return run(problem, Options(cost=cost), backend, Monitor(None, limit), Inputs())
