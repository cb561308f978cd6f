"""Whole solves on a GPU, against the `cpu` back end."""

import numpy as np
import pytest
import torch
from transport_checks import (
    COSTS,
    check_plan,
    cost_matrix,
    on_host,
    plan_gradients,
    problem,
    solve_on,
)

from benchmarks import gpu
from benchmarks.device_work import work_in_iterations
from colorot import solve
from colorot.ot.devices import choice
from colorot.ot.solution import place_of

pytestmark = [pytest.mark.cuda, pytest.mark.filterwarnings("ignore::ResourceWarning")]
SMALL = problem(40, 33)


def on_card(*arrays, **options):
    return [torch.tensor(each, device="cuda", **options) for each in arrays]


def check_agrees(found, data, **options):
    expected = solve(*data, **options)
    check_plan(found, *data, options.get("cost", "l2sq"))
    assert (found.converged, place_of(expected)[:7]) == (True, "the CPU")
    assert found.cost == pytest.approx(expected.cost, rel=1e-3)
    assert found.lower_bound <= expected.cost
    assert abs(on_host(found.barycentric) - expected.barycentric).mean() < 1e-3
    return expected


def test_mixing_devices_is_an_error():
    with pytest.raises(RuntimeError, match="two devices"):
        torch.ones(2, device="cuda") + torch.ones(2)


@pytest.mark.parametrize("cost", COSTS)
def test_a_solve_through_coarse_levels_agrees_in_about_as_many_passes(backend, cost):
    data, options = problem(1030, 600, uneven=False), {"cost": cost, "gamma_f": 2**11}
    found = solve_on(backend, *data, **options)
    expected = check_agrees(found, data, **options)
    assert found.trace[0].points < 1030
    assert found.passes <= 1.25 * expected.passes
    assert found.cost == pytest.approx(expected.cost, rel=1e-5)
    assert abs(on_host(found.barycentric) - expected.barycentric).mean() < 1e-4


@pytest.mark.parametrize("projector", ["pncg", "sinkhorn"])
def test_no_tensor_is_made_on_the_default_device(backend, projector):
    data, options = problem(1030, 12), {"projector": projector, "gamma_f": 64}
    x, y = on_card(*data[:2])
    with torch.device("meta"):
        found = solve(x, y, *data[2:], backend=backend[0], **options)
        assert found.plan().device == x.device
    check_agrees(found, data, **options)


def test_more_dimensions_than_three(backend):
    data = problem(70, 90, d=5)
    check_agrees(solve_on(backend, *data, gamma_f=512), data, gamma_f=512)


@pytest.mark.parametrize(("n", "m", "offset"), [(1, 1, 0), (1, 1, 1), (9, 5, 0), (9, 5, 1)])
def test_all_points_equal(backend, n, m, offset):
    x, y = np.full((n, 3), 0.25), np.full((m, 3), 0.25 + offset)
    solution = solve_on(backend, x, y)
    check_plan(solution, x, y)
    assert (solution.converged, solution.cost, solution.gap) == (True, pytest.approx(3 * offset), 0)


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_results_and_gradients_stay_on_the_card(backend, dtype):
    x, y = on_card(*SMALL[:2], dtype=dtype, requires_grad=True)
    solution = solve(x, y, *on_card(SMALL[2]), backend=backend[0], gamma_f=64)
    for result in solution.barycentric, solution.plan(), *solution.potentials:
        assert (result.device, result.dtype) == (x.device, torch.float64)
    loss = solution.loss
    assert (loss.device, loss.dtype) == (x.device, torch.float32)
    clouds = (on_host(each.detach().double()) for each in (x, y))
    expected = plan_gradients(on_host(solution.plan()), *clouds, "l2sq")
    for found, wanted in zip(torch.autograd.grad(loss, (x, y)), expected, strict=True):
        np.testing.assert_allclose(on_host(found.double()), wanted, rtol=1e-2, atol=1e-7)


def test_tf32_and_a_stream_of_the_callers_change_nothing(backend):
    data = problem(300, 200)
    expected = on_host(solve_on(backend, *data).barycentric)
    torch.set_float32_matmul_precision("high")
    try:
        with torch.cuda.stream(torch.cuda.Stream()):
            found = on_host(solve_on(backend, *data).barycentric)
    finally:
        torch.set_float32_matmul_precision("highest")
    np.testing.assert_array_equal(found, expected)


def test_an_iteration_waits_only_for_its_sums(backend):
    work = work_in_iterations(*on_card(*SMALL[:2]), backend[0])
    assert work["median waits"] == {"torch": 1, "keops": 3}[backend[0]]


def test_auto_takes_the_card_for_its_tensors_and_for_large_clouds(monkeypatch):
    assert place_of(solve(*on_card(*SMALL[:2]))) == "the GPU with keops"
    assert place_of(solve(*SMALL)) == "the CPU"
    monkeypatch.setattr(choice, "GPU_POINTS", 30)
    assert place_of(solve(*SMALL)) == "the GPU with keops"


def test_the_benchmarks_sinkhorn_measures_the_error_of_its_marginals():
    x, y = problem(50, 50)[:2]
    _, error = gpu.sinkhorn(*on_card(x, y), "l1", 30.0, tolerance=1.0, limit=60)
    kernel = np.exp(-30 * cost_matrix(x, y, "l1"))
    b = np.ones(50)
    for _ in range(gpu.CHECK_EVERY):
        a = 1 / 50 / (kernel @ b)
        b = 1 / 50 / (a @ kernel)
    assert error == pytest.approx(abs(a * (kernel @ b) - 1 / 50).sum())


def test_the_benchmark_runs(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["gpu", "--quick"])
    with pytest.raises(SystemExit, match=r"^0$"):
        gpu.main()
    printed = capsys.readouterr().out
    assert [printed.count(f"| {name}: converged") for name in ("keops", "torch", "cpu")] == [2] * 3
