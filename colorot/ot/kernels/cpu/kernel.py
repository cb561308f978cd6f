"""The `cpu` kernel: exact reductions, and stored tiles for a stage's passes."""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import Sums
from colorot.ot.kernels.cpu.reductions import ExactKernel
from colorot.ot.kernels.cpu.sums import Store, TileSums

FLOAT32_ACCURACY = 3e-7


class CpuKernel(ExactKernel):
    _store: Store | None = None

    def sums(
        self, gamma: float, log_weights: Floats, accuracy: float, is_last: bool = False
    ) -> Sums:
        """Exponents are added in float64, so float32 tiles are sure of their accuracy."""
        dtype = np.float32 if accuracy >= FLOAT32_ACCURACY else np.float64
        # One store serves every stage: fresh memory costs as much to touch as to fill.
        if self._store is None or self._store.values.dtype != dtype:
            self._store = Store(self.clouds, self.parts, dtype)
        return TileSums(self, self._store, gamma, log_weights, accuracy)
