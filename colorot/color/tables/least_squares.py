"""Conjugate gradients for a table's normal equations."""

import numpy as np

from colorot.arrays import Floats, Indices, Singles
from colorot.color.tables.lattice import band_offsets
from colorot.native import compiled
from colorot.native.lanes import WIDTH, fma, item, load, splat, store, total


class NormalEquations:
    """For the bands of a positive definite matrix, as `Rows.squared` gives them."""

    def __init__(self, bands: Floats) -> None:
        self._offsets = band_offsets(round(bands.shape[1] ** (1 / 3)))
        margin = (
            int(self._offsets[-1]) + WIDTH
        )  # of zeros, for loads beyond the first and last node
        self._inside = np.s_[:, margin:-margin]
        self._bands = np.zeros((len(bands) + 1, bands.shape[1] + 2 * margin), np.float32)
        self._bands[self._inside] = *bands, 1 / bands[0]  # the last is Jacobi's preconditioner

    def refine(self, goals: Floats, start: Floats, iterations: int) -> Floats:
        """Bring `start` (n, 3) closer to solving matrix @ x = goals."""
        vectors = np.zeros((4, 3, self._bands.shape[1]), np.float32)
        residual, x, direction, image = vectors
        residual[self._inside], direction[self._inside] = goals.T, start.T
        for own in zip(residual, x, direction, image, strict=True):
            _iterate(self._offsets, self._bands, *own, iterations)
        return np.ascontiguousarray(x[self._inside].T, np.float64)


@compiled
def _iterate(
    offsets: Indices, bands: Singles,
    residual: Singles, x: Singles, direction: Singles, image: Singles, iterations: int,
) -> None:  # fmt: skip
    """The start comes as the first direction, along which a whole step is taken from 0."""
    length, zero, tiny = len(x), splat(np.float32(0)), np.float32(1e-30)  # or 0 / 0, once solved
    first, end, jacobi = offsets[7] + WIDTH, length - offsets[7] - WIDTH, 8 * length
    size = np.float32(0)
    for iteration in range(iterations + 1):
        curvature = zero
        for k in range(first, end, WIDTH):
            above, below = load(bands, k) * load(direction, k), zero
            for band in range(1, 8):
                at, offset = band * length + k, item(offsets, band)
                above = fma(load(bands, at), load(direction, k + offset), above)
                below = fma(load(bands, at - offset), load(direction, k - offset), below)
            store(image, k, above + below)
            curvature = fma(above + below, load(direction, k), curvature)
        alpha, sizes = splat(size / (total(curvature) + tiny) if iteration else np.float32(1)), zero
        for k in range(first, end, WIDTH):
            store(x, k, fma(alpha, load(direction, k), load(x, k)))
            left = load(residual, k) - alpha * load(image, k)
            store(residual, k, left)
            sizes = fma(left * load(bands, jacobi + k), left, sizes)
        beta, size = splat(total(sizes) / (size + tiny)) if iteration else zero, total(sizes)
        for k in range(first, end, WIDTH):
            scaled = load(residual, k) * load(bands, jacobi + k)
            store(direction, k, fma(beta, load(direction, k), scaled))
