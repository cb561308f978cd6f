"""A stage's marginals, computed on a torch device with one upload and one download per pass."""

from collections.abc import Iterator
from typing import Any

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
        self._store: list[Any] = []

    @property
    def entries(self) -> int:
        return len(self._kept) * CELL * CELL

    @property
    def tile_values(self) -> int:
        """How many numbers `prepare` gives for a tile."""
        return CELL * max(CELL, self._cells[0].centers.shape[1])

    def prepare(self, tiles: Tiles) -> Any:
        """Return the form in which a batch of tiles is stored, and which `products` takes."""
        return tiles.entries(self.cost)

    def products(self, prepared: Any, a: Tensor, b: Tensor) -> tuple[Tensor, Tensor]:
        """Return K b and a K for each of T tiles. They, like a and b, are (T, CELL)."""
        return (prepared @ b[:, :, None])[:, :, 0], (a[:, None] @ prepared)[:, 0]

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
        a, b = (side.exp().to(self.dtype) for side in self._by_cell(moves, -np.inf))
        sums = a.new_zeros((len(a) + len(b), CELL), dtype=torch.float64)
        capacity = STORE_BYTES // (self.tile_values * self.dtype.itemsize)
        for number, (rows, columns) in enumerate(self._batches(self.tile_values)):
            if number < len(self._store):
                prepared = self._store[number]
            else:
                prepared = self.prepare(self._anchor.tiles(rows, columns, self.dtype))
                self._store += [prepared] * (capacity >= len(rows))
            capacity -= len(rows)
            products = torch.cat(self.products(prepared, a[rows], b[columns]))
            # Unlike index_add_, this adds in a fixed order on a GPU too.
            sums.index_put_((torch.cat([rows, columns + len(a)]),), products.double(), True)
        found = download(sums).ravel()
        if not found.max() < HIGHEST_SUM:
            self.forget_tiles()
            return None
        return found[: a.numel()], found[a.numel() :]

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
            uniforms = torch.rand(plan.shape, generator=generator, device=self.device)
            is_drawn = (plan > threshold * uniforms) & (labels[0][rows_down] != labels[1][across])
            t, i, j = is_drawn.nonzero().T
            masses = torch.maximum(plan[t, i, j], threshold[t, i, j]).double()
            found.append(torch.stack([rows[t, i].double(), (columns[t, j] + n).double(), masses]))
        drawn = download(torch.cat(found, dim=1)[:, :capacity])
        if not (drawn[2] < HIGHEST_SUM).all():
            return None
        return Sketch(drawn[:2].astype(np.int32), drawn[2])

    def _plan(self, z: Floats) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
        """Yield batches of T tiles: their rows and columns (T, CELL), and P (T, CELL, CELL)."""
        moves = self.moves_to(z)
        assert moves is not None
        a, b = (side.exp().to(self.dtype) for side in self._by_cell(moves, -np.inf))
        within = torch.arange(CELL, device=self.device)
        for rows, columns in self._batches(CELL * CELL):
            plan = self._anchor.tiles(rows, columns, self.dtype).entries(self.cost)
            plan *= a[rows, :, None] * b[columns, None]
            yield rows[:, None] * CELL + within, columns[:, None] * CELL + within, plan

    def _batches(self, tile_values: int) -> Iterator[tuple[Tensor, Tensor]]:
        """Yield the row cells (T) and the column cells (T) of the kept tiles, in batches."""
        step = max(BLOCK_ENTRIES[self.device.type] // tile_values, 1)
        for start in range(0, len(self._kept), step):
            yield self._kept[start : start + step, 0], self._kept[start : start + step, 1]

    def _by_cell(self, sides: Pair | list[Floats], filler: float) -> tuple[Tensor, Tensor]:
        """Upload values for the rows and for the columns, each padded to (cells, CELL)."""
        padded = [np.append(side, np.full(-len(side) % CELL, filler)) for side in sides]
        both = upload(np.concatenate(padded).reshape(-1, CELL), self.device)
        return both[: len(padded[0]) // CELL], both[len(padded[0]) // CELL :]
