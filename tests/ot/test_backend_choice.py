"""`auto` and `colorot check`. A second name for the CPU plays the GPU."""

import os
import subprocess
import sys
from functools import cache

import pytest
import torch
from transport_checks import check_solved, problem

from colorot import solve
from colorot.cli import main
from colorot.ot.devices import choice, faults, trial
from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.kernels.tensors import keops_build
from colorot.ot.kernels.tensors.kernel import TorchKernel
from colorot.ot.kernels.tensors.sums import TensorSums
from colorot.ot.problem import make_problem
from colorot.vision.model import loader

CLOUDS = problem(600, 560)
needs_keops = pytest.mark.skipif(sys.platform == "win32", reason="KeOps does not run on Windows")


@pytest.fixture
def card(monkeypatch):
    """Gives the faults of the card and of KeOps, which a test may change, and who was asked."""
    state = {"card": None, "keops": "no toolkit", "asked": []}

    def fault(part):
        state["asked"].append(part)
        return state[part]

    monkeypatch.setattr(faults, "GPU", "cpu:0")
    monkeypatch.setattr(faults, "has_driver", lambda: True)
    monkeypatch.setattr(faults, "_card_fault", lambda _: fault("card"))
    monkeypatch.setattr(faults, "_keops_fault", cache(lambda _: fault("keops")))
    monkeypatch.setattr(keops_build, "is_built", lambda: False)
    return state


@pytest.fixture
def gpu(card, monkeypatch):
    """A card for which `CLOUDS` are large enough."""
    monkeypatch.setattr(choice, "GPU_POINTS", 500)
    return card


def chosen(clouds=CLOUDS, **options):
    return solve(*clouds, gamma_f=16, **options).backend


def order(n, m, d=3):
    clouds = make_problem(*problem(n, m, d, uneven=False), "l2sq")
    return [backend.place for backend in choice.backends_for("auto", clouds)]


def test_the_default_picture_asks_nothing_of_the_card(card):
    assert (order(4096, 4096), order(100_000, 50), card["asked"]) == (["the CPU"], ["the CPU"], [])


def test_large_clouds_take_the_card_and_keops_only_once_it_is_built(card, monkeypatch):
    card["keops"] = None
    assert order(2**15, 2**15) == ["the GPU with torch", "the CPU"]
    assert order(1024, 1024, d=4) == ["the GPU with torch", "the CPU with torch"]
    assert "keops" not in card["asked"]
    monkeypatch.setattr(keops_build, "is_built", lambda: True)
    assert order(2**15, 2**15) == ["the GPU with keops", "the GPU with torch", "the CPU"]


def test_torch_takes_over_from_a_keops_that_does_not_work(gpu, monkeypatch):
    monkeypatch.setattr(keops_build, "is_built", lambda: True)
    assert (chosen(), chosen(), gpu["asked"].count("keops")) == ("torch", "torch", 1)


@pytest.mark.parametrize(("part", "name"), [("card", "torch"), ("keops", "keops")])
def test_a_card_that_was_full_is_tried_again(card, part, name):
    card[part] = "the GPU's memory is full"
    assert "is full" in faults.why_unavailable(Backend(name, faults.GPU))
    card[part] = None
    assert faults.why_unavailable(Backend(name, faults.GPU)) is None


def test_the_page_offers_the_card_without_importing_torch():
    code = """
import sys
from colorot.ot.devices import faults
faults.has_driver = lambda: True
from colorot.ui.hosting.limits import DESKTOP
from colorot.ui.solver_controls import solver_controls
print("KeOps" in solver_controls(DESKTOP), "torch" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True False\n"


def test_a_named_back_end_is_obeyed(gpu):
    assert (chosen(backend="cpu"), chosen(backend="torch")) == ("cpu", "torch")
    with pytest.raises(RuntimeError, match=r"'keops' does not work on cpu:0: no toolkit"):
        chosen(backend="keops")


def test_a_failure_in_mid_solve_falls_back_with_one_line(gpu, monkeypatch, caplog):
    products, calls = TensorSums.products, []

    def fail_later(*arguments):
        calls.append(1)
        if len(calls) == 30:
            raise torch.OutOfMemoryError("CUDA out of memory.\nTried to allocate")
        return products(*arguments)

    monkeypatch.setattr(TensorSums, "products", fail_later)
    solution = solve(*CLOUDS)
    assert (solution.backend, chosen()) == ("cpu", "torch")
    check_solved(solution, *CLOUDS)
    calls.clear()
    (line,) = caplog.messages
    assert "out of memory. Tried" in line
    with pytest.raises(DeviceError, match="out of memory"):
        solve(*CLOUDS, backend="torch")


def test_the_callers_own_error_is_not_taken_for_the_gpus(gpu, caplog):
    with pytest.raises(ZeroDivisionError):
        chosen(progress=lambda _: 1 / 0)
    assert (chosen(), caplog.messages) == ("torch", [])


def test_check_finds_a_gpu_that_answers_wrongly(gpu, monkeypatch):
    row_means = TorchKernel.row_means
    monkeypatch.setattr(TorchKernel, "row_means", lambda *a: [1.01 * x for x in row_means(*a)])
    assert "answer differs" in trial.run_trial(Backend("torch", faults.GPU), 64, "l2sq").fault


@pytest.mark.parametrize(
    ("error", "words"),
    [("no kernel image is available", "older CUDA"), ("CUDA error: out of memory", "is full")],
)
def test_a_card_that_cannot_compute_is_explained(monkeypatch, error, words):
    def ones(*_, **__):
        raise RuntimeError(error)

    monkeypatch.setattr(torch.version, "cuda", "13.0")
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch, "ones", ones)
    assert words in faults._card_fault("cuda")


@needs_keops
@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("CXX", "no-such-compiler", "C++ compiler"),
        (
            "KEOPS_CACHE_FOLDER",
            "/home/My Projects",
            "cannot build with a space",
        ),
        ("KEOPS_CACHE_FOLDER", "/home/o'neil/keops", "as in /home/o'neil/keops"),
    ],
)
def test_what_keops_lacks_is_explained(monkeypatch, name, value, words):
    monkeypatch.setenv(name, value)
    monkeypatch.setattr("shutil.which", lambda program: program == "g++" or None)
    assert words in faults._keops_fault.__wrapped__("cuda")


@needs_keops
@pytest.mark.tools
def test_keops_own_reason_is_passed_on_and_nothing_is_printed(tmp_path):
    code = """
import os
from colorot.ot.devices.faults import why_unavailable
from colorot.ot.kernels import Backend
print(why_unavailable(Backend("keops")), os.environ.get("KEOPS_VERBOSE"), sep="\\n")
"""
    settings = {"KEOPS_CACHE_FOLDER": str(tmp_path), "CXXFLAGS": "-fno-such", "KEOPS_VERBOSE": "0"}
    told = subprocess.check_output([sys.executable, "-c", code], env=os.environ | settings)
    reason, verbose = told.decode().splitlines()
    assert reason.startswith("KeOps says: error: unrecognized command")
    assert ("-fno-such" in reason, verbose) == (True, "0")


def test_check_lists_each_back_end(gpu, monkeypatch, capsys):
    monkeypatch.setattr("colorot.cli.check.POINTS", 256)
    assert main(["check"]) == (0 if loader.weights() else 1)
    cpu, keops, plain, model = capsys.readouterr().out.splitlines()
    assert model == f"vision model: {loader.status.path or 'missing'}"
    assert cpu.startswith("cpu: works; 256 points take")
    assert keops == "keops on the GPU: does not work: no toolkit"
    assert plain.startswith("torch on the GPU: works, agrees with cpu")


@pytest.mark.parametrize(("d", "expected"), [(3, "cpu"), (4, "torch")])
def test_auto_without_a_gpu(monkeypatch, d, expected):
    monkeypatch.setattr(faults, "has_driver", lambda: False)
    assert chosen(problem(5, 6, d)) == expected
