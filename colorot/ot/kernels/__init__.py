"""The three back ends, and the choice among them. Each is imported only when it is used."""

import ctypes
import logging
import sys
from functools import cache, partial
from typing import Any

from colorot.ot.kernels.base import KernelMaker

CPU_DIMENSIONS = 3

_log = logging.getLogger("colorot")


def choose_backend(name: str, cost: str, dimensions: int, device: Any) -> tuple[str, KernelMaker]:
    """The back end's name and its kernel. `device` is that of the caller's tensors, if any."""
    if name == "cpu" and dimensions > CPU_DIMENSIONS:
        raise ValueError(
            f"backend 'cpu' takes at most {CPU_DIMENSIONS} dimensions, got {dimensions};"
            " use 'torch'"
        )
    if name != "cpu":
        device = _device(name, device)
    if name == "auto" and device != "cpu":
        name = "keops" if _keops_serves(device) else "torch"
    elif name == "auto":
        name = "cpu" if dimensions <= CPU_DIMENSIONS else "torch"
    if name == "cpu":
        from colorot.ot.kernels.cpu.kernel import CpuKernel

        return name, partial(CpuKernel, cost=cost)
    if name == "torch":
        from colorot.ot.kernels.blocks import TorchKernel

        return name, partial(TorchKernel, cost=cost, device=device)
    if fault := keops_fault(device):
        raise RuntimeError(f"backend 'keops' does not work on {device}: {fault}")
    from colorot.ot.kernels.keops import KeopsKernel

    return name, partial(KeopsKernel, cost=cost, device=device)


@cache
def keops_fault(device: str) -> str | None:
    """Why KeOps cannot be used, if so. Its own messages are not reliable, so this tries it."""
    try:
        from colorot.ot.kernels.keops import self_test

        self_test(device)
    except Exception as error:  # a failed compile surfaces as almost any exception
        return " ".join(f"{type(error).__name__}: {error}".split())[:200]
    return None


@cache
def _keops_serves(device: str) -> bool:
    if fault := keops_fault(device):
        _log.warning("KeOps does not work here (%s); using the slower 'torch' back end.", fault)
    return fault is None


def _device(name: str, given: Any) -> str:
    """A named back end stays on its inputs' device; otherwise a GPU is taken if there is one."""
    if given is not None and (given.type == "cuda" or (name != "auto" and given.type == "cpu")):
        return str(given)
    return "cuda" if has_gpu() else "cpu"


@cache
def has_gpu() -> bool:
    try:  # without NVIDIA's driver there is no need to spend seconds importing torch
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    import torch

    return torch.cuda.is_available()
