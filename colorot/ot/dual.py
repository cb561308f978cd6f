"""The entropic dual objective g(u, v; gamma) of one stage, as the projectors see it."""

from typing import NamedTuple

from colorot.arrays import Floats
from colorot.ot.kernels.base import Array, Kernel
from colorot.ot.monitor import Monitor, Stopped
from colorot.ot.solution import Status

_LARGEST_LOG = 100.0  # keeps the gradient finite after a wild trial step
_PATIENCE = 200  # passes without a new lowest error, once the error is down to rounding noise
_SUM_ERROR = 0.05  # the share of the tolerance that sharpened sums may lose on each side


class Point(NamedTuple):
    """Potentials z = (u, v), with what one pass tells of them."""

    z: Array
    log_marginals: Array
    gradient: Array
    error: float  # the gradient's L1 norm
    slope: float  # along the direction that led here


class Dual:
    def __init__(
        self, kernel: Kernel, gamma: float, target: Floats, tolerance: float, monitor: Monitor
    ) -> None:
        self.kernel, self.gamma, self.tolerance, self.monitor = kernel, gamma, tolerance, monitor
        self.target = kernel.array(target)
        self.log_target = kernel.xp.log(self.target)
        self.sums = kernel.sums(gamma, self.log_target, tolerance)
        self.goal = tolerance if self.sums.is_exact else (1 - 2 * _SUM_ERROR) * tolerance
        self._lowest, self._lowest_at = float("inf"), monitor.passes

    def sharpen(self) -> bool:
        """If the sums are approximate, make them good enough to certify the tolerance."""
        if not self.sums.is_exact:
            self.sums = self.kernel.sums(self.gamma, self.log_target, _SUM_ERROR * self.tolerance)
        return not self.sums.is_exact

    def at(self, z: Array, direction: Array | None = None) -> Point:
        """One pass, and one wait for the device."""
        self.monitor.begin_pass()
        log_marginals = self.sums.of_both(z)
        gradient = self.excess(log_marginals)
        error = abs(gradient).sum()
        if direction is None:
            return Point(z, log_marginals, gradient, float(error), 0.0)
        both = self.kernel.xp.stack([error, dot(direction, gradient)]).tolist()
        return Point(z, log_marginals, gradient, *both)

    def excess(self, log_marginals: Array) -> Array:
        """Marginals minus their targets; for the rows alone, or for rows and columns."""
        marginals = self.kernel.xp.exp(log_marginals.clip(max=_LARGEST_LOG))
        return marginals - self.target[: len(marginals)]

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


def dot(a: Array, b: Array) -> Array:
    """Not `a @ b`, which wakes BLAS threads that then spin on the cores the kernel needs."""
    return (a * b).sum()
