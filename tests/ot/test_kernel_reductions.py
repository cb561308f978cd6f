"""Each back end's reductions, and the geometry behind them, against dense NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_checks import check_reductions, check_tiles
from scipy.special import logsumexp
from transport_checks import BACKENDS_AND_COSTS, COSTS, KEOPS, TENSOR_BACKENDS, cost_matrix, problem

from colorot.ot.costs import largest_cost, mean_costs
from colorot.ot.kdtree import kd_order
from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import ROWS
from colorot.ot.kernels.cpu import sums
from colorot.ot.kernels.cpu.kernel import CpuKernel
from colorot.ot.problem import make_problem


@pytest.mark.parametrize(("backend", "cost"), BACKENDS_AND_COSTS)
@pytest.mark.parametrize("gamma", [0.0, 3.0, 2.0**14])
def test_reductions(backend, cost, gamma):
    check_reductions(backend, cost, gamma)


@pytest.mark.parametrize("backend", [pytest.param("keops", marks=KEOPS)])
def test_the_l1_formula(backend):
    x, y, _, v = problem(50, 31)
    kernel = Backend(backend).kernel_maker("l1")(x, y)
    expected = logsumexp(v - 9 * cost_matrix(x, y, "l1"), axis=1)
    np.testing.assert_allclose(kernel.soft_max(ROWS, v, 9.0), expected)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize(("accuracy", "dtype"), [(1e-5, np.float32), (1e-10, np.float64)])
@pytest.mark.parametrize("store_bytes", [2**24, 2**17, 0])
@pytest.mark.parametrize("parts", [1, 3])
def test_tile_sums_follow_moving_potentials(monkeypatch, cost, accuracy, dtype, store_bytes, parts):
    monkeypatch.setattr(sums, "STORE_BYTES", store_bytes)
    clouds, gamma = make_problem(*problem(333, 270, uneven=False), cost), 400.0
    kernel = CpuKernel(clouds.x, clouds.y, cost)
    kernel.parts = parts
    check_tiles(kernel, clouds, gamma, accuracy, accuracy)
    assert kernel._store.values.dtype == dtype
    assert (kernel._store.spans < 0).any() == (store_bytes < 2**24)


@pytest.mark.parametrize("backend", TENSOR_BACKENDS)
@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("store_bytes", [2**24, 2**17])
def test_float32_tiles_on_a_device(monkeypatch, backend, cost, store_bytes):
    monkeypatch.setattr("colorot.ot.kernels.tensors.sums.STORE_BYTES", store_bytes)
    clouds = make_problem(*problem(700, 600, uneven=False), cost)
    kernel = Backend(*backend).kernel_maker(cost)(clouds.x, clouds.y)
    tiles = check_tiles(kernel, clouds, 400.0, 1e-5, 5e-5)
    assert tiles.dtype.itemsize == 4
    assert cost == "l1" or tiles.entries < 704 * 640


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("d", [1, 5])
def test_the_last_sums_on_a_device_are_float64(cost, d):
    clouds = make_problem(*problem(333, 270, d, uneven=False), cost)
    kernel = Backend("torch").kernel_maker(cost)(clouds.x, clouds.y)
    assert check_tiles(kernel, clouds, 400.0, 2e-6, 1e-7, is_last=True).dtype.itemsize == 8


@given(st.integers(1, 200), st.integers(1, 200), st.integers(1, 5), st.sampled_from(COSTS))
def test_cost_summaries_need_no_matrix(n, m, d, cost):
    x, y, _, c = problem(n, m, d, seed=n)
    matrix = cost_matrix(x, y, cost)
    assert largest_cost(x, y, cost) == pytest.approx(matrix.max(), rel=1e-14)
    np.testing.assert_allclose(mean_costs(x, y, c, cost), matrix @ c, atol=1e-13)


@given(st.lists(st.integers(0, 30), min_size=1, max_size=90), st.integers(1, 9))
def test_kd_cells_of_a_line_are_its_sorted_runs(values, size):
    values = np.array(values, float)
    edges = np.append(np.arange(0, len(values), size), len(values))
    order = kd_order(np.column_stack([np.ones_like(values), values]), edges)
    assert sorted(order) == list(range(len(values)))
    cells = np.split(values[order], edges[1:-1])
    assert list(np.concatenate([np.sort(cell) for cell in cells])) == sorted(values)
