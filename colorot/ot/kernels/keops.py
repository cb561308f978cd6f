"""The `keops` back end: fused reductions that compute each cost where it is used."""

import math
import os
import threading
from functools import cache
from typing import Any

import numpy as np
import torch
from torch import Tensor

from colorot.ot.kernels.base import ROWS
from colorot.ot.kernels.blocks import TorchKernel

os.environ.setdefault("PYKEOPS_VERBOSE", "0")
os.environ.setdefault("KEOPS_VERBOSE", "0")

from pykeops.torch import Genred

_COSTS = {"l2sq": "SqDist(x, y)", "l1": "Sum(Abs(x - y))"}
_LOCK = threading.Lock()  # KeOps keeps a call's arguments on an object that all threads share


class KeopsKernel(TorchKernel):
    """Gamma is an argument of each formula, so that one compilation serves every stage."""

    _gamma: tuple[float, Tensor] | None = None

    def hard_max(self, side: int, potential: Tensor, gamma: float) -> Tensor:
        return self._reduce("Max", side, potential, gamma)[:, 0]

    def soft_max(self, side: int, potential: Tensor, gamma: float) -> Tensor:
        return self._reduce("LogSumExp", side, potential, gamma)[:, 0]

    def row_means(self, v: Tensor, gamma: float) -> tuple[Tensor, Tensor, Tensor]:
        means = self._reduce("SumSoftMaxWeight", ROWS, v, gamma)  # (n, 1 + d)
        return self.soft_max(ROWS, v, gamma), means[:, 0], means[:, 1:]

    def _reduce(self, reduction: str, side: int, potential: Tensor, gamma: float) -> Tensor:
        # Both costs are symmetric, so columns are rows with the clouds swapped.
        own, other = self.clouds[side], self.clouds[1 - side]
        # KeOps keeps its own notes in a tensor on the default device, and reads them back.
        with _LOCK, torch.device("cpu"):
            if self._gamma is None or self._gamma[0] != gamma:  # one upload a stage
                self._gamma = gamma, self.array(np.array([gamma]))
            routine = _routine(reduction, self.cost, own.shape[1])
            result: Tensor = routine(
                own.contiguous(),
                other.contiguous(),
                potential[:, None].contiguous(),
                self._gamma[1],
                backend="GPU" if self.device.type == "cuda" else "CPU",
            )
        return result


@cache
def _routine(reduction: str, cost: str, dimensions: int) -> Any:
    variables = [f"x = Vi({dimensions})", f"y = Vj({dimensions})", "v = Vj(1)", "gamma = Pm(1)"]
    averaged = f"Concat({_COSTS[cost]}, y)" if reduction == "SumSoftMaxWeight" else None
    return Genred(f"v - gamma * {_COSTS[cost]}", variables, reduction, axis=1, formula2=averaged)


def self_test(device: str) -> None:
    """Raise unless a real reduction on this device gives the right number."""
    kernel = KeopsKernel(np.zeros((1, 3)), np.eye(3), "l2sq", device)
    found = kernel.soft_max(ROWS, kernel.array(np.zeros(3)), 2.0).item()
    if not math.isclose(found, math.log(3) - 2):
        raise RuntimeError(f"a test reduction gave {found}")
