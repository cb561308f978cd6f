"""The `keops` back end: fused reductions that compute each entry where it is used."""

import math
import threading
from functools import cache
from typing import Any

import numpy as np
import torch
from torch import Tensor

from colorot.arrays import Floats, Indices
from colorot.ot.kernels.base import ROWS, DeviceError
from colorot.ot.kernels.tensors.device import download, on_device, upload
from colorot.ot.kernels.tensors.keops_build import building
from colorot.ot.kernels.tensors.kernel import TorchKernel
from colorot.ot.kernels.tensors.sums import TensorSums
from colorot.ot.kernels.tensors.tiles import CELL, Tiles

with building():
    import pykeops
    from pykeops.torch import Genred
pykeops.set_verbose(False)

_COSTS = {"l2sq": "SqDist(x, y)", "l1": "Sum(Abs(x - y))"}
_REMAINDERS = {"l2sq": "SqDist(x, y)", "l1": "Sum(ReLU(x - y))"}
_LOCK = threading.Lock()  # KeOps keeps a call's arguments on an object that all threads share


class KeopsSums(TensorSums):
    """Computes each tile as one range of a block-sparse reduction, and so in one GPU thread block.

    That gives enough blocks to occupy the whole GPU. KeOps would not do so by itself: it always
    chooses its 1D scheme, and its 2D scheme does not support ranges.
    """

    @property
    def tile_values(self) -> int:
        return 4 * CELL * (1 + self._cells[0].centers.shape[1])

    @property
    def batch_size(self) -> int:
        """The whole store, because KeOps waits for the GPU in every call."""
        return self.capacity

    def prepare(self, tiles: Tiles) -> Any:
        """The tiles are followed by their transposes, so that one call sums rows and columns."""
        a, b, p, q = tiles
        count = 2 * len(a)
        pairs = (a, b), (b, a), (p, -q), (q, -p)
        ends = torch.arange(1, count + 1, device=self.device)
        spans = CELL * torch.column_stack([ends - 1, ends])
        terms = [torch.cat(pair).reshape(count * CELL, -1) for pair in pairs]
        return terms, (spans, ends, spans) * 2

    def products(self, prepared: Any, scales: Tensor) -> Tensor:
        terms, ranges = prepared
        routine = _tile_routine(self.cost, terms[2].shape[1])
        return _call(routine, *terms, scales.reshape(-1, 1), ranges=ranges).reshape(-1, CELL)


class KeopsKernel(TorchKernel):
    """Passes gamma to KeOps as a parameter, so that one compiled formula serves every stage."""

    make_sums = KeopsSums

    def hard_max(self, side: int, potential: Floats, gamma: float) -> Floats:
        return self._reduce("Max", side, potential, gamma)[:, 0]

    def soft_max(
        self, side: int, potential: Floats, gamma: float, wanted: Indices | None = None
    ) -> Floats:
        return self._reduce("LogSumExp", side, potential, gamma, wanted)[:, 0]

    def row_means(self, v: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
        means = self._reduce("SumSoftMaxWeight", ROWS, v, gamma)  # (n, 1 + d)
        return self.soft_max(ROWS, v, gamma), means[:, 0], means[:, 1:]

    @on_device()
    def _reduce(
        self,
        reduction: str,
        side: int,
        potential: Floats,
        gamma: float,
        wanted: Indices | None = None,
    ) -> Floats:
        x, y = self.facing(side, wanted)
        values, scale = (upload(each, self.device) for each in (potential, np.array([gamma])))
        routine = _routine(reduction, self.cost, x.shape[1])
        return download(_call(routine, x, y, values[:, None], scale))


def _call(routine: Any, *arguments: Tensor, ranges: Any = None) -> Tensor:
    backend = "GPU" if arguments[0].is_cuda else "CPU"
    _wait_for_callers_stream(arguments[0].device)
    # KeOps creates a bookkeeping tensor on the default device and reads it back, so the default has
    # to be the CPU.
    with _LOCK, torch.device("cpu"):
        result: Tensor = routine(
            *(each.contiguous() for each in arguments), backend=backend, ranges=ranges
        )
    return result


def _wait_for_callers_stream(device: torch.device) -> None:
    """KeOps launches on the default stream, which does not wait for the work on another one."""
    if device.type == "cuda":
        stream = torch.cuda.current_stream(device)
        if stream != torch.cuda.default_stream(device):
            stream.synchronize()


@cache
def _routine(reduction: str, cost: str, dimensions: int) -> Any:
    variables = [f"x = Vi({dimensions})", f"y = Vj({dimensions})", "v = Vj(1)", "gamma = Pm(1)"]
    averaged = f"Concat({_COSTS[cost]}, y)" if reduction == "SumSoftMaxWeight" else None
    return Genred(f"v - gamma * {_COSTS[cost]}", variables, reduction, axis=1, formula2=averaged)


@cache
def _tile_routine(cost: str, dimensions: int) -> Any:
    points = [f"x = Vi({dimensions})", f"y = Vj({dimensions})"]
    variables = ["a = Vi(1)", "b = Vj(1)", *points, "w = Vj(1)"]
    return Genred(f"Exp(a + b - {_REMAINDERS[cost]}) * w", variables, "Sum", axis=1)


def self_test(device: str) -> None:
    """Raise unless a real reduction on this device gives the right number."""
    kernel = KeopsKernel(np.zeros((1, 3)), np.eye(3), "l2sq", device)
    with building():
        pykeops.set_verbose(True)
        try:
            found = kernel.soft_max(ROWS, np.zeros(3), 2.0).item()
        finally:
            pykeops.set_verbose(False)
    if not math.isclose(found, math.log(3) - 2):
        raise DeviceError(f"a test reduction gave {found}")
