"""The `torch` back end: plain tensor code on any device, a block of rows at a time."""

from collections.abc import Callable

import torch
from torch import Tensor

from colorot.arrays import Floats
from colorot.ot.costs import pairwise
from colorot.ot.kernels.base import ROWS, Kernel

# A block should stay in a CPU's cache, but be large enough to keep a GPU busy.
BLOCK_ENTRIES = {"cpu": 2**17, "cuda": 2**24}


class TorchKernel(Kernel):
    xp = torch

    def __init__(self, x: Floats, y: Floats, cost: str, device: str) -> None:
        super().__init__(x, y)
        self.cost, self.device = cost, torch.device(device)
        self.clouds = self.array(x), self.array(y)

    def array(self, values: Floats) -> Tensor:
        return torch.tensor(values, dtype=torch.float64, device=self.device)

    def host(self, values: Tensor) -> Floats:
        return values.cpu().numpy()

    def hard_max(self, side: int, potential: Tensor, gamma: float) -> Tensor:
        return self._by_blocks(side, lambda cost: (potential - gamma * cost).amax(dim=1))

    def soft_max(self, side: int, potential: Tensor, gamma: float) -> Tensor:
        return self._by_blocks(side, lambda cost: (potential - gamma * cost).logsumexp(dim=1))

    def row_means(self, v: Tensor, gamma: float) -> tuple[Tensor, Tensor, Tensor]:
        def means(cost: Tensor) -> Tensor:
            exponents = v - gamma * cost  # (rows, m)
            shares = exponents.softmax(dim=1)
            columns = [exponents.logsumexp(dim=1), (shares * cost).sum(dim=1)]
            return torch.column_stack([*columns, shares @ self.clouds[1]])

        found = self._by_blocks(ROWS, means, 2 + self.clouds[1].shape[1])
        return found[:, 0], found[:, 1], found[:, 2:]

    def _by_blocks(self, side: int, reduce: Callable[[Tensor], Tensor], *shape: int) -> Tensor:
        """The reduction of every row of C (or column), which has this shape for each."""
        own, other = self.clouds[side], self.clouds[1 - side]
        rows = max(1, BLOCK_ENTRIES[self.device.type] // len(other))
        # Small results kept between blocks would pin each freed block, until the heap is n x m.
        result = own.new_empty((len(own), *shape))
        for start in range(0, len(own), rows):
            block = slice(start, start + rows)
            result[block] = reduce(pairwise(own[block], other, self.cost))
        return result
