"""The `cpu` kernel: exact reductions, and stored tiles for a stage's passes."""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import Sums
from colorot.ot.kernels.cpu.reductions import ExactKernel
from colorot.ot.kernels.cpu.sums import Store, TileSums

FLOAT32_ACCURACY = 3e-7  # sums that must be more accurate than this use float64 tiles


class CpuKernel(ExactKernel):
    _store: Store | None = None

    def sums(
        self, gamma: float, log_weights: Floats, accuracy: float, is_last: bool = False
    ) -> Sums:
        """Return sums from stored tiles, in float32 if that is accurate enough.

        `is_last` makes no difference here. The exponents are added in float64, so even float32
        tiles are sure to reach their accuracy.
        """
        dtype = np.float32 if accuracy >= FLOAT32_ACCURACY else np.float64
        # All stages share one store, because the page faults of fresh memory cost as much as
        # filling it.
        if self._store is None or self._store.values.dtype != dtype:
            self._store = Store(self.clouds, self.parts, dtype)
        return TileSums(self, self._store, gamma, log_weights, accuracy)
