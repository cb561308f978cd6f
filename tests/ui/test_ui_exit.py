"""A server starts behind a proxy, and ends cleanly when it is stopped."""

import signal
import subprocess
import sys
import time

import httpx
import pytest

from benchmarks import serving
from colorot.ui.hosting.limits import DESKTOP
from colorot.ui.hosting.storage import Storage

ENDS_WHILE_WARMING_UP = """
import threading, time
import cv2, numpy as np
from colorot.ui import studio
from colorot.ui.hosting.limits import DESKTOP

def warm_forever(wait_for_a_pause):
    while True:
        wait_for_a_pause()
        busy.set()
        until = time.monotonic() + 1
        while time.monotonic() < until:
            cv2.blur(np.zeros((500, 500), np.float32), (9, 9))

busy = threading.Event()
studio.warm_first_picture, studio.warm_the_rest = lambda: None, warm_forever
studio.Studio(DESKTOP).start(lambda: None)
busy.wait()
"""


def test_an_exit_during_the_warm_up_neither_aborts_nor_hangs():
    command = [sys.executable, "-c", ENDS_WHILE_WARMING_UP]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (ended.returncode, ended.stderr) == (0, "")


# The warm-up stands for work that cannot be stopped, such as compiling.
NEVER_ENDS_ITS_WORK = """
import os, signal, time
from colorot.ui import page, server, studio

def work_forever():
    print(f"working, with no_proxy = {os.environ['no_proxy']!r}", flush=True)  # in one write
    time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
studio.warm_first_picture, page._STOP_SECONDS = work_forever, float(os.environ["PATIENCE"])
server.serve("127.0.0.1", None, False, False)
"""


def wait_for_line(server, words):
    deadline = time.monotonic() + 120
    while words not in server.log.read_text():
        assert server.process.poll() is None and time.monotonic() < deadline, server.log.read_text()
        time.sleep(0.05)


def assert_ends_quietly(server, status):
    assert server.process.wait(60) == status
    lines = server.log.read_text().splitlines()
    assert [line for line in lines if "Traceback" in line or "Exception" in line] == []
    assert list(server.folder.glob("colorot*")) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize(("signals", "patience", "status"), [(1, "0.1", 0), (2, "600", 130)])
def test_it_starts_behind_a_dead_proxy_and_ends_in_the_middle_of_work(signals, patience, status):
    proxy = f"http://127.0.0.1:{serving.free_port()}"
    settings = dict.fromkeys(("http_proxy", "HTTP_PROXY", "https_proxy"), proxy)
    settings["all_proxy"] = proxy.replace("http", "socks")  # as GNOME sets it
    settings |= {"no_proxy": "", "NO_PROXY": "", "PATIENCE": patience}
    with serving.server(["-c", NEVER_ENDS_ITS_WORK], **settings) as server:
        wait_for_line(server, "colorot is at")
        wait_for_line(server, "no_proxy = ''")  # the model's download still gets the proxy
        assert httpx.get(server.url, trust_env=False, timeout=60).is_success
        for _ in range(signals):
            server.process.send_signal(signal.SIGINT)
            time.sleep(0.3)  # two signals that come together count as one
        assert_ends_quietly(server, status)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
def test_it_ends_quietly_just_after_a_first_result_with_more_under_way():
    sent = serving.recipe({"name": "rocket.jpg"}, {"name": "coffee.png"}) | {"match": "auto"}
    with serving.server() as server, httpx.Client(base_url=server.url, timeout=120) as http:
        assert '"after"' in http.post("/studio/recolor", json=sent).text
        with http.stream("POST", "/studio/palettes", json=sent):
            server.process.terminate()
            assert_ends_quietly(server, 0)


# Windows delivers a console's event by starting a thread at CtrlRoutine, and 2 is "closed". The
# photo is open, as during a job, so that it cannot be deleted.
CLOSES_ITS_CONSOLE = """
import ctypes, pathlib, tempfile, time
from colorot.ui import server, studio

def close_the_console():
    folder = pathlib.Path(tempfile.gettempdir())
    for name in "idle.jpg", "open.jpg":
        (folder / name).write_bytes(b"a photo")
    with (folder / "open.jpg").open("rb"):
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateThread(None, 0, ctypes.WinDLL("kernelbase").CtrlRoutine, 2, 0, None)
        time.sleep(600)

studio.warm_first_picture = close_the_console
server.serve("127.0.0.1", None, False, False)
"""
HANGS_UP = """
import os, pathlib, signal, tempfile
from colorot.ui import server, studio

def close_the_terminal():
    pathlib.Path(tempfile.gettempdir(), "idle.jpg").write_bytes(b"a photo")
    os.kill(os.getpid(), signal.SIGHUP)

signal.signal(signal.SIGHUP, signal.SIG_DFL)
studio.warm_first_picture, studio.warm_the_rest = close_the_terminal, lambda _: None
server.serve("127.0.0.1", None, False, False)
"""


HANGS_UP_AT_THE_ADDRESS = """
import pathlib, signal, tempfile
from colorot.ui import server, studio

def close_the_terminal(*words, **options):
    pathlib.Path(tempfile.gettempdir(), "idle.jpg").write_bytes(b"a photo")
    signal.raise_signal(signal.SIGTERM)

server.print, studio.warm_first_picture = close_the_terminal, lambda: None
server.serve("127.0.0.1", None, False, False)
"""


def test_a_signal_while_the_address_is_printed_leaves_no_photo_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    command = [sys.executable, "-c", HANGS_UP_AT_THE_ADDRESS]
    ended = subprocess.run(command, capture_output=True, timeout=120)
    assert ended.returncode == 130, ended.stderr
    assert list(tmp_path.rglob("*.jpg")) == []


def test_closing_its_window_leaves_no_photo_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    code = CLOSES_ITS_CONSOLE if sys.platform == "win32" else HANGS_UP
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=120)
    assert ended.returncode in (0, 130), ended.stderr  # 130 if it was still starting
    left = {path.name: path.read_bytes() for path in tmp_path.rglob("*.jpg")}
    assert left == ({"open.jpg": b""} if sys.platform == "win32" else {})
    Storage(DESKTOP).remove()  # the next server clears the rest
    assert list(tmp_path.glob("colorot*")) == []
