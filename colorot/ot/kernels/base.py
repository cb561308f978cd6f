"""The interface that every back end implements for the solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Indices

NO_MASS = -1e30  # the potential of a point without weight; unlike -inf it never makes a NaN
ROWS, COLUMNS = 0, 1  # values of `side`: a reduction gives one value for each row or each column


class DeviceError(RuntimeError):
    """A back end cannot run on this machine, or has failed during a solve."""


class Kernel(ABC):
    """Reductions over the cost matrix C of two clouds, which is never stored.

    They are accurate to float64 and keep no state, so any thread may call them. Vectors are passed
    and returned as NumPy arrays, because the solver's other steps are too small to gain from a GPU.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        self.n, self.m = len(x), len(y)

    @abstractmethod
    def hard_max(self, side: int, potential: Floats, gamma: float) -> Floats:
        """Return max_j (potential_j - gamma C_ij) for each row i, or likewise for each column."""

    @abstractmethod
    def soft_max(
        self, side: int, potential: Floats, gamma: float, wanted: Indices | None = None
    ) -> Floats:
        """As `hard_max`, with log-sum-exp for the maximum. `wanted` picks rows (or columns)."""

    @abstractmethod
    def row_means(self, v: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
        """Return each row's `soft_max` (n), mean cost (n) and mean y (n, d).

        The means are weighted by the softmax of v_j - gamma C_ij along the row.
        """

    @abstractmethod
    def sums(
        self, gamma: float, log_weights: Floats, accuracy: float, is_last: bool = False
    ) -> "Sums":
        """Return an object that computes the plan's marginals, for many passes at one gamma.

        Each marginal is accurate to about `accuracy` times its point's weight, whose log is in
        `log_weights` (n + m). With `is_last`, for the solve's final check, that is guaranteed.
        """


KernelMaker: TypeAlias = Callable[[Floats, Floats], Kernel]


class Sketch(NamedTuple):
    """A random sample of P's entries, reweighted so that it equals P in expectation."""

    ends: NDArray[np.int32]  # (2, count): each entry's row and column, as indices into z
    masses: Floats


class Sums(ABC):
    """Log marginals of P = exp(u + v - gamma C), for potentials z = (u, v)."""

    @abstractmethod
    def of_side(self, side: int, z: Floats) -> Floats:
        """Return the log of the row sums (n) or of the column sums (m)."""

    @abstractmethod
    def of_both(self, z: Floats) -> Floats:
        """Return the log of the row sums followed by that of the column sums (n + m)."""

    @abstractmethod
    def of_blocks(self, z: Floats, shape: tuple[int, int]) -> Floats | None:
        """Return the sum of P over each block of this shape, or None on overflow.

        Each side of `shape` must be 8 times a power of 2.
        """

    @abstractmethod
    def sketch(
        self, z: Floats, thresholds: Floats, components: Floats, capacity: int
    ) -> Sketch | None:
        """Sample entries of P, or return None on overflow.

        `thresholds` and `components` hold one value for each point (n + m). An entry is considered
        only if its row and its column have different labels in `components`. Its probability is its
        mass over the lower of their two thresholds, up to 1. `capacity` limits the number of
        entries; on the `cpu` back end it applies to each thread.
        """
