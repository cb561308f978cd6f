"""What every back end's sums share: tiles made at one z serve all z near it.

A tile holds K = exp(u0 + v0 - gamma C), so that P = diag(a) K diag(b). Tiles that cannot matter are
left out, and exact sums step in wherever the others cannot be trusted.
"""

import math
from abc import abstractmethod

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.ot.kernels.base import COLUMNS, ROWS, Kernel, Sums

MAX_DRIFT = 6.0  # the log of the factor by which a dropped entry may grow before a rebuild
HIGHEST_CUT = -15.0  # the log of the largest share of a point's weight that an entry may lose

Pair = tuple[Floats, Floats]  # for the rows and for the columns


class TiledSums(Sums):
    def __init__(self, kernel: Kernel, gamma: float, log_weights: Floats, accuracy: float) -> None:
        self.kernel, self.gamma = kernel, gamma
        # Even if it drops all its entries at this level, a point loses `accuracy` of its weight.
        cut = min(math.log(accuracy / max(kernel.n, kernel.m)), HIGHEST_CUT)
        self._sides, self._starts = np.s_[: kernel.n, kernel.n :], np.array([0, kernel.n])
        self.floors = [log_weights[side] + cut for side in self._sides]
        self._starved = np.exp(log_weights + cut + 3)  # so small a sum may be mostly dropped
        self._made_at: Floats | None = None

    @property
    @abstractmethod
    def entries(self) -> int:
        """How many the stored tiles hold."""

    @abstractmethod
    def make_tiles(self, u: Floats, v: Floats) -> bool:
        """False on overflow."""

    @abstractmethod
    def multiply(self, moves: Pair) -> Pair | None:
        """K b and a K for (a, b) = exp(moves), perhaps with padding. None on overflow."""

    def exact(self, side: int, potential: Floats, wanted: Indices) -> Floats:
        """The kernel's `soft_max`, of which only the wanted values count."""
        return self.kernel.soft_max(side, potential, self.gamma)

    def of_side(self, side: int, z: Floats) -> Floats:
        return self._log_sums([side], z)[self._sides[side]]

    def of_both(self, z: Floats) -> Floats:
        return self._log_sums([ROWS, COLUMNS], z)

    def moves_to(self, z: Floats) -> Pair | None:
        """From where the tiles were made, which is z itself if that was too far."""
        rows, columns = self._sides
        if self._made_at is not None:
            moves = z - self._made_at
            up, across = np.maximum.reduceat(moves, self._starts).tolist()
            if abs(up + across) <= MAX_DRIFT:
                shift = (up - across) / 2  # P is the same for (u - shift, v + shift)
                return moves[rows] - shift, moves[columns] + shift
        self._made_at = z if self.make_tiles(z[rows], z[columns]) else None
        return None if self._made_at is None else (0 * z[rows], 0 * z[columns])

    def forget_tiles(self) -> None:
        self._made_at = None

    def _log_sums(self, sides: list[int], z: Floats) -> Floats:
        """Of rows and columns, but right only on those sides."""
        moves = self.moves_to(z)
        if moves is None or (product := self.multiply(moves)) is None:
            found, is_starved = np.empty_like(z), np.ones(len(z), bool)
        else:
            sums = np.concatenate(
                [product[ROWS][: self.kernel.n], product[COLUMNS][: self.kernel.m]]
            )
            is_starved = sums < self._starved
            found = np.log(np.maximum(sums, 1e-300)) + np.concatenate(moves)
        for side in sides if is_starved.any() else ():
            own, other = self._sides[side], self._sides[1 - side]
            if len(starved := np.flatnonzero(is_starved[own])):
                found[own][starved] = (z[own] + self.exact(side, z[other], starved))[starved]
        return found
