"""Compiled loops among threads and processes, and their cache."""

import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import colorot
from colorot.native import compiled, spread
from colorot.native.lanes import WIDTH, exponentiate

TINY_LOOP = """
from colorot.native import compiled
from colorot.native.notice import on_first_compile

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


def test_a_second_run_compiles_nothing_and_loads_no_gpu_library():
    code = """
import ctypes, sys
import numpy as np
import colorot
from colorot.native.notice import on_first_compile

def without_driver(name, *args, load=ctypes.CDLL, **options):
    if name in ("libcuda.so.1", "nvcuda.dll"):
        raise OSError(name)
    return load(name, *args, **options)

ctypes.CDLL = without_driver

picture = np.random.default_rng(0).integers(0, 256, (40, 40, 3), np.uint8)
with on_first_compile(lambda: print("compiling")):
    colorot.transfer(picture, picture // 2, points=64)
print("loaded:", *{"torch", "pykeops", "keopscore", "gradio"} & set(sys.modules))
"""
    picture = np.random.default_rng(0).integers(0, 256, (40, 40, 3), np.uint8)
    colorot.transfer(picture, picture // 2, points=64, backend="cpu")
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


def test_machine_code_is_kept_between_runs(tmp_path):
    (tmp_path / "loop.py").write_text(TINY_LOOP)
    assert run_python(tmp_path / "loop.py") == ["compiling", "4", "1.0"]
    assert run_python(tmp_path / "loop.py") == ["4", "1.0"]


def test_loops_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "loop.py").write_text(TINY_LOOP)
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in a folder's place stops root too
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert run_python(tmp_path / "loop.py", **homes) == ["compiling", "4", "1.0"]
    assert not list(tmp_path.rglob("*.nbi"))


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
