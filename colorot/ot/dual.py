"""The entropic dual objective g(u, v; gamma) of one stage, as the projectors see it."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import Kernel
from colorot.ot.monitor import Monitor, Stopped
from colorot.ot.solution import Status

_LARGEST_LOG = 100.0  # caps the log marginals, so the gradient stays finite after too long a step
# Once the error is down to rounding noise, the solve stops after this many passes without a new
# lowest error.
_PATIENCE = 200
# The fraction of the tolerance by which the final row sums, and the final column sums, may be off.
_SUM_ERROR = 0.05


class Point(NamedTuple):
    """Potentials z = (u, v), with the marginals and the gradient there. Each array is (n + m)."""

    z: Floats
    log_marginals: Floats
    gradient: Floats  # the marginals minus their targets
    error: float  # the gradient's L1 norm
    slope: float  # the derivative along the search direction that led here, or 0


class Dual:
    """The objective of one stage, and its stopping rule.

    `target` (n + m) holds the row sums and the column sums that the plan should have. The
    iterations aim at `goal`, which is below `tolerance` by as much as the final sums may be off.
    """

    def __init__(
        self, kernel: Kernel, gamma: float, target: Floats, tolerance: float, monitor: Monitor
    ) -> None:
        self.kernel, self.gamma, self.tolerance, self.monitor = kernel, gamma, tolerance, monitor
        self.target = target
        self.log_target = np.log(target)
        self.sums = kernel.sums(gamma, self.log_target, tolerance)
        self.has_accurate_sums = False
        self.goal = (1 - 2 * _SUM_ERROR) * tolerance
        self._lowest, self._lowest_at = float("inf"), monitor.passes

    def use_accurate_sums(self) -> None:
        """Switch to sums that are accurate enough to prove that the tolerance is met."""
        accuracy, self.has_accurate_sums = _SUM_ERROR * self.tolerance, True
        self.sums = self.kernel.sums(self.gamma, self.log_target, accuracy, is_last=True)

    def at(self, z: Floats, direction: Floats | None = None) -> Point:
        """Evaluate the marginals and the gradient at z, which costs one pass."""
        self.monitor.begin_pass()
        log_marginals = self.sums.of_both(z)
        gradient = self.excess(log_marginals)
        error = abs(gradient).sum()
        if direction is None:
            return Point(z, log_marginals, gradient, float(error), 0.0)
        return Point(z, log_marginals, gradient, float(error), dot(direction, gradient))

    def between(self, start: Point, end: Point, share: float) -> Point:
        """Estimate the point at `share` of the way from `start` to `end`, without a pass.

        The log marginals are taken to be linear along that line, and `share` may exceed 1.
        """
        z, log_marginals = (a + share * (b - a) for a, b in zip(start[:2], end[:2], strict=True))
        gradient = self.excess(log_marginals)
        return Point(z, log_marginals, gradient, float(abs(gradient).sum()), 0.0)

    def excess(self, log_marginals: Floats) -> Floats:
        """Return the marginals minus their targets, for the rows (n) or for both sides (n + m)."""
        marginals = np.exp(np.minimum(log_marginals, _LARGEST_LOG))
        return np.asarray(marginals - self.target[: len(marginals)])

    def unfinished(self, error: float) -> bool:
        """Return whether the error is still above the goal, and report it to the monitor if so.

        This raises `Stopped` if rounding noise keeps the error from falling.
        """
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
    """Return the dot product without BLAS, whose threads would spin on the kernel's cores."""
    return float(np.einsum("i,i", a, b))
