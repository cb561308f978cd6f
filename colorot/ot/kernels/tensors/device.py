"""Moving vectors to and from a device, and naming its failures."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import torch
from torch import Tensor

from colorot.arrays import Floats
from colorot.ot.kernels.base import DeviceError

# What is worked on at once should stay in a CPU's cache, but be enough to keep a GPU busy.
BLOCK_ENTRIES = {"cpu": 2**17, "cuda": 2**24}


def upload(values: Floats, device: torch.device | str) -> Tensor:
    return torch.tensor(values, dtype=torch.float64, device=device)


def download(values: Tensor) -> Floats:
    return values.cpu().numpy()


@contextmanager
def on_device() -> Iterator[None]:
    """Drivers and compilers fail with almost any exception. A caller's autocast would round."""
    try:
        with ExitStack() as stack:
            for kind in filter(torch.is_autocast_enabled, BLOCK_ENTRIES):
                stack.enter_context(torch.autocast(kind, enabled=False))
            yield
    except DeviceError:
        raise
    except Exception as error:
        raise DeviceError(" ".join(f"{type(error).__name__}: {error}".split())[:200]) from error
