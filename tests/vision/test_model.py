"""Getting the vision model, from a mock of the hub on this machine, and doing without it."""

import errno
import hashlib
import os
import shutil
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import save
from skimage import data
from systems import needs_symlinks

import colorot
from benchmarks.serving import free_port
from colorot.cli import main
from colorot.vision import model

CONTENT = save({"weight": np.arange(2**16, dtype=np.float32)})
LOAD = f"""
from colorot.vision import model
model.SHA256, model.BYTES = {hashlib.sha256(CONTENT).hexdigest()!r}, {len(CONTENT)}
weights = model.loader.weights()
print(weights and weights["weight"][-1])
"""
NO_SYMLINKS = """
import os
def refuse(*_, **__):
    raise OSError("A required privilege is not held by the client")
os.symlink = refuse
"""
# Without symbolic links, as on most Windows accounts, the hub lays out its cache in another way.
on_both_caches = pytest.mark.parametrize(
    "load",
    [pytest.param("", id="links", marks=needs_symlinks), pytest.param(NO_SYMLINKS, id="copies")],
    indirect=True,
)


class Hub(BaseHTTPRequestHandler):
    """Its server has `bodies`, one for each download in turn; the last is repeated."""

    def do_HEAD(self):
        self.send_response(200)
        self.send_header("X-Repo-Commit", model.REVISION)
        self.send_header("ETag", hashlib.sha256(CONTENT).hexdigest())
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.server.requests.append(self.command)

    def do_GET(self):
        if not self.path.endswith(model.FILE):
            return self.send_error(404)
        self.do_HEAD()
        bodies = self.server.bodies
        return self.wfile.write(bodies.pop(0) if len(bodies) > 1 else bodies[0])

    def log_message(self, *_):
        pass


@pytest.fixture
def hub():
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.bodies, server.requests = [CONTENT], []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def load(request, tmp_path, hub):
    """Loads in a new process. It gives whether that worked, and the lines on standard error."""

    def run(port=hub.server_port, patience=60, prelude="", **settings):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("HF_", "COLOROT_"))}
        settings |= {"HF_ENDPOINT": f"http://127.0.0.1:{port}", "HF_HOME": str(tmp_path / "hf")}
        settings |= {"HF_HUB_ETAG_TIMEOUT": str(patience)}
        code = getattr(request, "param", prelude) + LOAD
        done = subprocess.run(
            [sys.executable, "-c", code],
            env=inherited | settings | {"no_proxy": "127.0.0.1", "HF_HUB_DISABLE_TELEMETRY": "1"},
            capture_output=True,
            text=True,
            check=True,
            timeout=120,
        )
        return done.stdout.strip() == "65535.0", done.stderr.splitlines()

    return run


@on_both_caches
def test_two_fetches_at_once_download_it_once_and_then_nothing_touches_the_network(hub, load):
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: load(), range(2))) == [(True, [])] * 2
    assert hub.requests.count("GET") == 1
    hub.requests.clear()
    assert (load(), hub.requests) == ((True, []), [])


@on_both_caches
def test_a_cut_download_is_taken_up_again(hub, load):
    hub.bodies = [CONTENT[:1000], CONTENT]
    assert load() == (True, [])


def test_the_download_of_a_process_that_was_ended_is_removed(load, tmp_path):
    ending = "from colorot.vision import model; import os; "
    ending += "model.Loader._on_progress = lambda _, share: share and os._exit(1)"
    with pytest.raises(subprocess.CalledProcessError):
        load(prelude=ending)
    assert list(tmp_path.rglob("*.incomplete"))
    assert load() == (True, [])
    assert not list(tmp_path.rglob("*.incomplete"))


@on_both_caches
def test_a_damaged_download_is_refused_and_replaced_the_next_time(hub, load):
    hub.bodies = [CONTENT[:-4] + bytes(4), CONTENT]
    is_loaded, (line,) = load()
    assert not is_loaded and "arrived damaged" in line
    assert load() == (True, [])


@pytest.mark.parametrize("is_listening", [False, True], ids=["refused", "silent"])
def test_offline_one_line_says_what_is_missing_and_how_to_get_it(load, is_listening):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1] if is_listening else free_port()
        is_loaded, (line,) = load(port, patience=1)
    assert not is_loaded
    assert all(words in line for words in ("cannot be reached", "colorot check", "COLOROT_MODEL"))


def test_a_named_folder_is_checked_and_nothing_is_downloaded(hub, load, tmp_path):
    for content, words in (None, "holds no"), (CONTENT[:-1], "damaged"), (CONTENT, None):
        if content:
            (tmp_path / model.FILE).write_bytes(content)
        is_loaded, lines = load(COLOROT_MODEL=str(tmp_path))
        assert (is_loaded, [words in line for line in lines]) == (not words, [True] * bool(words))
    assert not hub.requests


def test_a_full_disk_is_named(monkeypatch, tmp_path, caplog):
    monkeypatch.delenv("COLOROT_MODEL", raising=False)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(
        shutil, "disk_usage", lambda _, usage=shutil.disk_usage: usage(".")._replace(free=9)
    )
    assert model.Loader().weights() is None
    assert len(caplog.messages) == 1 and "has no room" in caplog.text


def test_the_hub_gets_as_long_as_its_own_client_would_wait(monkeypatch):
    waits = []
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_ETAG_TIMEOUT", 77)
    monkeypatch.setattr(
        "huggingface_hub.get_hf_file_metadata", lambda _, timeout: waits.append(timeout)
    )
    model._require_hub()
    assert waits == [77]


def test_a_cache_that_cannot_be_entered_is_named(monkeypatch, caplog):
    def refuse(path):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    monkeypatch.delenv("COLOROT_MODEL", raising=False)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "is_file", refuse)  # the root user may enter any real folder
        assert model.Loader().weights() is None
    (line,) = caplog.messages
    assert f"{model.FILE} cannot be read (Permission denied)" in line


class TestWithoutIt:
    PERSON, NIGHT = data.astronaut()[::2, ::2], data.rocket()[::2, ::2]

    @pytest.fixture(autouse=True)
    def _no_model(self, monkeypatch, tmp_path):
        monkeypatch.setenv("COLOROT_MODEL", str(tmp_path))
        for name, value in vars(model.Loader()).items():
            monkeypatch.setattr(model.loader, name, value)

    def test_the_palette_and_scene_matches_do_not_ask_for_it(self):
        for match in "palette", "scene":
            colorot.transfer(self.PERSON // 2, self.PERSON[:, 40:], match=match, points=64)
        assert model.loader.status == model.Status()

    def test_the_check_fails(self, monkeypatch):
        monkeypatch.setattr("colorot.cli.check.check_backends", lambda _: ())
        assert main(["check"]) == 1

    def test_every_match_works_with_one_note_for_all(self, caplog):
        names = "auto", "grade", "content"
        looks = [colorot.fit(self.PERSON, self.NIGHT, match=name, points=256) for name in names]
        assert [look.match for look in looks] == ["grade", "grade", "palette"]
        assert len(caplog.messages) == 1 and "vision model is missing" in caplog.text

    def test_skin_is_kept_by_its_usual_colors(self):
        look, cheeks = (
            colorot.fit(self.PERSON, ["#013", "#3060a0", "#C0E0FF"], points=256),
            np.s_[59:65, 99:126],
        )
        free, kept = (look.apply(self.PERSON, keep_skin=share)[cheeks] for share in (0, 1))
        redness = [(each @ [1, 0, -1]).mean() for each in (self.PERSON[cheeks], kept, free)]
        assert redness[1] > 0.7 * redness[0] > redness[2]

    def test_a_tap_selects_by_color(self):
        mask = colorot.select(self.NIGHT, [(0.3, 0.2)])
        assert (mask[30:60, 70:130].min(), mask[150, 161]) == (1, 0)
