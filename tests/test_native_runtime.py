"""Compiled loops among threads and processes, and their cache."""

import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from skimage import data

import colorot
from colorot.matches import precompile
from colorot.native import compiled, loop, machine_code, spread
from colorot.native.lanes import WIDTH, exponentiate

TINY_LOOP = """
from colorot.native import compiled
from colorot.native.loop import on_first_compile

@compiled
def double(x):
    return 2 * x

with on_first_compile(lambda: print("compiling")):
    print(double(2), double(0.5))
"""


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
    assert spread(lambda part, parts, k: (part, parts, k), 5, "k") == [
        (i, 5, "k") for i in range(5)
    ]
    with pytest.raises(ZeroDivisionError):
        spread(lambda part, parts: 1 / (part - 1), 2)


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
from colorot.native.loop import on_first_compile

def without_driver(name, *args, load=ctypes.CDLL, **options):
    if name in ("libcuda.so.1", "nvcuda.dll"):
        raise OSError(name)
    return load(name, *args, **options)

ctypes.CDLL = without_driver

picture = np.random.default_rng(0).integers(0, 256, (40, 40, 3), np.uint8)
with on_first_compile(lambda: print("compiling")):
    for match in "palette", "auto":
        colorot.transfer(picture, picture // 2, points=64, match=match)
print("loaded:", *{"torch", "pykeops", "keopscore", "gradio", "numba", "scipy"} & set(sys.modules))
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


def test_machine_code_is_kept_between_runs_and_made_anew_if_damaged(tmp_path):
    (tmp_path / "loop.py").write_text(TINY_LOOP)
    run = partial(run_python, tmp_path / "loop.py", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert run() == ["compiling", "4", "1.0"]
    assert run() == ["4", "1.0"]
    for file in (tmp_path / "cache").rglob("*.loop"):
        file.write_bytes(file.read_bytes()[:-40])
    assert run() == ["compiling", "4", "1.0"]


def test_loops_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "loop.py").write_text(TINY_LOOP)
    (blocked := tmp_path / "blocked").touch()  # a file in a folder's place stops root too
    for _ in range(2):
        found = run_python(tmp_path / "loop.py", NUMBA_CACHE_DIR=str(blocked))
        assert found == ["compiling", "4", "1.0"]


class Weighted(NamedTuple):
    values: np.ndarray
    weights: tuple[int, float]
    is_negative: bool


def weighted_sum(given, sums):
    for row in range(given.values.shape[0]):
        for column in range(given.values.shape[1]):
            sums[row] += given.values[row, column] * given.weights[0] + given.weights[1]
    return -sums[0] if given.is_negative else sums[0]


@pytest.mark.parametrize("can_link", [True, False])
@pytest.mark.parametrize("view", [np.s_[:, :], np.s_[::-2, 1::3]])
def test_a_loop_gets_its_arguments_as_python_would(monkeypatch, can_link, view):
    def refuse(code):
        raise machine_code.LinkError

    if not can_link:
        monkeypatch.setattr(machine_code, "link", refuse)
    given = Weighted(np.arange(35, dtype=np.uint16).reshape(5, 7)[view], (np.int8(3), 0.5), True)
    found, expected = np.zeros((2, 5))
    assert compiled(weighted_sum)(given, found) == weighted_sum(given, expected) < 0
    np.testing.assert_array_equal(found, expected)


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("nm"), reason="needs GNU nm")
def test_loops_call_only_what_linking_checks_for(tmp_path):
    colorot.transfer(data.astronaut()[::2, ::2], data.rocket(), match="content", points=512)
    called = set()
    for file in (file for folder in machine_code._folders() for file in folder.glob("*.loop")):
        (tmp_path / "loop.o").write_bytes(machine_code.read(file.name).image)
        called |= set(
            subprocess.check_output(["nm", "-uj", tmp_path / "loop.o"], text=True).split()
        )
    assert "memset" in called
    assert called <= set(machine_code.C_FUNCTIONS)


def test_an_error_inside_a_loop_is_raised():
    @compiled
    def first_of_two(values):
        first, _ = values
        return first

    assert first_of_two(np.ones(2)) == 1
    with pytest.raises(ValueError, match="do not fit"):
        first_of_two(np.ones(3))


def test_every_loop_that_is_compiled_ahead_is_one_that_a_photo_needs(monkeypatch):
    def versions_used(work):
        seen = set()
        with monkeypatch.context() as patch:
            flatten = loop._flatten
            patch.setattr(loop, "_flatten", lambda *a: seen.add(k := flatten(*a)) or k)
            work()
        return seen

    photo, other = data.astronaut()[::2, ::2], data.astronaut()[60:, :400] // 2
    needed = versions_used(partial(colorot.transfer, photo, other, match="content", points=512))
    assert versions_used(lambda: [step() for step in precompile._steps()]) <= needed


def test_an_upgrade_of_an_inlined_helper_alone_is_noticed(tmp_path):
    package = Path(colorot.__file__).parent
    shutil.copytree(package, tmp_path / "colorot", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "colorot/loop.py").write_text(
        "from colorot.helper import factor\nfrom colorot.native import compiled\n"
        "@compiled\ndef loop(): return factor()\n"
    )
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    code += "; from colorot.loop import loop; print(loop())"
    for value in "2", "30":
        (tmp_path / "colorot/helper.py").write_text(
            f"from colorot.native import inlined\n@inlined\ndef factor(): return {value}\n"
        )
        assert run_python("-c", code) == [value]
