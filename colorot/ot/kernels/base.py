"""What the solver asks of a back end."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats

NO_MASS = -1e30  # the potential of a point without weight; unlike -inf it never makes a NaN
ROWS, COLUMNS = 0, 1  # the `side` that a reduction gives one value for


class DeviceError(RuntimeError):
    """A back end that cannot work, or has failed on the way."""


class Kernel(ABC):
    """Reductions over the cost matrix C of two clouds, which is never stored.

    They are exact to float64 and keep no state, so any thread may call them. Vectors come and go
    as NumPy arrays: the solver's own steps are too small to be worth a GPU's while.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        self.n, self.m = len(x), len(y)

    @abstractmethod
    def hard_max(self, side: int, potential: Floats, gamma: float) -> Floats:
        """max_j (potential_j - gamma C_ij) for each row i, or the same for each column."""

    @abstractmethod
    def soft_max(self, side: int, potential: Floats, gamma: float) -> Floats:
        """As `hard_max`, with log-sum-exp in place of the maximum."""

    @abstractmethod
    def row_means(self, v: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
        """Each row's `soft_max` (n), and its mean cost (n) and mean y (n, d) under that softmax."""

    @abstractmethod
    def sums(
        self, gamma: float, log_weights: Floats, accuracy: float, is_last: bool = False
    ) -> "Sums":
        """The sums for many passes at one gamma, right to about `accuracy` of each point's weight.

        The last ones of a solve must be sure of that.
        """


KernelMaker: TypeAlias = Callable[[Floats, Floats], Kernel]


class Sketch(NamedTuple):
    """Some entries of P, whose masses are right on average."""

    ends: NDArray[np.int32]  # (2, count): places in z
    masses: Floats


class Sums(ABC):
    """Log marginals of P = exp(u + v - gamma C), for potentials z = (u, v)."""

    @abstractmethod
    def of_side(self, side: int, z: Floats) -> Floats: ...

    @abstractmethod
    def of_both(self, z: Floats) -> Floats: ...

    @abstractmethod
    def of_blocks(self, z: Floats, shape: tuple[int, int]) -> Floats | None:
        """The mass of P in each block of this shape (8 times a power of 2), or None on overflow."""

    @abstractmethod
    def sketch(self, z: Floats, floors: Floats, islands: Floats, most: int) -> Sketch | None:
        """Entries between two islands, each with a chance of its mass over its lower floor."""
