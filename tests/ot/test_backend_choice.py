"""`auto` and `colorot check`. A second name for the CPU plays the GPU."""

import json
import sys

import pytest
import torch
from transport_checks import check_solved, problem

from colorot import solve
from colorot.cli import main
from colorot.ot.devices import choice, faults, trial
from colorot.ot.devices.trial import Trial
from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.kernels.tensors.kernel import TorchKernel
from colorot.ot.kernels.tensors.sums import TensorSums
from colorot.vision.model import loader

CLOUDS = problem(600, 560)


@pytest.fixture
def gpu(monkeypatch, tmp_path):
    """Gives the seconds that each back end is said to take, and a list of the trials."""
    seconds, tried = {"cpu": 2.0, "torch": 1.0}, []

    def run_trial(backend, points, *_):
        tried.append((backend.name, points))
        return Trial(None, seconds[backend.name], True)

    monkeypatch.setattr(faults, "GPU", "cpu:0")
    monkeypatch.setattr(faults, "has_driver", lambda: True)
    monkeypatch.setattr(faults, "_card_fault", lambda _: None)
    monkeypatch.setattr(faults, "_keops_fault", lambda _: "no toolkit")
    monkeypatch.setattr(choice, "run_trial", run_trial)
    monkeypatch.setattr(choice, "_memory_file", lambda: tmp_path / "cache/devices.json")
    monkeypatch.setattr(choice, "_outcomes", {})
    monkeypatch.setattr(choice, "_failed", set())
    faults.why_unavailable.cache_clear()
    yield seconds, tried
    faults.why_unavailable.cache_clear()


def chosen(clouds=CLOUDS, **options):
    return solve(*clouds, gamma_f=16, **options).backend


@pytest.mark.parametrize(("gpu_seconds", "expected"), [(1.0, "torch"), (2.5, "cpu")])
def test_auto_takes_the_faster_and_remembers_it(gpu, gpu_seconds, expected):
    seconds, tried = gpu
    seconds["torch"] = gpu_seconds
    assert chosen() == expected
    choice._outcomes.clear()  # as in a new process
    assert chosen() == expected
    assert chosen(problem(40, 40)) == "cpu"
    assert tried == [("torch", 1024), ("cpu", 1024)]


@pytest.mark.parametrize("content", ["", "[1]", '{"a": 1}', "old"])
def test_a_damaged_or_old_memory_is_tried_anew(gpu, content):
    chosen()
    if content == "old":
        content = json.dumps({key: kept | {"time": 0} for key, kept in choice._outcomes.items()})
    choice._memory_file().write_text(content)
    choice._outcomes.clear()
    assert chosen() == "torch"
    assert len(gpu[1]) == 4


def test_a_quick_solve_waits_for_no_import_and_no_trial(gpu, monkeypatch):
    monkeypatch.delitem(sys.modules, "torch")
    assert (chosen(), gpu[1]) == ("cpu", [])


def test_a_callers_autocast_changes_nothing():
    expected = solve(*CLOUDS, backend="torch", gamma_f=256).barycentric
    with torch.autocast("cpu", dtype=torch.bfloat16):
        found = solve(*CLOUDS, backend="torch", gamma_f=256, time_limit=60).barycentric
        assert torch.is_autocast_enabled("cpu")
    assert (found == expected).all()


def test_a_named_back_end_is_obeyed(gpu):
    assert (chosen(backend="cpu"), chosen(backend="torch"), gpu[1]) == ("cpu", "torch", [])
    with pytest.raises(RuntimeError, match=r"'keops' does not work on cpu:0: no toolkit"):
        chosen(backend="keops")


def test_a_failure_in_mid_solve_falls_back_with_one_line(gpu, monkeypatch, caplog):
    products, calls = TensorSums.products, []

    def fail_later(*arguments):
        calls.append(1)
        if len(calls) > 30:
            raise torch.OutOfMemoryError("CUDA out of memory.\nTried to allocate")
        return products(*arguments)

    monkeypatch.setattr(TensorSums, "products", fail_later)
    for _ in range(2):
        solution = solve(*CLOUDS)
        assert solution.backend == "cpu"
    check_solved(solution, *CLOUDS)
    (line,) = caplog.messages
    assert "out of memory. Tried" in line
    with pytest.raises(DeviceError, match="out of memory"):
        solve(*CLOUDS, backend="torch")


def test_the_callers_own_error_is_not_taken_for_the_gpus(gpu, caplog):
    with pytest.raises(ZeroDivisionError):
        chosen(progress=lambda _: 1 / 0)
    assert (chosen(), caplog.messages) == ("torch", [])


def test_a_gpu_that_answers_wrongly_is_not_used(gpu, monkeypatch, caplog):
    row_means = TorchKernel.row_means
    monkeypatch.setattr(choice, "run_trial", trial.run_trial)
    monkeypatch.setattr(TorchKernel, "row_means", lambda *a: [1.01 * x for x in row_means(*a)])
    assert chosen() == "cpu"
    assert "answer differs" in caplog.text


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


@pytest.mark.skipif(sys.platform == "win32", reason="KeOps does not run on Windows")
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_what_keops_lacks_is_explained(monkeypatch):
    monkeypatch.setattr("colorot.ot.kernels.tensors.keops.self_test", lambda _: {}["nvrtc"])
    assert "CUDA toolkit" in faults._keops_fault("cuda")
    monkeypatch.setenv("CXX", "no-such-compiler")
    assert "C++ compiler" in faults._keops_fault("cuda")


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


@pytest.mark.cuda
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_auto_leaves_cuda_tensors_on_a_real_gpu():
    solution = solve(*(torch.tensor(each, device="cuda") for each in CLOUDS))
    assert solution.backend in ("keops", "torch")
    assert trial.run_trial(Backend(solution.backend, "cuda"), 1024, "l2sq").fault is None
    check_solved(solution, *CLOUDS)
