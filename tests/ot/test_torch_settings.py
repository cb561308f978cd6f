"""A solve gives the same answer whatever the caller has set in torch."""

from contextlib import contextmanager
from functools import cache, partial

import numpy as np
import pytest
import torch
from torch.overrides import TorchFunctionMode
from transport_checks import KEOPS, problem

from colorot import solve

CLOUDS = problem(200, 150)  # small enough for the solver to draw sketches, which are random


class Tf32(TorchFunctionMode):
    """Rounds the factors of a float32 matrix product to 10 bits, as an NVIDIA card may."""

    def __torch_function__(self, function, types, args=(), kwargs=None):
        def rounded(factor):
            if getattr(factor, "dtype", None) != torch.float32:
                return factor
            return (factor.contiguous().view(torch.int32) & ~0x1FFF).view(torch.float32)

        if function.__name__.strip("_") in ("matmul", "mm", "bmm", "mv", "einsum", "baddbmm"):
            args = map(rounded, args)
        return function(*args, **(kwargs or {}))


@contextmanager
def default_dtype(dtype):
    torch.set_default_dtype(dtype)
    try:
        yield
    finally:
        torch.set_default_dtype(torch.float32)


SETTINGS = {
    "tf32": Tf32,
    "autocast": partial(torch.autocast, "cpu", dtype=torch.bfloat16),
    "inference": torch.inference_mode,
    "float64": partial(default_dtype, torch.float64),
    "float16": partial(default_dtype, torch.float16),
    "device": partial(torch.device, "meta"),
}


@cache
def expected(backend):
    return solve(*CLOUDS, backend=backend).barycentric


@pytest.mark.parametrize("backend", ["torch", pytest.param("keops", marks=KEOPS)])
@pytest.mark.parametrize("setting", SETTINGS)
def test_a_setting_changes_nothing(backend, setting):
    steps = []
    with SETTINGS[setting]():
        found = solve(*CLOUDS, backend=backend, progress=steps.append, time_limit=60)
    np.testing.assert_array_equal(found.barycentric, expected(backend))
    np.testing.assert_array_equal(steps[-1].solution().barycentric, found.barycentric)


@pytest.mark.parametrize("setting", sorted(SETTINGS.keys() - {"inference"}))
def test_nor_does_it_change_the_gradient(setting):
    x = torch.tensor(CLOUDS[0], dtype=torch.float32, requires_grad=True)
    solution = solve(x, *CLOUDS[1:], gamma_f=256)
    with SETTINGS[setting]():
        found = torch.autograd.grad(solution.loss, x)[0]
    assert torch.equal(found, torch.autograd.grad(solution.loss, x)[0])


def test_the_callers_settings_hold_again_after_a_solve():
    with SETTINGS["autocast"](), torch.inference_mode():
        solve(*CLOUDS, backend="torch", gamma_f=16)
        assert torch.is_autocast_enabled("cpu") and torch.is_inference_mode_enabled()
