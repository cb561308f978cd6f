"""What the solver asks of a back end."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats

Array: TypeAlias = Any  # float64, where the kernel computes: a NumPy array or a torch tensor

NO_MASS = -1e30  # the potential of a point without weight; unlike -inf it never makes a NaN
ROWS, COLUMNS = 0, 1  # the `side` that a reduction gives one value for


class Kernel(ABC):
    """Reductions over the cost matrix C of two clouds, which is never stored.

    They are exact to float64 and keep no state, so any thread may call them.
    """

    xp: ModuleType  # numpy or torch, for arithmetic on this kernel's arrays

    def __init__(self, x: Floats, y: Floats) -> None:
        self.n, self.m = len(x), len(y)

    @abstractmethod
    def array(self, values: Floats) -> Array:
        """Bring values to where the kernel computes."""

    @abstractmethod
    def host(self, values: Array) -> Floats:
        """Bring values back."""

    @abstractmethod
    def hard_max(self, side: int, potential: Array, gamma: float) -> Array:
        """max_j (potential_j - gamma C_ij) for each row i, or the same for each column."""

    @abstractmethod
    def soft_max(self, side: int, potential: Array, gamma: float) -> Array:
        """As `hard_max`, with log-sum-exp in place of the maximum."""

    @abstractmethod
    def row_means(self, v: Array, gamma: float) -> tuple[Array, Array, Array]:
        """Each row's `soft_max` (n), and its mean cost (n) and mean y (n, d) under that softmax."""

    def sums(self, gamma: float, log_weights: Array, accuracy: float) -> "Sums":
        """The sums for many passes at one gamma.

        A back end may trade them for speed, down to about `accuracy` of each point's weight.
        """
        return Sums(self, gamma)


KernelMaker: TypeAlias = Callable[[Floats, Floats], Kernel]


class Sketch(NamedTuple):
    """Some entries of P, whose masses are right on average."""

    ends: NDArray[np.int32]  # (2, count): places in z
    masses: Floats


class Sums:
    """Log marginals of P = exp(u + v - gamma C), for potentials z = (u, v)."""

    is_exact = True
    is_stored = False  # whether `of_blocks` and `sketch` cost no more than a pass or two

    def __init__(self, kernel: Kernel, gamma: float) -> None:
        self.kernel, self.gamma = kernel, gamma

    def of_side(self, side: int, z: Array) -> Array:
        potentials = z[: self.kernel.n], z[self.kernel.n :]
        return potentials[side] + self.kernel.soft_max(side, potentials[1 - side], self.gamma)

    def of_both(self, z: Array) -> Array:
        return self.kernel.xp.concatenate([self.of_side(ROWS, z), self.of_side(COLUMNS, z)])

    def of_blocks(self, z: Array, shape: tuple[int, int]) -> Floats | None:
        """The mass of P in each block of this shape (multiples of 8), or None if unknown."""
        return None

    def sketch(self, z: Array, floors: Floats, islands: Floats, most: int) -> Sketch | None:
        """Entries between two islands, each with a chance of its mass over its lower floor."""
        return None
