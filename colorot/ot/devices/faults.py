"""Finding out whether a back end works on this machine, and explaining why if it does not."""

import ctypes
import os
import shutil
import sys
from functools import cache
from importlib.util import find_spec

from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.kernels.tensors import keops_build

GPU = "cuda"
NO_TORCH = (
    "PyTorch is not installed; it has no current build for Intel Macs, macOS 13 or Windows on Arm"
)


@cache
def has_driver() -> bool:
    """Return whether NVIDIA's driver is installed, without the slow import of torch."""
    # Hugging Face's ZeroGPU only emulates CUDA outside the functions that are marked for it.
    if os.environ.get("SPACES_ZERO_GPU"):
        return False
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def has_gpu() -> bool:
    """Return whether torch can compute on a GPU."""
    return why_unavailable(Backend("torch", GPU)) is None


def why_unavailable(backend: Backend) -> str | None:
    """Return the reason why a back end cannot run now, or None if it can."""
    if backend.name == "cpu":
        return None
    if backend.device != "cpu" and not has_driver():
        return "no NVIDIA driver was found"
    if find_spec("torch") is None:
        return NO_TORCH
    if backend.name == "keops":
        fault = why_unavailable(Backend("torch", backend.device)) or _keops_fault(backend.device)
        if fault and "memory" in fault.lower():  # this may pass, unlike KeOps' other faults
            _keops_fault.cache_clear()
        return fault
    return None if backend.device == "cpu" else _card_fault(backend.device)


def _card_fault(device: str) -> str | None:
    import torch

    if torch.version.cuda is None:
        return "this PyTorch was built without CUDA; install a CUDA build of it"
    if not torch.cuda.is_available():
        return f"PyTorch sees no GPU; the driver may be too old for CUDA {torch.version.cuda}"
    try:  # torch also reports cards as available for which it has no compiled code
        torch.ones(2, device=device).exp().sum().item()
    except Exception as error:
        if "no kernel image" in str(error):
            return "this PyTorch has no code for the card; install a build for an older CUDA"
        if "out of memory" in str(error):
            return "the GPU's memory is full"
        return f"the GPU does not compute ({str(error).partition(chr(10))[0]})"
    return None


@cache
def _keops_fault(device: str) -> str | None:
    """Return why KeOps cannot run, or None. This builds it, unless it is built already."""
    if find_spec("pykeops") is None:
        return "PyKeOps is not installed; it has no build for Windows"
    if shutil.which(os.environ.get("CXX", "g++").split()[0]) is None:
        return "KeOps needs a C++ compiler, and g++ was not found"
    if path := keops_build.unquotable_path():
        return f"KeOps cannot build with a space or a shell's sign in a path, as in {path}"
    try:
        from colorot.ot.kernels.tensors.keops import self_test

        self_test(device)
    except Exception as error:  # a failed import or compile surfaces as almost any exception
        raised = error if isinstance(error, DeviceError) else f"{type(error).__name__}: {error}"
        return f"KeOps says: {keops_build.complaint() or raised}"
    return None
