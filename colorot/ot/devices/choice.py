"""Choosing the back end for a problem."""

import math
from collections.abc import Iterator

from colorot.ot.devices import faults
from colorot.ot.kernels import CPU, Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.kernels.tensors import keops_build
from colorot.ot.problem import Problem

CPU_DIMENSIONS = 3  # the `cpu` back end takes points of at most this many dimensions
# The `cpu` back end solves smaller clouds in about the time that it takes to import torch and start
# a GPU.
GPU_POINTS = 2**15
# With more dimensions torch is imported anyway. A pass over smaller clouds than this takes no
# longer on a CPU than a GPU's launches do.
GPU_POINTS_IN_MORE_DIMENSIONS = 2**10


def backends_for(name: str, problem: Problem) -> Iterator[Backend]:
    """Yield the back end of that name. For "auto", yield those to try, the best one first.

    "torch" and "keops" run on the device of the caller's tensors. For NumPy arrays they use a GPU
    if there is one.
    """
    dimensions, given = problem.x.shape[1], problem.device
    device = str(given) if given is not None and given.type in ("cuda", "cpu") else None
    if name == "auto":
        yield from _on_gpu(problem, device)
        yield CPU if dimensions <= CPU_DIMENSIONS else _working(Backend("torch"))
    elif name != "cpu":
        yield _working(Backend(name, device or (faults.GPU if faults.has_gpu() else "cpu")))
    elif dimensions <= CPU_DIMENSIONS:
        yield CPU
    else:
        raise ValueError(
            f"backend 'cpu' takes at most {CPU_DIMENSIONS} dimensions, got {dimensions};"
            " use 'torch'"
        )


def _working(backend: Backend) -> Backend:
    """Return the back end, or raise `DeviceError` with the reason why it cannot run."""
    if fault := faults.why_unavailable(backend):
        raise DeviceError(f"backend {backend.name!r} does not work on {backend.device}: {fault}")
    return backend


def _on_gpu(problem: Problem, device: str | None) -> Iterator[Backend]:
    """Yield the GPU's working back ends, if the clouds lie on it or are large enough to gain."""
    if device in (None, "cpu"):
        is_narrow = problem.x.shape[1] <= CPU_DIMENSIONS
        least = GPU_POINTS if is_narrow else GPU_POINTS_IN_MORE_DIMENSIONS
        if math.sqrt(len(problem.x) * len(problem.y)) < least or not faults.has_driver():
            return
        # Building KeOps takes half a minute, for which a picture must not wait.
        device, names = faults.GPU, ["keops", "torch"] if keops_build.is_built() else ["torch"]
    else:
        names = ["keops", "torch"]
    for name in names:
        if not faults.why_unavailable(backend := Backend(name, str(device))):
            yield backend
