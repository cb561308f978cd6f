"""The `cpu` kernel's exact reductions."""

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.native import CORES, run_in_parallel
from colorot.native.lanes import WIDTH
from colorot.ot.kernels.base import ROWS, Kernel
from colorot.ot.kernels.cpu import exact
from colorot.ot.kernels.cpu.geometry import AXES, GROUP, pack, pad

ENTRIES_PER_THREAD = 2**20  # for fewer, waking a thread costs more than it saves
NEGLIGIBLE = -30.0  # an exact sum leaves out tiles this far below the row's largest log term


class ExactKernel(Kernel):
    def __init__(self, x: Floats, y: Floats, cost: str) -> None:
        super().__init__(x, y)
        self.clouds = pack(x), pack(y)
        self.squared = cost == "l2sq"
        self.parts = max(1, min(CORES, self.n * self.m // ENTRIES_PER_THREAD))
        self._axes = x.shape[1]

    def hard_max(self, side: int, potential: Floats, gamma: float) -> Floats:
        return -self._peaks(side, pad(potential), gamma, self._groups(side))[: self._size(side)]

    def soft_max(
        self, side: int, potential: Floats, gamma: float, wanted: Indices | None = None
    ) -> Floats:
        if wanted is None:
            return self._moments(side, potential, gamma, None, kinds=1)[0]
        return self._moments(side, potential, gamma, np.unique(wanted // GROUP), kinds=1)[0][wanted]

    def row_means(self, v: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
        log_mass, means = self._moments(ROWS, v, gamma, None, kinds=2 + AXES)
        return log_mass, means[0], means[1 : 1 + self._axes].T

    def _size(self, side: int) -> int:
        return (self.n, self.m)[side]

    def _groups(self, side: int) -> Indices:
        return np.arange(len(self.clouds[side]) // WIDTH)

    def _peaks(self, side: int, v: Floats, gamma: float, groups: Indices) -> Floats:
        """Return minus the largest exponent of each row (or column), padded to whole groups."""
        x, y = self.clouds[side], self.clouds[1 - side]
        samples = v.reshape(-1, GROUP).argmax(axis=1) + np.arange(0, len(v), GROUP)
        u = np.zeros(len(x) * WIDTH)
        run_in_parallel(
            exact.find_peaks, self.parts, groups, x, y, v, samples, gamma, self.squared, u
        )
        return u

    def _moments(
        self, side: int, potential: Floats, gamma: float, groups: Indices | None, kinds: int
    ) -> tuple[Floats, Floats]:
        """Return the `soft_max` (size), and the means under that softmax (kinds - 1, size).

        `kinds` is 1 for no means, or 5 for those of the cost and of the three coordinates.
        """
        x, y = self.clouds[side], self.clouds[1 - side]
        groups = self._groups(side) if groups is None else groups
        v, size = pad(potential), self._size(side)
        u = self._peaks(side, v, gamma, groups)
        sums = np.zeros((kinds, len(u)))
        run_in_parallel(
            exact.sum_rows, self.parts, groups, x, y, u, v, gamma, self.squared, NEGLIGIBLE, sums
        )
        mass = np.where(sums[0, :size] > 0, sums[0, :size], 1.0)  # 0 outside `groups`
        return np.log(mass) - u[:size], sums[1:, :size] / mass
