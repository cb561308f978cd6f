"""Each GPU back end's reductions and tiles, against dense NumPy."""

import pytest
from kernel_checks import check_reductions, check_tiles
from transport_checks import COSTS, problem

from colorot.ot.devices.faults import why_unavailable
from colorot.ot.kernels import Backend
from colorot.ot.problem import make_problem

pytestmark = [pytest.mark.cuda, pytest.mark.filterwarnings("ignore::ResourceWarning")]


def test_the_back_end_works(backend):
    assert why_unavailable(Backend(*backend)) is None


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("gamma", [0.0, 3.0, 2.0**14])
def test_reductions(backend, cost, gamma):
    check_reductions(backend, cost, gamma)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("store_bytes", [2**24, 2**17])
@pytest.mark.parametrize(("is_last", "error", "itemsize"), [(False, 5e-5, 4), (True, 1e-6, 8)])
def test_tiles(monkeypatch, backend, cost, store_bytes, is_last, error, itemsize):
    monkeypatch.setattr("colorot.ot.kernels.tensors.sums.STORE_BYTES", store_bytes)
    clouds = make_problem(*problem(700, 600, uneven=False), cost)
    kernel = Backend(*backend).kernel_maker(cost)(clouds.x, clouds.y)
    tiles = check_tiles(kernel, clouds, 400.0, 1e-5, error, is_last)
    assert tiles.dtype.itemsize == itemsize
    assert cost == "l1" or tiles.entries < 704 * 640
