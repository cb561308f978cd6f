"""A stage's sums from stored tiles, with exact ones wherever the tiles cannot be trusted."""

import math
from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.native import spread
from colorot.native.lanes import WIDTH
from colorot.ot.kernels.base import COLUMNS, ROWS, Sketch, Sums
from colorot.ot.kernels.cpu import tiles
from colorot.ot.kernels.cpu.geometry import GROUP, pad
from colorot.ot.kernels.cpu.reductions import ExactKernel

STORE_BYTES = 512 * 2**20
MAX_DRIFT = 6.0  # the log of the factor by which a dropped entry may grow before a rebuild
HIGHEST_CUT = -15.0  # the log of the largest share of a point's weight that an entry may lose
_NO_BLOCKS = np.empty((0, 0, 0))
_CHANCES = np.random.default_rng(0).random(4093 + GROUP)


class Store:
    """Each thread's room for tiles. Pages that no tile reaches are never touched."""

    def __init__(
        self, clouds: tuple[Floats, Floats], parts: int, dtype: type[np.floating[Any]]
    ) -> None:
        row_leaves, column_leaves = map(len, clouds)
        needed = math.ceil(row_leaves / WIDTH / parts) * WIDTH * column_leaves
        allowed = STORE_BYTES // (parts * (GROUP * np.dtype(dtype).itemsize + 8))
        slots = min(needed, allowed) + column_leaves
        self.spans = np.empty((row_leaves, 2), np.intp)
        self.columns = np.empty((parts, slots), np.intp)
        raw = np.empty((parts * slots + 1) * GROUP, dtype)
        skip = -raw.ctypes.data % 64 // raw.itemsize  # so that no load straddles two cache lines
        self.values = raw[skip : skip - GROUP].reshape(parts, -1)


class _Side(NamedTuple):
    """One side's marginal, as exp(moved) * sums."""

    moved: Floats
    sums: Floats


def _draw(sides: list[tiles.Reals], parts: int, room: int) -> tiles.Draw:
    rooms = np.empty((parts, 2, room), np.int32), np.empty((parts, room)), np.zeros(parts, np.intp)
    return tiles.Draw(
        sides[0], sides[1], sides[2], sides[3], _CHANCES.astype(sides[0].dtype), *rooms
    )


class TileSums(Sums):
    kernel: ExactKernel
    is_exact = False
    is_stored = True

    def __init__(
        self, kernel: ExactKernel, store: Store, gamma: float, log_weights: Floats, accuracy: float
    ) -> None:
        super().__init__(kernel, gamma)
        self._store = store
        self._no_draw = _draw([np.empty(0, store.values.dtype)] * 4, 0, 0)
        self._anchor: tiles.Anchor | None = None
        # Even if it drops all its entries at this level, a point loses `accuracy` of its weight.
        cut = min(math.log(accuracy / max(kernel.n, kernel.m)), HIGHEST_CUT)
        floors = np.split(log_weights + cut, [kernel.n])
        self._floors = [pad(side, np.inf).reshape(-1, WIDTH).min(axis=1) for side in floors]
        self._starved = [side + 3 for side in floors]  # so small a sum may be mostly dropped

    def of_side(self, side: int, z: Floats) -> Floats:
        return self._log_sums(side, z, self._multiply(z))

    def of_both(self, z: Floats) -> Floats:
        product = self._multiply(z)
        return np.concatenate([self._log_sums(side, z, product) for side in (ROWS, COLUMNS)])

    def of_blocks(self, z: Floats, shape: tuple[int, int]) -> Floats | None:
        kernel = self.kernel
        rows, columns = math.ceil(kernel.n / shape[0]), math.ceil(kernel.m / shape[1])
        masses = np.zeros((kernel.parts, rows + WIDTH, columns + WIDTH))  # with room for padding
        if self._multiply(z, shape, masses) is None:
            return None
        return np.asarray(masses.sum(axis=0)[:rows, :columns])

    def sketch(self, z: Floats, floors: Floats, islands: Floats, most: int) -> Sketch | None:
        kernel, dtype = self.kernel, self._store.values.dtype
        sides = (
            side for each in (floors, islands) for side in (each[: kernel.n], each[kernel.n :])
        )
        draw = _draw([pad(side, side[-1]).astype(dtype) for side in sides], kernel.parts, most)
        if self._multiply(z, draw=draw) is None:
            return None
        kept = np.minimum(draw.counts, most - 1)
        ends = np.hstack([part[:, :count] for part, count in zip(draw.ends, kept, strict=True)])
        ends[1] += kernel.n
        masses = np.concatenate(
            [part[:count] for part, count in zip(draw.masses, kept, strict=True)]
        )
        return Sketch(ends, masses)

    def _log_sums(self, side: int, z: Floats, product: tuple[_Side, _Side] | None) -> Floats:
        if product is None:
            return np.asarray(super().of_side(side, z))
        moved, sums = product[side]
        log_sums: Floats = np.log(np.maximum(sums[: len(moved)], 1e-300))
        starved = np.flatnonzero(log_sums < self._starved[side])
        log_sums += moved
        if len(starved):
            potentials, groups = np.split(z, [self.kernel.n]), np.unique(starved // GROUP)
            direct = self.kernel.soft_max(side, potentials[1 - side], self.gamma, groups)
            log_sums[starved] = (potentials[side] + direct)[starved]
        return log_sums

    def _multiply(
        self,
        z: Floats,
        blocks: tuple[int, int] = (1, 1),
        masses: Floats = _NO_BLOCKS,
        draw: tiles.Draw | None = None,
    ) -> tuple[_Side, _Side] | None:
        """One sweep over the tiles, made anew if z has moved too far. None on overflow."""
        kernel, store = self.kernel, self._store
        stored = store.spans, store.columns, store.values
        u, v = z[: kernel.n], z[kernel.n :]
        top, drift = -math.inf, math.inf
        if self._anchor is not None:
            du, dv = u - self._anchor.u[: len(u)], v - self._anchor.v[: len(v)]
            drift = du.max() + dv.max()
        if abs(drift) > MAX_DRIFT:
            rows, columns = self._floors
            self._anchor = tiles.Anchor(
                *kernel.clouds, pad(u), pad(v), rows, columns, self.gamma, kernel.squared
            )
            top = max(spread(tiles.store_tiles, kernel.parts, self._anchor, *stored))
            du, dv = np.zeros_like(u), np.zeros_like(v)
        if top <= tiles.HIGHEST_EXPONENT:
            shift = (du.max() - dv.max()) / 2  # P is the same for (u - shift, v + shift)
            du, dv = du - shift, dv + shift
            a, b = (np.exp(pad(moved, -np.inf).astype(store.values.dtype)) for moved in (du, dv))
            rows, columns = np.empty(len(a)), np.empty((kernel.parts, len(b)))
            arguments = (
                self._anchor,
                *stored,
                a,
                b,
                rows,
                columns,
                blocks,
                masses,
                draw or self._no_draw,
            )
            top = max(spread(tiles.multiply, kernel.parts, *arguments))
        if top > tiles.HIGHEST_EXPONENT:
            self._anchor = None
            return None
        return _Side(du, rows), _Side(dv, columns.sum(axis=0))
