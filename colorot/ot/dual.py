"""The entropic dual objective g(u, v; gamma) of one stage, as the projectors see it."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import Kernel
from colorot.ot.monitor import Monitor, Stopped
from colorot.ot.solution import Status

_LARGEST_LOG = 100.0  # keeps the gradient finite after a wild trial step
_PATIENCE = 200  # passes without a new lowest error, once the error is down to rounding noise
_SUM_ERROR = 0.05  # the share of the tolerance that sharpened sums may lose on each side


class Point(NamedTuple):
    """Potentials z = (u, v), with what one pass tells of them."""

    z: Floats
    log_marginals: Floats
    gradient: Floats
    error: float  # the gradient's L1 norm
    slope: float  # along the direction that led here


class Dual:
    def __init__(
        self, kernel: Kernel, gamma: float, target: Floats, tolerance: float, monitor: Monitor
    ) -> None:
        self.kernel, self.gamma, self.tolerance, self.monitor = kernel, gamma, tolerance, monitor
        self.target = target
        self.log_target = np.log(target)
        self.sums = kernel.sums(gamma, self.log_target, tolerance)
        self.is_sharp = False
        self.goal = (1 - 2 * _SUM_ERROR) * tolerance
        self._lowest, self._lowest_at = float("inf"), monitor.passes

    def sharpen(self) -> None:
        """Make the sums good enough to certify the tolerance."""
        accuracy, self.is_sharp = _SUM_ERROR * self.tolerance, True
        self.sums = self.kernel.sums(self.gamma, self.log_target, accuracy, is_last=True)

    def at(self, z: Floats, direction: Floats | None = None) -> Point:
        """One pass."""
        self.monitor.begin_pass()
        log_marginals = self.sums.of_both(z)
        gradient = self.excess(log_marginals)
        error = abs(gradient).sum()
        if direction is None:
            return Point(z, log_marginals, gradient, float(error), 0.0)
        return Point(z, log_marginals, gradient, float(error), dot(direction, gradient))

    def between(self, start: Point, end: Point, share: float) -> Point:
        """Interpolated, with no pass."""
        z, log_marginals = (a + share * (b - a) for a, b in zip(start[:2], end[:2], strict=True))
        gradient = self.excess(log_marginals)
        return Point(z, log_marginals, gradient, float(abs(gradient).sum()), 0.0)

    def excess(self, log_marginals: Floats) -> Floats:
        """Marginals minus their targets; for the rows alone, or for rows and columns."""
        marginals = np.exp(np.minimum(log_marginals, _LARGEST_LOG))
        return np.asarray(marginals - self.target[: len(marginals)])

    def unfinished(self, error: float) -> bool:
        """Whether to go on iterating. Reports the error if so."""
        if error <= self.goal:
            return False
        self.monitor.report(self.gamma, error, self.tolerance, self.kernel.n)
        if error < self._lowest:
            self._lowest, self._lowest_at = error, self.monitor.passes
        # Exponents as large as gamma carry a rounding error, which no iteration can remove.
        noise = 2**-52 * 64 * max(self.gamma, 1)
        if self._lowest < noise and self.monitor.passes - self._lowest_at > _PATIENCE:
            raise Stopped(Status.PRECISION_LIMIT)
        return True


def dot(a: Floats, b: Floats) -> float:
    """Not `a @ b`, which wakes BLAS threads that then spin on the cores the kernel needs."""
    return float(np.einsum("i,i", a, b))
