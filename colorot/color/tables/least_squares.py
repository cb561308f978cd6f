"""Conjugate gradients for the table's normal equations, the three channels side by side.

SciPy's `cg` takes one channel at a time, and wakes BLAS threads that then spin on the cores.
"""

from typing import Any

import numpy as np

from colorot.arrays import Floats, Indices, Singles
from colorot.native import compiled
from colorot.native.lanes import WIDTH, fma, item, load, splat, store


class NormalEquations:
    """For a sparse, positive definite matrix."""

    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix = matrix.tocsr()
        places = matrix.indptr.astype(np.intp), matrix.indices.astype(np.intp)
        jacobi = (1 / matrix.diagonal()).astype(np.float32)
        self._arrays = *places, matrix.data.astype(np.float32), jacobi

    def refine(self, goals: Floats, start: Floats, iterations: int) -> Floats:
        """Bring `start` (n, 3) closer to solving matrix @ x = goals."""
        residual, step, direction, image = np.zeros((4, len(start), WIDTH), np.float32)
        residual[:, :3] = goals - self._matrix @ start
        _iterate(*self._arrays, residual, step, direction, image, iterations)
        return np.asarray(start + step[:, :3])


@compiled
def _iterate(
    rows: Indices, columns: Indices, values: Singles, jacobi: Singles,
    residual: Singles, x: Singles, direction: Singles, image: Singles, iterations: int,
) -> None:  # fmt: skip
    zero, tiny = splat(np.float32(0)), splat(np.float32(1e-30))  # a solved channel gives 0 / 0
    alpha = last_size = zero
    for _ in range(iterations):
        size = zero
        for k in range(len(x)):
            left = load(residual, k * WIDTH) - alpha * load(image, k * WIDTH)
            store(residual, k * WIDTH, left)
            size = fma(left * splat(item(jacobi, k)), left, size)
        beta, last_size = size / (last_size + tiny), size
        for k in range(len(x)):
            scaled = load(residual, k * WIDTH) * splat(item(jacobi, k))
            store(direction, k * WIDTH, fma(beta, load(direction, k * WIDTH), scaled))
        curvature = zero
        for k in range(len(x)):
            row = zero
            for at in range(item(rows, k), item(rows, k + 1)):
                row = fma(splat(item(values, at)), load(direction, item(columns, at) * WIDTH), row)
            store(image, k * WIDTH, row)
            curvature = fma(row, load(direction, k * WIDTH), curvature)
        alpha = size / (curvature + tiny)
        for k in range(len(x)):
            store(x, k * WIDTH, fma(alpha, load(direction, k * WIDTH), load(x, k * WIDTH)))
