"""Choosing the back end for a problem.

For inputs that are not on a GPU already, `auto` times a trial solve on the GPU and on the CPU, and
caches the outcome on disk.
"""

import json
import logging
import math
import os
import platform
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from colorot.native import CORES
from colorot.ot.devices import faults
from colorot.ot.devices.trial import CPU, run_trial
from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import DeviceError
from colorot.ot.problem import Problem

CPU_DIMENSIONS = 3  # the `cpu` back end takes points of at most this many dimensions
# The cloud sizes at which trials are run. Far smaller clouds never gain from a GPU.
SIZES = (2**10, 2**12, 2**14, 2**16)
START_SECONDS = 3.0  # about how long it takes to import torch and initialize a GPU
# Two cores solve a smaller problem before a GPU could start, so it is not worth a trial.
QUICK_POINTS = 20_000
KEEP_DAYS = 30  # cached trials expire, since drivers and toolkits change without notice

_log = logging.getLogger("colorot")
_lock = threading.Lock()
_outcomes: dict[str, dict[str, Any]] = {}
_failed: set[str] = set()  # devices that `auto` has given up in this process


def choose_backend(name: str, problem: Problem) -> Backend:
    """Return the back end of that name for this problem, or the best one for "auto".

    "torch" and "keops" run on the device of the caller's tensors. For NumPy arrays they use a GPU
    if there is one.
    """
    dimensions, given = problem.x.shape[1], problem.device
    device = str(given) if given is not None and given.type in ("cuda", "cpu") else None
    if name == "auto":
        return _on_gpu(problem, device) or on_cpu(problem)
    if name == "cpu" and dimensions > CPU_DIMENSIONS:
        raise ValueError(
            f"backend 'cpu' takes at most {CPU_DIMENSIONS} dimensions, got {dimensions};"
            " use 'torch'"
        )
    if name == "cpu":
        return CPU
    return _working(Backend(name, device or (faults.GPU if faults.has_gpu() else "cpu")))


def on_cpu(problem: Problem) -> Backend:
    """Return the back end that solves this problem without a GPU."""
    return CPU if problem.x.shape[1] <= CPU_DIMENSIONS else _working(Backend("torch"))


def give_up(device: str, cause: object) -> None:
    """Stop `auto` from using this device in this process, and log the cause once."""
    if device not in _failed:
        _failed.add(device)
        _log.warning("the GPU is not used: %s. `colorot check` tries it again", cause)


def forget_trials() -> None:
    """Delete the cached outcomes of trials, in memory and on disk."""
    with _lock, suppress(OSError):
        _outcomes.clear()
        _memory_file().unlink()


def _working(backend: Backend) -> Backend:
    """Return the back end, or raise `DeviceError` with the reason why it cannot run."""
    if fault := faults.why_unavailable(backend):
        raise DeviceError(f"backend {backend.name!r} does not work on {backend.device}: {fault}")
    return backend


def _on_gpu(problem: Problem, device: str | None) -> Backend | None:
    """Return the GPU back end that `auto` should use, or None if it should use the CPU."""
    is_on_gpu = device not in (None, "cpu")
    device = str(device) if is_on_gpu else faults.GPU
    if device in _failed or not faults.has_driver():
        return None
    if is_on_gpu:
        return _best_on(device)
    points = math.sqrt(len(problem.x) * len(problem.y))
    if points < SIZES[0] / 2:
        return None
    start = 0 if "torch" in sys.modules else START_SECONDS
    if start and points < QUICK_POINTS and problem.x.shape[1] <= CPU_DIMENSIONS:
        return None
    outcome = _outcome(min(SIZES, key=lambda size: abs(math.log(size / points))), problem.cost)
    if outcome["name"] and (outcome["saved"] > start or problem.x.shape[1] > CPU_DIMENSIONS):
        return Backend(outcome["name"], device)
    return None


def _best_on(device: str) -> Backend:
    keops = Backend("keops", device)
    return Backend("torch", device) if faults.why_unavailable(keops) else keops


def _outcome(points: int, cost: str) -> dict[str, Any]:
    """Return the outcome of the trial for this size and cost, which is run unless it is cached.

    Its "name" is the GPU's back end, or "" if none gave the right answer. "saved" is the number of
    seconds by which that was faster than the CPU.
    """
    key = f"{_machine()} {points} {cost}"
    with _lock:
        if key not in _outcomes:
            _outcomes.update(_read_outcomes())
        if key not in _outcomes:
            _outcomes[key] = _race(points, cost) | {"time": time.time()}
            with suppress(OSError):
                _memory_file().parent.mkdir(parents=True, exist_ok=True)
                _memory_file().write_text(json.dumps(_outcomes), encoding="utf-8")
        return _outcomes[key]


def _race(points: int, cost: str) -> dict[str, Any]:
    """Time one solve on the GPU and one on the CPU, for `_outcome`."""
    backend = _best_on(faults.GPU)
    gpu = run_trial(backend, points, cost)
    if gpu.fault and backend.name == "keops":
        backend = Backend("torch", faults.GPU)
        gpu = run_trial(backend, points, cost)
    if gpu.fault:
        give_up(faults.GPU, gpu.fault)
        return {"name": "", "saved": 0.0}
    if not gpu.finished:
        return {"name": backend.name, "saved": 0.0}
    cpu = run_trial(CPU, points, cost, gpu.seconds + 2 * START_SECONDS)
    return {"name": backend.name, "saved": cpu.seconds - gpu.seconds}


def _read_outcomes() -> dict[str, dict[str, Any]]:
    """Read the unexpired outcomes from disk. If the file is damaged, the trials are run again."""
    with suppress(OSError, ValueError, AttributeError, KeyError, TypeError):
        return {
            key: {"name": kept["name"], "saved": float(kept["saved"]), "time": kept["time"]}
            for key, kept in json.loads(_memory_file().read_bytes()).items()
            if kept["name"] in ("", "keops", "torch")
            and time.time() - kept["time"] < 86400 * KEEP_DAYS
        }
    return {}


def _memory_file() -> Path:
    from platformdirs import user_cache_path  # slow to import, and needed only with a GPU

    return user_cache_path("colorot", appauthor=False) / "devices.json"


def _machine() -> str:
    """Return a cache key that changes with the machine, its visible GPUs and the packages."""
    from importlib.metadata import PackageNotFoundError, version  # slow to import, too

    parts = [platform.node(), str(CORES), os.environ.get("CUDA_VISIBLE_DEVICES", "all")]
    for package in "colorot", "torch", "pykeops":
        with suppress(PackageNotFoundError):
            parts.append(version(package))
    return " ".join(parts)
