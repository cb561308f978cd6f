"""The `torch` back end: plain tensor code, a block of rows at a time."""

from collections.abc import Callable

import torch
from torch import Tensor

from colorot.arrays import Floats, Indices
from colorot.ot.costs import pairwise
from colorot.ot.kernels.base import ROWS, Kernel
from colorot.ot.kernels.tensors.device import BLOCK_ENTRIES, download, on_device, upload
from colorot.ot.kernels.tensors.sums import TensorSums
from colorot.ot.kernels.tensors.tiles import Cells

FLOAT32_ACCURACY = 1e-6  # sums that must be more accurate than this use float64


class TorchKernel(Kernel):
    make_sums = TensorSums

    @on_device()
    def __init__(self, x: Floats, y: Floats, cost: str, device: str) -> None:
        super().__init__(x, y)
        self.cost, self.device = cost, torch.device(device)
        self._points = x, y
        self.clouds = upload(x, device), upload(y, device)
        self._cells = Cells.of(self.clouds[0]), Cells.of(self.clouds[1])

    @on_device()
    def sums(
        self, gamma: float, log_weights: Floats, accuracy: float, is_last: bool = False
    ) -> TensorSums:
        """Return sums from tiles, in float32 if that is accurate enough.

        Float32 adds a small independent error to each entry. The iterations tolerate that, but the
        solve's final check (`is_last`) needs float64.
        """
        dtype = torch.float64 if is_last or accuracy < FLOAT32_ACCURACY else torch.float32
        return self.make_sums(self, gamma, log_weights, accuracy, self._cells, self.cost, dtype)

    def hard_max(self, side: int, potential: Floats, gamma: float) -> Floats:
        return self._by_blocks(side, potential, gamma, lambda terms, _: terms.amax(dim=1))

    def soft_max(
        self, side: int, potential: Floats, gamma: float, wanted: Indices | None = None
    ) -> Floats:
        return self._by_blocks(
            side, potential, gamma, lambda terms, _: terms.logsumexp(dim=1), wanted=wanted
        )

    def row_means(self, v: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
        def means(terms: Tensor, cost: Tensor) -> Tensor:
            shares = terms.softmax(dim=1)  # (rows, m)
            columns = [terms.logsumexp(dim=1), (shares * cost).sum(dim=1)]
            return torch.column_stack([*columns, shares @ self.clouds[1]])

        found = self._by_blocks(ROWS, v, gamma, means, 2 + self.clouds[1].shape[1])
        return found[:, 0], found[:, 1], found[:, 2:]

    def facing(self, side: int, wanted: Indices | None) -> tuple[Tensor, Tensor]:
        """Return the wanted points of this side's cloud, or all of them, and the other cloud.

        Both costs are symmetric, so columns are rows with the clouds swapped.
        """
        x = self.clouds[side] if wanted is None else upload(self._points[side][wanted], self.device)
        return x, self.clouds[1 - side]

    @on_device()
    def _by_blocks(
        self,
        side: int,
        potential: Floats,
        gamma: float,
        reduce: Callable[[Tensor, Tensor], Tensor],
        *shape: int,
        wanted: Indices | None = None,
    ) -> Floats:
        """Call `reduce(exponents, costs)` on blocks of rows (or columns), and join the results.

        `shape` is that of the result for one row.
        """
        x, y = self.facing(side, wanted)
        rows = max(1, BLOCK_ENTRIES[self.device.type] // len(y))
        # The result is allocated first. Small allocations between the blocks would fragment the
        # heap and keep freed blocks from being reused, until it had grown to n x m.
        result, values = x.new_empty((len(x), *shape)), upload(potential, self.device)
        for start in range(0, len(x), rows):
            cost = pairwise(x[start : start + rows], y, self.cost)
            result[start : start + rows] = reduce(values - gamma * cost, cost)
        return download(result)
