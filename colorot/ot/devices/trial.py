"""Trying a back end on this machine, against `cpu`."""

from typing import NamedTuple

import numpy as np

from colorot.ot.devices.faults import fault_of
from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.monitor import Monitor
from colorot.ot.options import Options
from colorot.ot.problem import make_problem
from colorot.ot.run import run
from colorot.ot.solution import Solution

CPU = Backend("cpu")
CHECKED_POINTS = 1030  # enough for coarse clouds, and not a whole number of tiles
MOST_SECONDS = 10.0


class Trial(NamedTuple):
    fault: str | None
    seconds: float = 0.0
    finished: bool = False  # or else `seconds` is its limit


def try_out(backend: Backend, points: int, cost: str, limit: float = MOST_SECONDS) -> Trial:
    """Small clouds check the answer and compile; then the given size is timed."""
    if fault := fault_of(backend):
        return Trial(fault)
    try:
        found, expected = (_solve(each, CHECKED_POINTS, cost, None) for each in (backend, CPU))
        distance = abs(found.barycentric - expected.barycentric).mean()
        if not (found.converged and distance < 1e-4 and abs(found.gap - expected.gap) < 1e-3):
            return Trial("its answer differs from that of 'cpu'")
        timed = _solve(backend, points, cost, limit)
    except DeviceError as error:
        return Trial(str(error))
    return Trial(None, timed.seconds if timed.converged else limit, timed.converged)


def _solve(backend: Backend, points: int, cost: str, limit: float | None) -> Solution:
    """Like a photo's colors, each cloud lies along the gray axis."""
    rng = np.random.default_rng(0)
    x, y = (rng.random((points, 1)) ** k + rng.normal(0, 0.06, (points, 3)) for k in (1, 2))
    problem = make_problem(x, y, None, None, cost)
    return run(problem, Options(cost=cost), backend, Monitor(None, limit))
