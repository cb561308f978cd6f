"""A colorot server in its own process, and a browser for it. The tests use these too."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, sync_playwright

# The headless shell is Chromium without its own interface, and opens a page with far less work.
_CHROMIUMS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
CHROMIUM = next(filter(None, map(shutil.which, _CHROMIUMS)), None)
DESKTOP = ("-m", "colorot", "serve", "--no-browser")
_QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[bytes]
    folder: Path  # holds all of its temporary files
    log: Path

    def files(self) -> list[Path]:
        found = [Path(parent, name) for parent, _, names in os.walk(self.folder) for name in names]
        return [path for path in found if path.suffix != ".lock"]


def public_with(**limits: float | None) -> tuple[str, ...]:
    """Python's arguments for a public server with some of its limits changed."""
    code = (
        "from dataclasses import replace; from colorot.ui.hosting.limits import PUBLIC;"
        f"from colorot.ui.page import Page; Page(replace(PUBLIC, **{limits!r})).launch()"
    )
    return "-c", code


def recipe(source: dict[str, Any], target: dict[str, Any], **solver: float) -> dict[str, Any]:
    """What the page sends with each request."""
    usual = {"cost": "l2sq", "gamma_f": 4096, "q": 2, "p": 1.5, "backend": "auto", "points": 4096}
    return {
        "visitor": "",
        "source": source,
        "target": target,
        "match": "palette",
        "solver": usual | solver,
        "controls": {},
    }


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for_port(port: int, process: subprocess.Popen[bytes]) -> bool:
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return True
        time.sleep(0.1)
    return False


@contextmanager
def server(
    arguments: Sequence[str] = DESKTOP, port: int = 0, **environment: str
) -> Iterator[Server]:
    port = port or free_port()
    # On Windows, the log cannot be deleted until the server's workers have ended too.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder, log = Path(scratch, "temp"), Path(scratch, "log")
        folder.mkdir()
        settings = {"GRADIO_SERVER_PORT": str(port), "GRADIO_TEMP_DIR": str(folder)}
        with log.open("wb") as output:
            process = subprocess.Popen(
                [sys.executable, *arguments],
                env=os.environ | settings | environment,
                stdout=output,
                stderr=output,
            )
        try:
            if not wait_for_port(port, process):
                raise RuntimeError(f"the server did not start:\n{log.read_text()}")
            yield Server(f"http://127.0.0.1:{port}", process, folder, log)
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait()


@contextmanager
def browser() -> Iterator[Browser]:
    if CHROMIUM is None:
        raise RuntimeError("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET_FLAGS)
