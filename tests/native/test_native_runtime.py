"""Compiled loops among threads and processes, and their cache."""

import errno
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import mock_open, patch

import numba
import numpy as np
import pytest

import colorot
from colorot.native import compiled, run_in_parallel, threads
from colorot.native.jit import on_first_compile
from colorot.native.lanes import WIDTH, exponentiate

TINY_LOOP = """
from colorot.native import compiled
from colorot.native.jit import on_first_compile

@compiled
def double(x):
    return 2 * x

with on_first_compile(lambda: print("compiling")):
    print(double(2), double(0.5))
"""
EDITED_FILES = {
    "constants": """
from typing import NamedTuple
FACTOR = 3
class Pair(NamedTuple): first: int; second: int
""",
    "helper": """
from colorot.constants import FACTOR, Pair
from colorot.native import inlined
@inlined
def scaled(x): return x * FACTOR
""",
    "loop": """
from colorot.helper import (
    Pair,
    scaled,
)
from colorot.native import compiled
@compiled
def loop(pair): return scaled(pair.first)
""",
}


def run_python(*arguments, **environment):
    run = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


@pytest.mark.parametrize(("dtype", "lowest"), [(np.float32, -65), (np.float64, -600)])
def test_vector_exp(dtype, lowest):
    @compiled
    def every(values):
        for at in range(0, len(values), 2 * WIDTH):
            exponentiate(values, at)

    exponents = np.append(np.linspace(lowest, 30, 16 * 499 - 2), [-1e30, -np.inf]).astype(dtype)
    found = exponents.copy()
    every(found)
    expected = np.exp(exponents.clip(lowest).astype(float))
    np.testing.assert_allclose(found, expected, rtol=4e-7 if dtype is np.float32 else 2e-14)


def test_spread_runs_every_part_once_and_passes_errors_on():
    assert run_in_parallel(lambda part, parts, k: (part, parts, k), 5, "k") == [
        (i, 5, "k") for i in range(5)
    ]
    with pytest.raises(ZeroDivisionError):
        run_in_parallel(lambda part, parts: 1 / (part - 1), 2)


def test_two_threads_solve_at_once():
    problems = np.random.default_rng(0).random((2, 2, 1500, 3))
    together = threading.Barrier(2, timeout=120)

    def solve(clouds, progress=None):
        return colorot.solve(*clouds, gamma_f=2**9, backend="cpu", progress=progress).barycentric

    def meet(step):
        if step.solution and step.gamma < 2**9:
            together.wait()

    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(solve, problems, [meet] * 2))
    np.testing.assert_array_equal(results, [solve(clouds) for clouds in problems])


def test_a_second_run_compiles_nothing_and_loads_no_slow_library():
    code = """
import ctypes, sys
import numpy as np
import colorot
from colorot.native.jit import on_first_compile

def without_driver(name, *args, load=ctypes.CDLL, **options):
    if name in ("libcuda.so.1", "nvcuda.dll"):
        raise OSError(name)
    return load(name, *args, **options)

ctypes.CDLL = without_driver

picture = np.random.default_rng(0).integers(0, 256, (40, 40, 3), np.uint8)
with on_first_compile(lambda: print("compiling")):
    for match in "palette", "auto":
        colorot.transfer(picture, picture // 2, points=64, match=match)
print("loaded:", *{"torch", "pykeops", "keopscore", "gradio"} & set(sys.modules))
"""
    picture = np.random.default_rng(0).integers(0, 256, (40, 40, 3), np.uint8)
    for match in "palette", "auto":
        colorot.transfer(picture, picture // 2, points=64, backend="cpu", match=match)
    assert run_python("-c", code) == ["loaded:"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_forked_child_can_solve():
    code = """
import os
import numpy as np
import colorot

x, y = np.random.default_rng(0).random((2, 1500, 3))
cost = colorot.solve(x, y, gamma_f=64, backend="cpu").cost
if os.fork() == 0:
    os._exit(int(colorot.solve(x, y, gamma_f=64, backend="cpu").cost != cost))
print(os.wait()[1])
"""
    assert run_python("-c", code, NUMBA_NUM_THREADS="2") == ["0"]


@pytest.mark.skipif(sys.platform != "linux", reason="quotas are Linux's")
def test_the_cores_are_those_of_a_containers_quota(monkeypatch):
    path = "/sys/fs/cgroup/cpu.max"
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    with (
        patch("os.path.exists", lambda each: each == path),
        patch("builtins.open", mock_open(read_data="250000 100000")),
    ):
        cores = threads._count_cores()
    assert cores == 3


def test_machine_code_is_kept_between_runs(tmp_path):
    (tmp_path / "loop.py").write_text(TINY_LOOP)
    run = partial(run_python, tmp_path / "loop.py", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert run() == ["compiling", "4", "1.0"]
    assert run() == ["4", "1.0"]


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Each call runs a loop as a new process would, and tells whether it had to be compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        @compiled
        def count(counts):
            counts[0] += 1

        counts, compiles = np.zeros(1), []
        with on_first_compile(lambda: compiles.append(1)):
            count(counts)
            count(counts)
        assert counts[0] == 2
        return bool(compiles)

    return run


def refuse_to_write(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: bytes(len(old))],
    ids=["empty", "cut short", "zeroed"],
)
def test_a_damaged_cache_is_made_anew(start, tmp_path, pattern, damage):
    start()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [True, False]


def test_a_cache_on_a_full_disk_costs_only_time(start, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse_to_write)
        assert [start(), start()] == [True, True]
    start()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr(os, "replace", refuse_to_write)
    assert start()


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache as Linux does")
@pytest.mark.parametrize("has_user_cache", [True, False])
def test_a_read_only_install_runs(tmp_path, has_user_cache):
    (tmp_path / "loop.py").write_text(TINY_LOOP)
    (tmp_path / "__pycache__").touch()  # a file in a folder's place stops even the root user
    home = tmp_path / ("home" if has_user_cache else "__pycache__")
    run = partial(run_python, tmp_path / "loop.py", NUMBA_CACHE_DIR="", XDG_CACHE_HOME=str(home))
    assert run() == ["compiling", "4", "1.0"]
    assert run() == ["compiling"] * (not has_user_cache) + ["4", "1.0"]


def test_two_first_runs_at_once(tmp_path):
    code = """
import numpy as np
from colorot.color.tables.table import as_table, look_up, node_colors
print(*look_up(as_table(1 - node_colors(2)), np.array([0, 0.25, 1])))
"""
    run = partial(run_python, "-c", code, NUMBA_CACHE_DIR=str(tmp_path))
    with ThreadPoolExecutor(2) as pool:
        firsts = [pool.submit(run) for _ in range(2)]
    assert [each.result() for each in firsts] + [run()] == [["1.0", "0.75", "0.0"]] * 3


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("helper", "* FACTOR", "+ FACTOR", "4"),
        ("constants", "FACTOR = 3", "FACTOR = 7", "7"),
        ("constants", "first: int; second: int", "second: int; first: int", "6"),
    ],
    ids=["a helper", "a constant that the helper imports", "the fields of a named tuple"],
)
def test_an_edit_of_another_file_is_noticed(tmp_path, file, old, new, expected):
    package = tmp_path / "colorot"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(colorot.__file__).parent, package, ignore=ignored)
    for name, source in EDITED_FILES.items():
        (package / f"{name}.py").write_text(source)
    code = "from colorot.loop import Pair, loop; print(loop(Pair(1, 2)))"
    run = partial(run_python, "-B", "-P", "-c", code, PYTHONPATH=str(tmp_path), NUMBA_CACHE_DIR="")
    assert run() == ["3"]
    assert list(package.glob("__pycache__/loop.*.nbc"))
    (package / f"{file}.py").write_text(EDITED_FILES[file].replace(old, new))
    assert run() == [expected]
