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
        self.floors = np.split(log_weights + cut, [kernel.n])
        self._starved = [side + 3 for side in self.floors]  # so small a sum may be mostly dropped
        self._made_at: Pair | None = None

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
        return self._log_sums([side], z)

    def of_both(self, z: Floats) -> Floats:
        return self._log_sums([ROWS, COLUMNS], z)

    def moves_to(self, z: Floats) -> Pair | None:
        """From where the tiles were made, which is z itself if that was too far."""
        u, v = z[: self.kernel.n], z[self.kernel.n :]
        if self._made_at is not None:
            du, dv = u - self._made_at[ROWS], v - self._made_at[COLUMNS]
            if abs(du.max() + dv.max()) <= MAX_DRIFT:
                shift = (du.max() - dv.max()) / 2  # P is the same for (u - shift, v + shift)
                return du - shift, dv + shift
        self._made_at = (u, v) if self.make_tiles(u, v) else None
        return self._made_at and (np.zeros_like(u), np.zeros_like(v))

    def forget_tiles(self) -> None:
        self._made_at = None

    def _log_sums(self, sides: list[int], z: Floats) -> Floats:
        moves = self.moves_to(z)
        product, potentials, found = (
            moves and self.multiply(moves),
            np.split(z, [self.kernel.n]),
            [],
        )
        for side in sides:
            own, other = potentials[side], potentials[1 - side]
            if moves is None or product is None:
                found.append(own + self.kernel.soft_max(side, other, self.gamma))
                continue
            log_sums = np.log(np.maximum(product[side][: len(own)], 1e-300))
            starved = np.flatnonzero(log_sums < self._starved[side])
            log_sums += moves[side]
            if len(starved):
                log_sums[starved] = (own + self.exact(side, other, starved))[starved]
            found.append(log_sums)
        return np.concatenate(found)
