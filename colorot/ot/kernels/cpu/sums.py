"""A stage's sums from stored tiles of 8 by 8 entries."""

import math
from typing import Any

import numpy as np

from colorot.arrays import Floats
from colorot.native import run_in_parallel, run_serially
from colorot.native.lanes import WIDTH
from colorot.ot.kernels.base import Sketch
from colorot.ot.kernels.cpu import tiles
from colorot.ot.kernels.cpu.geometry import GROUP, pad
from colorot.ot.kernels.cpu.reductions import ExactKernel
from colorot.ot.kernels.tiled import Pair, TiledSums

STORE_BYTES = 512 * 2**20  # tiles beyond this much memory are computed again in every pass
# With fewer stored entries than this, one thread finishes a pass before another could wake.
SINGLE_THREAD_ENTRIES = 6 * 2**20
_NO_BLOCKS = np.empty((0, 0, 0))
# Fixed random numbers in 0..1, from which the sketches are sampled reproducibly.
_UNIFORMS = np.random.default_rng(0).random(4093 + GROUP)


class Store:
    """The buffers in which each thread stores its tiles.

    They are sized for the worst case, up to `STORE_BYTES`. Pages that no tile reaches are never
    touched, and so take no memory.
    """

    def __init__(
        self, clouds: tuple[Floats, Floats], parts: int, dtype: type[np.floating[Any]]
    ) -> None:
        row_leaves, column_leaves = map(len, clouds)
        needed = math.ceil(row_leaves / WIDTH / parts) * WIDTH * column_leaves
        allowed = STORE_BYTES // (parts * (GROUP * np.dtype(dtype).itemsize + 8))
        slots = min(needed, allowed) + column_leaves
        self.spans = np.empty((row_leaves, 2), np.intp)  # each row leaf's first and end slot
        self.columns = np.empty((parts, slots), np.intp)  # the first column of each slot's tile
        self.nears = np.empty((parts, column_leaves // WIDTH), np.intp)  # scratch space
        self.scalings = [np.zeros(len(cloud) * WIDTH, dtype) for cloud in clouds]
        self.no_draw = _draw([np.empty(0, dtype)] * 4, 0, 0)
        raw = np.empty((parts * slots + 1) * GROUP, dtype)
        skip = -raw.ctypes.data % 64 // raw.itemsize  # so that no load straddles two cache lines
        self.values = raw[skip : skip - GROUP].reshape(parts, -1)


def _draw(sides: list[tiles.Reals], parts: int, capacity: int) -> tiles.Draw:
    """Allocate a `Draw`. `sides` holds its row and column thresholds, then its component labels."""
    buffers = (
        np.empty((parts, 2, capacity), np.int32),
        np.empty((parts, capacity)),
        np.zeros(parts, np.intp),
    )
    return tiles.Draw(
        sides[0], sides[1], sides[2], sides[3], _UNIFORMS.astype(sides[0].dtype), *buffers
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
        self._thresholds = [
            pad(side, np.inf).reshape(-1, WIDTH).min(axis=1) for side in self.thresholds
        ]

    @property
    def entries(self) -> int:
        return int(np.diff(self._stored[0]).sum()) * GROUP

    def make_tiles(self, u: Floats, v: Floats) -> bool:
        kernel, (rows, columns) = self.kernel, self._thresholds
        self._anchor = tiles.Anchor(
            *kernel.clouds, pad(u), pad(v), rows, columns, self.gamma, kernel.squared
        )
        tops = run_in_parallel(tiles.store_tiles, kernel.parts, self._anchor, *self._stored)
        self._uses_one_thread = self._stored[0].min() >= 0 and self.entries < SINGLE_THREAD_ENTRIES
        return bool(max(tops) <= tiles.HIGHEST_EXPONENT)

    def of_blocks(self, z: Floats, shape: tuple[int, int]) -> Floats | None:
        kernel = self.kernel
        rows, columns = math.ceil(kernel.n / shape[0]), math.ceil(kernel.m / shape[1])
        # The extra rows and columns receive the blocks of the padded points.
        masses = np.zeros((kernel.parts, rows + WIDTH, columns + WIDTH))
        if self.multiply(self.moves_to(z), shape, masses) is None:
            return None
        return np.asarray(masses.sum(axis=0)[:rows, :columns])

    def sketch(
        self, z: Floats, thresholds: Floats, components: Floats, capacity: int
    ) -> Sketch | None:
        kernel, dtype = self.kernel, self.dtype
        sides = (
            side
            for each in (thresholds, components)
            for side in (each[: kernel.n], each[kernel.n :])
        )
        draw = _draw([pad(side, side[-1]).astype(dtype) for side in sides], kernel.parts, capacity)
        if self.multiply(self.moves_to(z), draw=draw) is None:
            return None
        kept = np.minimum(draw.counts, capacity - 1)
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
        """As `TiledSums.multiply`, unless `masses` or `draw` is given.

        Then the pass fills that instead, with the sums over blocks of the shape `blocks` or with a
        sketch, and the result only tells whether it overflowed.
        """
        if moves is None:
            return None
        a, b = self._scalings
        for moved, scaling in zip(moves, self._scalings, strict=True):
            np.exp(moved, out=scaling[: len(moved)], dtype=self.dtype, casting="same_kind")
        rows, columns = np.empty(len(a)), np.empty((self.kernel.parts, len(b)))
        tops = (run_serially if self._uses_one_thread and draw is None else run_in_parallel)(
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
        if max(tops) > tiles.HIGHEST_EXPONENT:  # a tile that did not fit the store overflowed
            self.forget_tiles()
            return None
        return rows, columns.sum(axis=0)
