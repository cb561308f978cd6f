"""A GPU for a machine that has none: a stand-in driver, and CPU tensors that act as CUDA tensors.

It shows that the code compiles for a card, gives the right numbers and never mixes devices. It
shows nothing about speed, a card's rounding, or threads that run at once.
"""

import ctypes
import subprocess
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest
import torch
from cuda.pathfinder import find_nvidia_header_directory
from torch.overrides import TorchFunctionMode, redispatch_function

from benchmarks.device_work import tensors_in

HERE = Path(__file__).parent
CUDA = torch.device("cuda", 0)


class CudaTensors(TorchFunctionMode):
    """Marks the tensors that would lie on the card, and refuses what torch would refuse there."""

    def __torch_function__(self, function, types, args=(), kwargs=None):
        kwargs, name = dict(kwargs or {}), function.__name__
        if function is torch.autograd.grad:  # a backward pass must see the card too
            with self:
                return redispatch_function(function, types, args, kwargs)
        given = tensors_in((args, kwargs))
        is_on_card = any(map(_is_marked, given))
        if name == "__get__" and is_on_card and function.__self__.__name__ in ("device", "is_cuda"):
            return CUDA if function.__self__.__name__ == "device" else True
        if is_on_card and name in ("numpy", "__array__"):
            raise TypeError("can't convert a CUDA tensor to NumPy")
        if is_on_card and any(each.dim() and not _is_marked(each) for each in given):
            raise RuntimeError(f"{name} got tensors on two devices")
        if name == "to" and len(args) > 1 and isinstance(args[1], str | torch.device):
            kwargs |= dict(zip(("device", "dtype"), args[1:], strict=False))
            args = args[:1]
        wanted = "cpu" if name == "cpu" else kwargs.get("device")
        if wanted is not None:
            was_on_card, is_on_card = is_on_card, torch.device(wanted).type == "cuda"
            if is_on_card:
                kwargs["device"] = "cpu"
            if was_on_card != is_on_card and name in ("to", "cpu"):
                args = (args[0].clone(), *args[1:])
        result = function(*args, **kwargs)
        if is_on_card:
            for tensor in tensors_in(result):
                tensor.lies_on_card = True
        return result


def _is_marked(tensor):
    return hasattr(tensor, "lies_on_card")


@contextmanager
def plugged_in(folder):
    """This must come before KeOps is imported, since KeOps looks for a driver only once."""
    driver, headers = folder / "libcuda.so.1", find_nvidia_header_directory("cudart")
    flags = ["-std=c++17", "-shared", "-fPIC", f"-Wl,-soname,{driver.name}", f"-I{headers}"]
    command = ["g++", *flags, f'-DON_CPU="{HERE / "on_cpu.h"}"', HERE / "driver.cpp", "-o", driver]
    subprocess.run(command, check=True)
    ctypes.CDLL(str(driver), ctypes.RTLD_GLOBAL)
    generator = torch.Generator
    with pytest.MonkeyPatch.context() as patch, CudaTensors():
        patch.setenv("KEOPS_CACHE_FOLDER", str(folder / "keops"))
        patch.setattr(torch, "Generator", lambda device: generator())
        patch.setattr(torch.version, "cuda", "13.0")
        patch.setattr(torch.cuda, "is_available", lambda: True)
        patch.setattr(torch.cuda, "stream", nullcontext)
        patch.setattr(torch.cuda, "get_device_name", lambda: "a stand-in")
        for name in "Stream", "current_stream", "default_stream", "synchronize":
            patch.setattr(torch.cuda, name, lambda *_: None)
        yield
