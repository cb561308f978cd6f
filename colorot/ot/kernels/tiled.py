"""The part of computing marginals that all back ends share: reusing tiles for nearby potentials.

A tile is a block of K = exp(u0 + v0 - gamma C), for the potentials (u0, v0) at which it was made.
For other potentials P = diag(a) K diag(b), with a = exp(u - u0) and b = exp(v - v0). Tiles whose
entries are all negligible are dropped. A sum that overflows, or is so small that the dropped
entries could matter, is computed again by the exact reduction.
"""

import math
from abc import abstractmethod

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import COLUMNS, ROWS, Kernel, Sums

MAX_DRIFT = 6.0  # the log of the factor by which a dropped entry may grow before a rebuild
# However low the accuracy, tiles keep every entry above exp(MAX_CUT) times its point's weight.
MAX_CUT = -15.0

Pair = tuple[Floats, Floats]  # one array for the rows and one for the columns


class TiledSums(Sums):
    def __init__(self, kernel: Kernel, gamma: float, log_weights: Floats, accuracy: float) -> None:
        self.kernel, self.gamma = kernel, gamma
        # Even if all of a point's entries lie just below this cut and are dropped, the point loses
        # only `accuracy` of its weight.
        cut = min(math.log(accuracy / max(kernel.n, kernel.m)), MAX_CUT)
        self._sides, self._starts = np.s_[: kernel.n, kernel.n :], np.array([0, kernel.n])
        self.thresholds = [log_weights[side] + cut for side in self._sides]
        # A sum below this may consist mostly of dropped entries.
        self._min_reliable = np.exp(log_weights + cut + 3)
        self._made_at: Floats | None = None

    @property
    @abstractmethod
    def entries(self) -> int:
        """The number of entries in the tiles that are kept."""

    @abstractmethod
    def make_tiles(self, u: Floats, v: Floats) -> bool:
        """Build the tiles for the potentials u (n) and v (m). Return False on overflow."""

    @abstractmethod
    def multiply(self, moves: Pair) -> Pair | None:
        """Return K b and a K for (a, b) = exp(moves), or None on overflow.

        Either array may have padding at its end.
        """

    def of_side(self, side: int, z: Floats) -> Floats:
        return self._log_sums([side], z)[self._sides[side]]

    def of_both(self, z: Floats) -> Floats:
        return self._log_sums([ROWS, COLUMNS], z)

    def moves_to(self, z: Floats) -> Pair | None:
        """Return (u - u0, v - v0), how far z is from the potentials at which the tiles were made.

        If that is too far, the tiles are first rebuilt at z. The result is None on overflow.
        """
        rows, columns = self._sides
        if self._made_at is not None:
            moves = z - self._made_at
            row_drift, column_drift = np.maximum.reduceat(moves, self._starts).tolist()
            if abs(row_drift + column_drift) <= MAX_DRIFT:
                shift = (row_drift - column_drift) / 2  # P is the same for (u - shift, v + shift)
                return moves[rows] - shift, moves[columns] + shift
        self._made_at = z if self.make_tiles(z[rows], z[columns]) else None
        return None if self._made_at is None else (0 * z[rows], 0 * z[columns])

    def forget_tiles(self) -> None:
        self._made_at = None

    def _log_sums(self, sides: list[int], z: Floats) -> Floats:
        """Return the log marginals (n + m), of which only those on the given sides are valid."""
        moves = self.moves_to(z)
        if moves is None or (product := self.multiply(moves)) is None:
            found, is_unreliable = np.empty_like(z), np.ones(len(z), bool)
        else:
            sums = np.concatenate(
                [product[ROWS][: self.kernel.n], product[COLUMNS][: self.kernel.m]]
            )
            is_unreliable = sums < self._min_reliable
            found = np.log(np.maximum(sums, 1e-300)) + np.concatenate(moves)
        for side in sides if is_unreliable.any() else ():
            this_side, other_side = self._sides[side], self._sides[1 - side]
            if len(unreliable := np.flatnonzero(is_unreliable[this_side])):
                found[this_side][unreliable] = z[this_side][unreliable] + self.kernel.soft_max(
                    side, z[other_side], self.gamma, unreliable
                )
        return found
