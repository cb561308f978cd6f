"""Firefox and WebKit as a system installs them, which Playwright cannot drive.

Both speak WebDriver's commands: WebKit over HTTP, and Firefox over Marionette's socket.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager

import httpx
import pytest

from benchmarks import serving

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for an element's id
_ROUTES = {
    "Navigate": "/url",
    "Refresh": "/refresh",
    "ExecuteScript": "/execute/sync",
    "FindElement": "/element",
    "ElementClick": "/element/{id}/click",
    "ElementSendKeys": "/element/{id}/value",
    "PerformActions": "/actions",
    "SetWindowRect": "/window/rect",
}
# Or Firefox would call home.
_QUIET = {
    "remote.prefs.recommended": True,
    "network.proxy.type": 0,
    "network.dns.disabled": True,
    "media.gmp-manager.updateEnabled": False,
}


class Driver:
    def __init__(self, send):
        self.send = send
        send("SetWindowRect", width=1280, height=860)

    def value(self, expression):
        return self.send("ExecuteScript", script=f"return {expression}", args=[])

    def wait_for(self, expression):
        deadline = time.monotonic() + 90
        while not (value := self.value(expression)):
            assert time.monotonic() < deadline, (expression, self.value("document.body.innerText"))
            time.sleep(0.1)
        return value

    def find(self, selector):
        return self.send("FindElement", using="css selector", value=selector)[ELEMENT]

    def click(self, selector):
        self.send("ElementClick", id=self.find(selector))

    def type(self, selector, text):
        self.send("ElementSendKeys", id=self.find(selector), text=str(text))

    def drag(self, selector, start, end):
        """Between two offsets from the element's middle."""
        origin = {ELEMENT: self.find(selector)}
        first, last = (
            {"type": "pointerMove", "origin": origin, "x": x, "y": y} for x, y in (start, end)
        )
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, down, last, up]}
        self.send("PerformActions", actions=[mouse])


@contextmanager
def firefox(folder):
    port, program = serving.free_port(), _program("firefox-esr", "firefox")
    downloads = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    settings = _QUIET | downloads | {"marionette.port": port}
    (profile := folder / "profile").mkdir()
    lines = (
        f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in settings.items()
    )
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with (
        _running(command, port, folder),
        socket.create_connection(("127.0.0.1", port), timeout=120) as connection,
        connection.makefile("rb") as incoming,
    ):

        def receive():
            length = b"".join(iter(lambda: incoming.read(1) or b":", b":"))
            return json.loads(incoming.read(int(length)))

        def send(name, **arguments):
            text = json.dumps([0, 0, f"WebDriver:{name}", arguments])
            connection.sendall(f"{len(text)}:{text}".encode())
            *_, error, answer = receive()
            assert error is None, error
            return (answer or {}).get("value")

        receive()  # its greeting
        send("NewSession")
        yield Driver(send)


@contextmanager
def webkit(folder):
    """Its window is always a private one."""
    port = serving.free_port()
    command = [_program("xvfb-run"), "-a", _program("WebKitWebDriver"), f"--port={port}"]
    with (
        _running(command, port, folder),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120) as http,
    ):

        def post(route, arguments):
            reply = http.post(route, json=arguments)
            assert reply.is_success, reply.text
            return reply.json()["value"]

        session = "/session/" + post("/session", {"capabilities": {}})["sessionId"]
        yield Driver(lambda name, **given: post(session + _ROUTES[name].format_map(given), given))


def _program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"needs {names[0]} on PATH")


@contextmanager
def _running(command, port, home):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"HOME": str(home)}
    with subprocess.Popen(command, env=environment, start_new_session=True, **quiet) as process:
        try:
            assert serving.wait_for_port(port, process)
            yield
        finally:
            os.killpg(process.pid, signal.SIGTERM)  # with the processes that it started
