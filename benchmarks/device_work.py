"""Counting a solve's kernel launches and its waits for the device.

The counts come from the calls into torch and KeOps, so they are the same on any device. A call that
makes a new tensor, or changes one, counts as one launch, although a few take more.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from statistics import mean, median
from typing import Any
from unittest.mock import patch

import torch
from torch.overrides import TorchFunctionMode

import colorot
from colorot.arrays import Array

# These need a value from the device.
WAITING = {"item", "tolist", "cpu", "nonzero", "__float__", "__int__", "__bool__"}


def tensors_in(values: Any) -> list[torch.Tensor]:
    if isinstance(values, dict):
        values = list(values.values())
    if isinstance(values, list | tuple):
        return [tensor for each in values for tensor in tensors_in(each)]
    return [values] if isinstance(values, torch.Tensor) else []


class _Counting(TorchFunctionMode):
    def __init__(self) -> None:
        super().__init__()
        self.counts, self.is_paused = Counter[str](), False

    def __torch_function__(self, function: Any, _: Any, args: Any = (), kwargs: Any = None) -> Any:
        result, name = function(*args, **(kwargs or {})), function.__name__
        if not self.is_paused:
            given = {each.untyped_storage().data_ptr() for each in tensors_in((args, kwargs))}
            made = {each.untyped_storage().data_ptr() for each in tensors_in(result)}
            is_in_place = name == "__setitem__" or (name[-1] == "_" != name[-2])
            self.counts["launches"] += name != "cpu" and (is_in_place or bool(made - given))
            self.counts["waits"] += name in WAITING
        return result


@contextmanager
def _with_keops(counting: _Counting) -> Iterator[None]:
    """A call of KeOps is one launch. It waits after that, and before it too if it reads ranges."""
    from colorot.ot.kernels.tensors.keops import Genred

    call = Genred.__call__

    def counted(*arguments: Any, **options: Any) -> Any:
        counting.counts.update(launches=1, waits=1 + (options["ranges"] is not None))
        with patch.object(counting, "is_paused", True):
            return call(*arguments, **options)

    with patch.object(Genred, "__call__", counted):
        yield


def work_in_iterations(x: Array, y: Array, backend: str, **options: Any) -> dict[str, float]:
    """Return the median and the mean passes, launches and waits of PNCG's iterations.

    The mean includes those that make new tiles or a new preconditioner.
    """
    counting, iterations, last = _Counting(), [], None

    def note(step: Any) -> None:
        nonlocal last
        if last is not None and last.solution is None:
            iterations.append(counting.counts + Counter(passes=step.passes - last.passes))
        counting.counts, last = Counter(), step

    with _with_keops(counting) if backend == "keops" else nullcontext(), counting:
        colorot.solve(x, y, backend=backend, progress=note, **options)
    return {
        f"{average.__name__} {name}": average(each[name] for each in iterations)
        for name in ("passes", "launches", "waits")
        for average in (median, mean)
    }
