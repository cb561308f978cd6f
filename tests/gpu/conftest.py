"""The CUDA tests need only the solver's own dependencies and pytest.

With COLOROT_STAND_IN_GPU=1 they run on a stand-in, as tests/ot/test_stand_in_gpu.py does.
"""

import os

import pytest

from colorot.ot.devices.faults import has_gpu


@pytest.fixture(scope="session", autouse=True)
def _card(tmp_path_factory):
    if os.environ.get("COLOROT_STAND_IN_GPU"):
        from stand_in.card import plugged_in

        with plugged_in(tmp_path_factory.mktemp("card")):
            yield
    elif has_gpu():
        yield
    else:
        pytest.skip("needs an NVIDIA GPU")


@pytest.fixture(params=["torch", "keops"])
def backend(request):
    return request.param, "cuda"
