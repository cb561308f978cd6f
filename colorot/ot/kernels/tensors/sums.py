"""A stage's marginals, computed on a torch device with one upload and one download per pass."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from colorot.arrays import Floats
from colorot.ot.kernels.base import NO_MASS, Kernel, Sketch
from colorot.ot.kernels.tensors.device import BLOCK_ENTRIES, download, on_device, upload
from colorot.ot.kernels.tensors.tiles import CELL, Anchor, Cells, Tiles
from colorot.ot.kernels.tiled import Pair, TiledSums

STORE_BYTES = 512 * 2**20
HIGHEST_SUM = 1e13  # above it, float32 could have overflowed on the way


class Batch(NamedTuple):
    """T tiles, ready for a pass. Cells are numbered through the rows and then the columns."""

    prepared: Any
    ends: Tensor  # (2 T): the tiles' row cells, followed by their column cells
    other_ends: Tensor  # (2 T): their column cells, followed by their row cells


class TensorSums(TiledSums):
    """Stores as many tiles as fit in `STORE_BYTES`, and computes the rest again in every pass."""

    def __init__(
        self,
        kernel: Kernel,
        gamma: float,
        log_weights: Floats,
        accuracy: float,
        cells: tuple[Cells, Cells],
        cost: str,
        dtype: torch.dtype,
    ) -> None:
        super().__init__(kernel, gamma, log_weights, accuracy)
        self.cost, self.dtype, self.device = cost, dtype, cells[0].centers.device
        self._cells = cells
        self._thresholds = [side.amin(dim=1) for side in self._by_cell(self.thresholds, np.inf)]
        self._store: list[Batch] = []

    @property
    def entries(self) -> int:
        return len(self._kept) * CELL * CELL

    @property
    def tile_values(self) -> int:
        """How many numbers `prepare` gives for a tile."""
        return CELL * max(CELL, self._cells[0].centers.shape[1])

    @property
    def capacity(self) -> int:
        """How many tiles the store holds."""
        return STORE_BYTES // (self.tile_values * self.dtype.itemsize)

    @property
    def batch_size(self) -> int:
        """How many tiles a pass takes at once."""
        return BLOCK_ENTRIES[self.device.type] // self.tile_values

    def prepare(self, tiles: Tiles) -> Any:
        """Return the form in which a batch of tiles is stored, and which `products` takes."""
        return tiles.entries(self.cost)

    def products(self, prepared: Any, scales: Tensor) -> Tensor:
        """Return K b and then a K (2 T, CELL) for T tiles, from the scales b and then a."""
        b, a = scales.chunk(2)
        # A matrix product would obey the caller's TF32 setting, and keep only 10 bits.
        return torch.cat([(prepared * b[:, None]).sum(2), (prepared * a[:, :, None]).sum(1)])

    @on_device()
    def make_tiles(self, u: Floats, v: Floats) -> bool:
        u_cells, v_cells = self._by_cell([u, v], NO_MASS)
        self._anchor, self._store = (
            Anchor(*self._cells, u_cells, v_cells, self.gamma, self.cost),
            [],
        )
        step = max(BLOCK_ENTRIES[self.device.type] // v_cells.numel(), 1)
        is_kept = u_cells.new_empty((len(u_cells), len(v_cells)), dtype=torch.bool)
        for start in range(0, len(u_cells), step):
            rows = slice(start, start + step)
            thresholds = torch.minimum(self._thresholds[0][rows, None], self._thresholds[1])
            is_kept[rows] = self._anchor.upper_bounds(rows) >= thresholds
        self._kept = is_kept.nonzero()
        return True

    @on_device()
    def multiply(self, moves: Pair) -> Pair | None:
        scales = self._upload_cells(moves, -np.inf).exp().to(self.dtype)
        sums = torch.zeros_like(scales, dtype=torch.float64)
        row_cells, room = len(self._cells[0].centers), self.capacity
        for number, (rows, columns) in enumerate(self._batches(self.batch_size)):
            room -= len(rows)
            if number < len(self._store):
                batch = self._store[number]
            else:
                prepared = self.prepare(self._anchor.tiles(rows, columns, self.dtype))
                ends = torch.cat([rows, columns + row_cells])
                batch = Batch(prepared, ends, ends.roll(len(rows)))
                if room >= 0:
                    self._store.append(batch)
            products = self.products(batch.prepared, scales[batch.other_ends])
            # Unlike index_add_, this adds in a fixed order on a GPU too.
            sums.index_put_((batch.ends,), products.double(), accumulate=True)
        found = download(sums).ravel()
        if not found.max() < HIGHEST_SUM:
            self.forget_tiles()
            return None
        return found[: row_cells * CELL], found[row_cells * CELL :]

    @on_device()
    def of_blocks(self, z: Floats, shape: tuple[int, int]) -> Floats | None:
        high, wide = (min(side, CELL) for side in shape)
        sizes = [
            -(-len(cells.centers) * CELL // side)
            for cells, side in zip(self._cells, shape, strict=True)
        ]
        masses = torch.zeros(sizes, dtype=torch.float64, device=self.device)
        for rows, columns, plan in self._plan(z):
            parts = plan.reshape(-1, CELL // high, high, CELL // wide, wide).sum(dim=(2, 4))
            places = rows[:, ::high, None] // shape[0], columns[:, None, ::wide] // shape[1]
            masses.index_put_(places, parts.double(), True)
        found = download(masses)[: -(-self.kernel.n // shape[0]), : -(-self.kernel.m // shape[1])]
        return found if found.max() < HIGHEST_SUM else None

    @on_device()
    def sketch(
        self, z: Floats, thresholds: Floats, components: Floats, capacity: int
    ) -> Sketch | None:
        n, generator = self.kernel.n, torch.Generator(self.device).manual_seed(0)
        side_thresholds, labels = (
            [side.ravel() for side in self._by_cell(np.split(each, [n]), np.inf)]
            for each in (thresholds, components)
        )
        found = [torch.empty((3, 0), dtype=torch.float64, device=self.device)]
        for rows, columns, plan in self._plan(z):
            rows_down, across = rows[:, :, None], columns[:, None]
            threshold = torch.minimum(
                side_thresholds[0][rows_down].to(self.dtype),
                side_thresholds[1][across].to(self.dtype),
            )
            uniforms = torch.rand(
                plan.shape, generator=generator, dtype=torch.float32, device=self.device
            )
            is_drawn = (plan > threshold * uniforms) & (labels[0][rows_down] != labels[1][across])
            t, i, j = is_drawn.nonzero().T
            masses = torch.maximum(plan[t, i, j], threshold[t, i, j]).double()
            found.append(torch.stack([rows[t, i].double(), (columns[t, j] + n).double(), masses]))
        drawn = download(torch.cat(found, dim=1)[:, :capacity])
        if not (drawn[2] < HIGHEST_SUM).all():
            return None
        return Sketch(drawn[:2].astype(np.int32), drawn[2])

    @on_device()
    def slopes(self, z: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return P's marginals (n + m), and the gradient (n + m, d) of its cost in each point.

        The cost is taken between x and y, which stand for the kernel's clouds in other units.
        """
        n, padded_n = len(x), len(self._cells[0].centers) * CELL
        padded = [np.pad(cloud, [(0, -len(cloud) % CELL), (0, 0)]) for cloud in (x, y)]
        axes = upload(np.concatenate(padded).T, self.device)
        sums = axes.new_zeros((1 + len(axes), axes.shape[1]))
        for rows, columns, plan in self._plan(z):
            columns = columns + padded_n
            ends = (torch.cat([rows, columns]),)
            sums[0].index_put_(ends, torch.cat([plan.sum(2), plan.sum(1)]), accumulate=True)
            for axis, total in zip(axes, sums[1:], strict=True):
                step = axis[rows][:, :, None] - axis[columns][:, None]
                pulls = plan * (2 * step if self.cost == "l2sq" else step.sign())
                total.index_put_(ends, torch.cat([pulls.sum(2), -pulls.sum(1)]), accumulate=True)
        found = download(sums).T[np.r_[:n, padded_n : padded_n + len(y)]]
        return found[:, 0], found[:, 1:]

    def _plan(self, z: Floats) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
        """Yield batches of T tiles: their rows and columns (T, CELL), and P (T, CELL, CELL)."""
        moves = self.moves_to(z)
        assert moves is not None
        a, b = (side.exp().to(self.dtype) for side in self._by_cell(moves, -np.inf))
        within = torch.arange(CELL, device=self.device)
        for rows, columns in self._batches(BLOCK_ENTRIES[self.device.type] // CELL**2):
            plan = self._anchor.tiles(rows, columns, self.dtype).entries(self.cost)
            plan *= a[rows, :, None] * b[columns, None]
            yield rows[:, None] * CELL + within, columns[:, None] * CELL + within, plan

    def _batches(self, size: int) -> Iterator[tuple[Tensor, Tensor]]:
        """Yield the row cells (T) and the column cells (T) of the kept tiles, in batches."""
        step = max(size, 1)
        for start in range(0, len(self._kept), step):
            yield self._kept[start : start + step, 0], self._kept[start : start + step, 1]

    def _by_cell(self, sides: Pair | list[Floats], filler: float) -> tuple[Tensor, Tensor]:
        """Upload values for the rows and for the columns, each padded to (cells, CELL)."""
        both, row_cells = self._upload_cells(sides, filler), len(self._cells[0].centers)
        return both[:row_cells], both[row_cells:]

    def _upload_cells(self, sides: Pair | list[Floats], filler: float) -> Tensor:
        padded = [np.append(side, np.full(-len(side) % CELL, filler)) for side in sides]
        return upload(np.concatenate(padded).reshape(-1, CELL), self.device)
