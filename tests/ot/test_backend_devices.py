"""Tensors, devices and memory."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import torch
from torch.overrides import TorchFunctionMode
from transport_checks import BACKENDS, KEOPS, TENSOR_BACKENDS, check_solved, problem, solve_on

from benchmarks.device_work import work_in_iterations
from colorot import solve
from colorot.ot import monitor
from colorot.ot.kernels.cpu import sums
from colorot.ot.kernels.tensors.device import BLOCK_ENTRIES

SMALL = problem(40, 33)


class Watch(TorchFunctionMode):
    """Notes the largest tensor."""

    largest = 0

    def __torch_function__(self, function, types, args=(), kwargs=None):
        result = function(*args, **(kwargs or {}))
        if isinstance(result, torch.Tensor):
            self.largest = max(self.largest, result.numel())
        return result


def with_keops(test):
    for mark in KEOPS:
        test = mark(test)
    return test


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_results_are_of_the_inputs_kind(backend, dtype):
    name, device = backend
    x, y = (torch.tensor(p, dtype=dtype, device=device, requires_grad=True) for p in SMALL[:2])
    r = torch.tensor(SMALL[2], device=device)
    solution = solve(x, y, r, backend=name, gamma_f=64)
    for result in solution.barycentric, solution.plan():
        assert (result.device, result.dtype) == (x.device, torch.float64)
    plain = solve(*(t.detach().cpu().double().numpy() for t in (x, y, r)), backend=name, gamma_f=64)
    assert isinstance(plain.barycentric, np.ndarray)
    np.testing.assert_allclose(solution.barycentric.cpu(), plain.barycentric, atol=1e-6)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
def test_no_tensor_is_made_off_the_inputs_device(backend, projector):
    data = problem(1030, 12)
    x, y = (torch.tensor(points, device=backend[1]) for points in data[:2])
    with torch.device("meta"):
        solution = solve(x, y, *data[2:], backend=backend[0], projector=projector, gamma_f=64)
        assert solution.plan().device == x.device
    check_solved(solution, *data, gamma_f=64)


def test_inputs_on_two_devices_are_refused():
    with pytest.raises(ValueError, match="x and y must be on one device"):
        solve(torch.eye(2), torch.eye(2, device="meta"))


@pytest.mark.parametrize(
    ("backend", "waits"), [("torch", 1), pytest.param("keops", 3, marks=KEOPS)]
)
@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
def test_few_waits_for_the_device_in_an_iteration(backend, waits, projector):
    """KeOps itself waits twice in a call. Sinkhorn sums the rows and the columns apart."""
    work = work_in_iterations(
        *map(torch.tensor, SMALL[:2]), backend, projector=projector, gamma_f=2**9
    )
    sums = 1 if projector == "pncg" else 2
    assert (work["median passes"], work["median waits"]) == (1, sums * waits)
    assert work["mean waits"] <= sums * (waits + 0.5) * work["mean passes"]
    assert 4 <= work["median launches"] <= 12 * sums


@pytest.mark.parametrize("backend", TENSOR_BACKENDS)
def test_tensors_stay_linear_in_size(backend):
    n, m = 900, 800
    with Watch() as watch:
        solve_on(backend, *problem(n, m), gamma_f=4)
    assert n <= watch.largest <= BLOCK_ENTRIES["cpu"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from Linux's /proc")
def test_the_torch_back_end_does_not_fragment_the_heap():
    code = """
import numpy as np
from colorot.ot.kernels.tensors.kernel import TorchKernel

for n in 400, 8000:
    kernel = TorchKernel(*np.random.default_rng(0).random((2, n, 3)), "l2sq", "cpu")
    kernel.soft_max(0, np.zeros(n), 10.0)
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    small, large = map(int, subprocess.check_output([sys.executable, "-c", code]).split())
    assert 1024 * (large - small) < 8000 * 8000  # an eighth of the cost matrix


def test_the_cpu_back_end_holds_its_store_and_little_more(monkeypatch):
    monkeypatch.setattr(sums, "STORE_BYTES", 2**20)
    monkeypatch.setattr(monitor, "MAX_PASSES", 30)
    data = problem(6000, 6000)
    solve(*problem(1100, 50), backend="cpu")  # compiling takes memory too
    tracemalloc.start()
    try:
        solve(*data, backend="cpu", gamma_f=16)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 6000 * 6000  # an eighth of the cost matrix


@with_keops
def test_keops_compiles_nothing_for_a_new_gamma_or_size():
    solve_on(("keops", "cpu"), *SMALL, gamma_f=16)
    from pykeops.common.keops_io import keops_binder

    def formulas():
        return {key for binder in keops_binder.values() for key in binder.library}

    before = formulas()
    solve_on(("keops", "cpu"), *problem(21, 50), gamma_f=777, gamma_i=5)
    assert formulas() == before != set()


@pytest.mark.parametrize("backend", TENSOR_BACKENDS)
def test_a_device_takes_about_as_many_passes_as_the_cpu(backend):
    data = problem(1100, 1050, uneven=False)
    found, expected = (solve_on(each, *data, gamma_f=2**13) for each in (backend, ("cpu", "cpu")))
    assert found.passes <= 1.25 * expected.passes
    assert found.cost == pytest.approx(expected.cost, rel=1e-5)
