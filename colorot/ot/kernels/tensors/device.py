"""Moving vectors to and from a device, and turning its failures into `DeviceError`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import torch
from torch import Tensor

from colorot.arrays import Floats
from colorot.ot.kernels.base import DeviceError

# The number of entries that are processed at once: few enough to stay in a CPU's cache, or enough
# to keep a GPU busy.
BLOCK_ENTRIES = {"cpu": 2**17, "cuda": 2**24}


def upload(values: Floats, device: torch.device | str) -> Tensor:
    """Copy the values to the device, without waiting for the work that is queued there."""
    return torch.tensor(values, dtype=torch.float64, device="cpu").to(device, non_blocking=True)


def download(values: Tensor) -> Floats:
    return values.cpu().numpy()


@contextmanager
def on_device() -> Iterator[None]:
    """Run tensor code without autocast or inference mode, and raise its errors as `DeviceError`.

    A caller's autocast would lower the precision. Tensors from inference mode could not be used by
    a stage's solution after it. Drivers and compilers fail with almost any type of exception.
    """
    try:
        with torch.inference_mode(False), ExitStack() as stack:
            for kind in filter(torch.is_autocast_enabled, BLOCK_ENTRIES):
                stack.enter_context(torch.autocast(kind, enabled=False))
            yield
    except DeviceError:
        raise
    except Exception as error:
        raise DeviceError(" ".join(f"{type(error).__name__}: {error}".split())[:200]) from error
