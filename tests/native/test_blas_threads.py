"""colorot works with one BLAS thread, and leaves the host program's setting as it was."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from skimage import data
from threadpoolctl import ThreadpoolController, threadpool_limits

import colorot
from colorot.native import one_blas_thread

HOSTS = 3  # the host program's count of threads
BLAS = [
    each
    for each in ThreadpoolController().select(internal_api="openblas").lib_controllers
    if "numpy" in Path(each.filepath).parts[-3:-1] or "numpy.libs" in each.filepath
]
needs_openblas = pytest.mark.skipif(not BLAS, reason="this NumPy brings no OpenBLAS")


@pytest.fixture(autouse=True)
def host_program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with threadpool_limits(HOSTS, user_api="blas"):
        yield


def blas_threads():
    return BLAS[0].num_threads


@needs_openblas
def test_the_limit_lasts_until_the_last_thread_leaves_even_by_an_error():
    entered, may_leave = threading.Event(), threading.Event()

    @one_blas_thread()
    def outlast():
        entered.set()
        may_leave.wait(60)
        raise LookupError

    with ThreadPoolExecutor(1) as pool:
        with one_blas_thread():
            second = pool.submit(outlast)
            assert entered.wait(60)
        while_one_works = blas_threads()
        may_leave.set()
        assert isinstance(second.exception(), LookupError)
        assert (while_one_works, blas_threads()) == (1, HOSTS)
        threadpool_limits(2, user_api="blas")  # the host can still change it
        assert blas_threads() == 2


@needs_openblas
def test_every_public_call_does_its_work_under_the_limit():
    photo, steps, counts = data.coffee()[::8, ::8], [], {}
    package = Path(colorot.__file__).parent
    workers = tuple(str(package / name) for name in ("color", "files", "matches", "ot", "vision"))

    def watch(frame, event, _):
        code = frame.f_code
        if event == "call" and code.co_filename.startswith(workers) and code.co_name != "plan":
            counts.setdefault(blas_threads(), set()).add(code.co_qualname)

    def call_everything():
        colorot.Picture(photo).save("a.png", force=True)
        colorot.transfer(colorot.Picture.load("a.png"), "autumn", points=64)
        look = colorot.fit(photo, photo // 2, points=64, progress=steps.append)
        look.apply(photo, mask=colorot.select(photo, [(0.5, 0.5)]))
        look.bake(photo).save("a.cube", force=True)
        colorot.Look.load("a.cube")
        colorot.solve(photo[0] / 255, photo[1] / 255).plan()
        next(step for step in steps if step.solution).solution()

    call_everything()  # imports and compiles, which would be slow to watch
    sys.setprofile(watch)
    try:
        call_everything()
    finally:
        sys.setprofile(None)
    assert {"render", "read_picture", "FactoredPlan.dense"} <= counts.pop(1)
    assert counts == {}
    assert blas_threads() == HOSTS


@needs_openblas
def test_a_server_holds_the_limit_while_it_runs():
    code = f"""
from threadpoolctl import ThreadpoolController
from colorot.ui import studio
from colorot.ui.hosting.limits import DESKTOP

blas = ThreadpoolController().select(filepath={BLAS[0].filepath!r})
blas.limit(limits={HOSTS})
studio.warm_first_picture, studio.warm_the_rest = lambda: None, lambda _: None
studio.loader.load_in_background = lambda: None
server = studio.Studio(DESKTOP)
for step in lambda: server.start(lambda: None), lambda: server.stop(60):
    step()
    print(blas.info()[0]["num_threads"])
"""
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert printed.stdout.split() == ["1", str(HOSTS)], printed.stderr


@pytest.mark.model
def test_three_threads_at_once_write_the_bytes_that_the_command_writes():
    deep = data.astronaut().astype(np.uint16) * 257  # shows smaller differences than 8 bits do
    colorot.Picture(deep).save("photo.png")
    targets = {"auto": deep[60:, ::-1] // 2, "content": deep[:, 80:] // 3, "grade": data.coffee()}
    for match, pixels in targets.items():
        colorot.Picture(pixels).save(f"{match}.png")
        line = f"transfer photo.png --target {match}.png --match {match} -o command-{match}.png"
        subprocess.run([sys.executable, "-m", "colorot", *line.split()], check=True)

    def transfer(match):
        photo, target = colorot.Picture.load("photo.png"), colorot.Picture.load(f"{match}.png")
        colorot.transfer(photo, target, match=match).save(f"library-{match}.png")
        return (
            Path(f"library-{match}.png").read_bytes() == Path(f"command-{match}.png").read_bytes()
        )

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(transfer, targets)) == [True] * 3
