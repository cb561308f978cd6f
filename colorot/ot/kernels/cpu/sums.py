"""A stage's sums from stored tiles of 8 by 8 entries."""

import math
from typing import Any

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.native import in_turn, spread
from colorot.native.lanes import WIDTH
from colorot.ot.kernels.base import Sketch
from colorot.ot.kernels.cpu import tiles
from colorot.ot.kernels.cpu.geometry import GROUP, pad
from colorot.ot.kernels.cpu.reductions import ExactKernel
from colorot.ot.kernels.tiled import Pair, TiledSums

STORE_BYTES = 512 * 2**20
LIGHT_ENTRIES = 6 * 2**20  # fewer stored ones are multiplied sooner than a thread wakes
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
        self.nears = np.empty((parts, column_leaves // WIDTH), np.intp)
        self.scalings = [np.zeros(len(cloud) * WIDTH, dtype) for cloud in clouds]
        self.no_draw = _draw([np.empty(0, dtype)] * 4, 0, 0)
        raw = np.empty((parts * slots + 1) * GROUP, dtype)
        skip = -raw.ctypes.data % 64 // raw.itemsize  # so that no load straddles two cache lines
        self.values = raw[skip : skip - GROUP].reshape(parts, -1)


def _draw(sides: list[tiles.Reals], parts: int, room: int) -> tiles.Draw:
    rooms = np.empty((parts, 2, room), np.int32), np.empty((parts, room)), np.zeros(parts, np.intp)
    return tiles.Draw(
        sides[0], sides[1], sides[2], sides[3], _CHANCES.astype(sides[0].dtype), *rooms
    )


class TileSums(TiledSums):
    kernel: ExactKernel

    def __init__(
        self, kernel: ExactKernel, store: Store, gamma: float, log_weights: Floats, accuracy: float
    ) -> None:
        super().__init__(kernel, gamma, log_weights, accuracy)
        self._stored = store.spans, store.columns, store.values, store.nears
        self.dtype = store.values.dtype
        self._no_draw, self._scalings = store.no_draw, store.scalings
        self._floors = [pad(side, np.inf).reshape(-1, WIDTH).min(axis=1) for side in self.floors]

    @property
    def entries(self) -> int:
        return int(np.diff(self._stored[0]).sum()) * GROUP

    def make_tiles(self, u: Floats, v: Floats) -> bool:
        kernel, (rows, columns) = self.kernel, self._floors
        self._anchor = tiles.Anchor(
            *kernel.clouds, pad(u), pad(v), rows, columns, self.gamma, kernel.squared
        )
        tops = spread(tiles.store_tiles, kernel.parts, self._anchor, *self._stored)
        self._is_light = self._stored[0].min() >= 0 and self.entries < LIGHT_ENTRIES
        return bool(max(tops) <= tiles.HIGHEST_EXPONENT)

    def exact(self, side: int, potential: Floats, wanted: Indices) -> Floats:
        return self.kernel.soft_max(side, potential, self.gamma, np.unique(wanted // GROUP))

    def of_blocks(self, z: Floats, shape: tuple[int, int]) -> Floats | None:
        kernel = self.kernel
        rows, columns = math.ceil(kernel.n / shape[0]), math.ceil(kernel.m / shape[1])
        masses = np.zeros((kernel.parts, rows + WIDTH, columns + WIDTH))  # with room for padding
        if self.multiply(self.moves_to(z), shape, masses) is None:
            return None
        return np.asarray(masses.sum(axis=0)[:rows, :columns])

    def sketch(self, z: Floats, floors: Floats, islands: Floats, most: int) -> Sketch | None:
        kernel, dtype = self.kernel, self.dtype
        sides = (
            side for each in (floors, islands) for side in (each[: kernel.n], each[kernel.n :])
        )
        draw = _draw([pad(side, side[-1]).astype(dtype) for side in sides], kernel.parts, most)
        if self.multiply(self.moves_to(z), draw=draw) is None:
            return None
        kept = np.minimum(draw.counts, most - 1)
        ends = np.hstack([part[:, :count] for part, count in zip(draw.ends, kept, strict=True)])
        ends[1] += kernel.n
        masses = np.concatenate(
            [part[:count] for part, count in zip(draw.masses, kept, strict=True)]
        )
        return Sketch(ends, masses)

    def multiply(
        self,
        moves: Pair | None,
        blocks: tuple[int, int] = (1, 1),
        masses: Floats = _NO_BLOCKS,
        draw: tiles.Draw | None = None,
    ) -> Pair | None:
        if moves is None:
            return None
        a, b = self._scalings
        for moved, scaling in zip(moves, self._scalings, strict=True):
            np.exp(moved, out=scaling[: len(moved)], dtype=self.dtype, casting="same_kind")
        rows, columns = np.empty(len(a)), np.empty((self.kernel.parts, len(b)))
        tops = (in_turn if self._is_light and draw is None else spread)(
            tiles.multiply,
            self.kernel.parts,
            self._anchor,
            *self._stored,
            a,
            b,
            rows,
            columns,
            blocks,
            masses,
            draw or self._no_draw,
        )
        if max(tops) > tiles.HIGHEST_EXPONENT:  # in a tile that the store had no room for
            self.forget_tiles()
            return None
        return rows, columns.sum(axis=0)
