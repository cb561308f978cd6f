"""Conjugate gradients for a table's normal equations."""

from typing import Any

import numpy as np

from colorot.arrays import Floats, Indices, Pixels, Singles
from colorot.color.tables.lattice import band_offsets, margin, padded
from colorot.native import compiled, inlined
from colorot.native.lanes import WIDTH, fma, item, load, local, splat, store, total


class NormalEquations:
    """For the bands of a positive definite matrix, as `Rows.squared` gives them."""

    def __init__(self, bands: Floats, size: int) -> None:
        self._size = size
        self._bands = padded(np.vstack([bands, 1 / bands[0]]), size)  # and Jacobi's preconditioner

    def refine(self, goals: Pixels, start: Floats, iterations: int) -> Floats:
        """Bring `start` (n, 3) closer to solving matrix @ x = goals."""
        residual, direction = (padded(each.T, self._size) for each in (goals, start))
        x, image, first = np.zeros_like(residual), np.zeros_like(residual), margin(self._size)
        offsets = band_offsets(self._size)
        _iterate(offsets, self._bands, first, residual, x, direction, image, iterations)
        return np.ascontiguousarray(x[:, first:-first].T, np.float64)


@compiled
def _iterate(
    offsets: Indices, bands: Singles, first: int,
    residual: Singles, x: Singles, direction: Singles, image: Singles, iterations: int,
) -> None:  # fmt: skip
    """The start comes as the first direction, along which a whole step is taken from 0."""
    length, zero, tiny = x.shape[1], splat(np.float32(0)), np.float32(1e-30)  # or 0 / 0 once solved
    sizes = local(3, np.float32)
    for iteration in range(iterations + 1):
        for k in range(first, length - first, WIDTH):
            sums = _add_band((zero, zero, zero), load(bands, k), direction, k)
            for band in range(1, 8):
                at, offset = band * length + k, item(offsets, band)
                sums = _add_band(sums, load(bands, at), direction, k + offset)
                sums = _add_band(sums, load(bands, at - offset), direction, k - offset)
            for channel in range(3):
                store(image, channel * length + k, sums[channel])
        for channel in range(3):
            nodes = range(channel * length + first, (channel + 1) * length - first, WIDTH)
            jacobi, curvature, size = (8 - channel) * length, zero, zero
            for k in nodes:
                curvature = fma(load(image, k), load(direction, k), curvature)
            alpha = splat(
                sizes[channel] / (total(curvature) + tiny) if iteration else np.float32(1)
            )
            for k in nodes:
                store(x, k, fma(alpha, load(direction, k), load(x, k)))
                left = load(residual, k) - alpha * load(image, k)
                store(residual, k, left)
                size = fma(left * load(bands, jacobi + k), left, size)
            beta = splat(total(size) / (sizes[channel] + tiny)) if iteration else zero
            sizes[channel] = total(size)
            for k in nodes:
                scaled = load(residual, k) * load(bands, jacobi + k)
                store(direction, k, fma(beta, load(direction, k), scaled))


@inlined
def _add_band(sums: Any, entries: Any, values: Singles, at: int) -> Any:
    return (
        fma(entries, load(values, at), sums[0]),
        fma(entries, load(values, at + values.shape[1]), sums[1]),
        fma(entries, load(values, at + 2 * values.shape[1]), sums[2]),
    )
