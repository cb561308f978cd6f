import json
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import numpy as np
import psutil
import pytest
from gradio_client import Client, handle_file
from gradio_client.exceptions import AppError
from page_steps import add, as_file, begin_work, download, notice, shown, slide, solved, status
from PIL import Image
from playwright.sync_api import expect
from relay import relay
from shortcuts import quick

import colorot
from benchmarks import serving
from colorot.files.pictures.reading import read_picture

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/hosting.md").read_text(encoding="utf-8")
# The part of the `spaces` package that patches torch needs a CUDA build, so it is left out.
ON_ZEROGPU = """
import sys
from unittest.mock import Mock
sys.modules["spaces.zero.torch"] = Mock(is_in_bad_fork=lambda: False, pack=lambda: 0)
import app
app.demo.launch()
"""


@pytest.fixture(scope="module")
def public(tmp_path_factory):
    """Started from the folder that is built for a Space."""
    folder = tmp_path_factory.mktemp("host") / "space"
    subprocess.run([sys.executable, ROOT / "space.py", folder], check=True)
    assert "torch" in (folder / "requirements.txt").read_text().split()
    for cache in (ROOT / "colorot").rglob("*.nb[ci]"):  # or it would all be compiled again
        copy = folder / cache.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cache, copy)
    with serving.server(quick([str(folder / "app.py")])) as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def connect(tmp_path):
    clients = []

    def client(url):
        clients.append(Client(url, verbose=False, download_files=tmp_path, analytics_enabled=False))
        return clients[-1]

    yield client
    for each in clients:
        each.close()


def transfer(client, source, target, **options):
    return client.predict(handle_file(source), handle_file(target), api_name="/transfer", **options)


def test_transfer_is_the_only_endpoint_and_agrees_with_the_library(public, connect, photos):
    client = connect(public.url)
    assert list(client.view_api(return_format="dict")["named_endpoints"]) == ["/transfer"]
    path, report = transfer(client, *photos, strength=0.5, points=500)
    assert "of the optimum" in report
    expected = colorot.transfer(*(read_picture(p).pixels for p in photos), strength=0.5, points=500)
    assert np.array_equal(read_picture(path).pixels, expected)


def test_the_manuals_api_example_runs(public, photos, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for photo, name in zip(photos, ("photo.jpg", "sunset.jpg"), strict=True):
        shutil.copy(photo, name)
    names = {}
    exec(
        re.search(r"```python\n(.*?)```", MANUAL, re.S)[1].replace(
            "http://127.0.0.1:7860", public.url
        ),
        names,
    )
    names["client"].close()
    assert read_picture(names["path"]).pixels.shape == (1000, 1500, 3)


def test_api_refusals_name_the_cause_and_no_server_path(public, connect, photos, tmp_path):
    client = connect(public.url)
    Image.new("1", (8000, 7000)).save(tmp_path / "huge.png")
    (tmp_path / "text.jpg").write_text("no picture")
    (tmp_path / "clip.mp4").write_bytes(b"\0\0\0\x18ftypisom" + bytes(99))
    for source, options, cause in (
        (tmp_path / "clip.mp4", {}, "^clip.mp4: this server takes only photos, and no clips"),
        (photos[0], {"points": 10_000}, "up to 8,192 points"),
        (photos[0], {"q": 1}, "q must be"),
        (photos[0], {"strength": "much"}, "strength must be"),
        (tmp_path / "huge.png", {}, "huge.png: .*52 megapixels"),
        (tmp_path / "text.jpg", {}, "^text.jpg: not a picture"),
    ):
        with pytest.raises(AppError, match=cause):
            transfer(client, source, photos[1], **options)


def test_no_server_file_is_read_and_no_url_is_fetched(public, photos):
    events = httpx.get(f"{public.url}/config").json()["dependencies"]
    with (
        socket.create_server(("127.0.0.1", 0)) as bait,
        httpx.Client(base_url=f"{public.url}/gradio_api") as http,
    ):
        upload = http.post("/upload", files={"files": ("a.jpg", photos[1].read_bytes())}).json()[0]
        assert http.get(f"/file={upload}").content == photos[1].read_bytes()
        url = f"http://127.0.0.1:{bait.getsockname()[1]}/a.jpg"
        for path in url, str(photos[0]), str(Path(upload).parent) + "/.." * 12 + str(photos[0]):
            file = {"path": path, "meta": {"_type": "gradio.FileData"}}
            for event in events:
                body = {"fn_index": event["id"], "data": [file] * 10, "session_hash": "s"}
                assert "Only files uploaded" in http.post("/queue/join", json=body).text
            for route in "file=", "file/", "proxy=":
                refused = http.get(f"/{route}{path.replace('..', '%2e%2e')}")
                assert (refused.status_code, "Only files uploaded" in refused.text) == (403, True)
        for pick, cause in (
            ({"name": "a", "upload": str(photos[0])}, "not on the server"),
            ({"name": "a", "upload": url}, "not on the server"),
            ({"name": str(photos[1])}, "no such example"),
        ):
            for route in "recolor", "closeup", "selection", "download", "tile", "palettes":
                sent = serving.recipe(pick, pick) | {"box": [0, 0, 9, 9], "side": 9, "kind": "look"}
                frames = httpx.post(f"{public.url}/studio/{route}", json=sent, timeout=90).text
                assert cause in frames
                assert "data:image" not in frames
        bait.setblocking(False)
        with pytest.raises(BlockingIOError):
            bait.accept()


def test_oversized_requests_are_refused_and_so_is_a_clip(public, visit, tmp_path):
    too_big = {"files": ("big.jpg", bytes(41_000_000))}
    reply = httpx.post(f"{public.url}/gradio_api/upload", files=too_big)
    assert (reply.status_code, "up to 40 MB" in reply.text) == (413, True)
    assert (
        httpx.post(f"{public.url}/gradio_api/queue/join", json=["x" * 2_000_000]).status_code == 413
    )
    page = visit(public.url)
    expect(page.locator(".small-print")).to_contain_text("deleted 15 minutes after")
    (tmp_path / "big.jpg").write_bytes(too_big["files"][1])
    page.set_input_files("#source input", tmp_path / "big.jpg")
    expect(notice(page)).to_contain_text("up to 40 MB")
    page.click("[data-palette=sepia]")
    page.set_input_files("#source input", as_file("my clip.MOV", b"frames"))
    expect(notice(page)).to_contain_text("my clip.MOV: this server takes only photos")
    expect(notice(page)).not_to_contain_text("colorot ")
    solved(page)
    expect(page.locator("#command")).to_have_count(0)


def test_a_decoder_that_is_ended_costs_the_server_nothing(public, connect, photos):
    client = connect(public.url)
    transfer(client, *photos, points=64)
    # In a virtual environment on Windows, each Python is a launcher with the real one as its child.
    family = psutil.Process(public.process.pid).children(recursive=True)
    workers = {each for each in family if "colorot.ui.hosting.decoders" in each.cmdline()}
    assert len([each for each in workers if each.parent() not in workers]) == 2
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            worker.kill()
            while worker.status() != psutil.STATUS_ZOMBIE:  # Windows has none, and raises instead
                time.sleep(0.05)
    assert "optimum" in transfer(client, *photos, points=64)[1]


def test_requests_that_are_not_the_pages_own_are_refused(public):
    url, example = f"{public.url}/studio/recolor", {"name": "rocket.jpg"}
    sent = serving.recipe(example, example)
    assert httpx.post(url, content=json.dumps(sent)).status_code == 400
    for change in {"source": 5}, {"solver": {}}, {"controls": {"strength": 9}}, {"palette": "#123"}:
        assert httpx.post(url, json=sent | change).json()["failed"]
    assert (
        "8,192 points" in httpx.post(url, json=serving.recipe(example, example, points=9000)).text
    )


def test_going_offline_and_a_restart_lose_nothing(visit, desktop, public, tmp_path):
    port = serving.free_port()
    with relay(port, desktop) as url:
        page = visit(url, may_lose_connection=True)
        before = begin_work(page)
        page.evaluate("window.isSamePage = true")
        page.context.set_offline(True)
        slide(page, "strength", 0.2)
        expect(status(page)).to_contain_text("No connection")
        for _ in range(2):  # it goes on trying
            page.wait_for_event("requestfailed")
        page.context.set_offline(False)
        solved(page, "--strength 0.2")
    slide(page, "strength", 0.7)
    expect(status(page)).to_contain_text("No connection")
    with relay(port, public):  # which has none of the page's uploads
        solved(page, "--strength 0.7")
        assert np.array_equal(shown(page), before)
        assert download(page, "Download full size", tmp_path).stat().st_size > 10**4
        assert page.evaluate("window.isSamePage")
        assert not "".join(page.locator(".failed, .toast-body").all_text_contents())


@pytest.mark.skipif(sys.platform != "linux", reason="Spaces run on Linux")
def test_on_zerogpu_it_reports_its_start_and_never_asks_for_the_card(connect, photos):
    """With Hugging Face's own `spaces` package, and a stand-in for the host's scheduler."""
    asked = []

    class Scheduler(BaseHTTPRequestHandler):
        def do_POST(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Scheduler) as scheduler:
        threading.Thread(target=scheduler.serve_forever, daemon=True).start()
        settings = {
            "SPACES_ZERO_GPU": "true",
            "SPACES_ZERO_DEVICE_API_URL": f"http://127.0.0.1:{scheduler.server_port}",
        }
        with serving.server(quick(["-c", ON_ZEROGPU]), **settings) as server:
            path, report = transfer(connect(server.url), *photos, match="auto", points=64)
            assert "Traceback" not in server.log.read_text()
        scheduler.shutdown()
    assert asked == ["/startup-report"]
    assert read_picture(path).pixels.shape == (1000, 1500, 3) and "of the optimum" in report


def test_time_limit_full_queue_and_deletion(connect, photos):
    limits = serving.public_with(solve_seconds=2, working=1, waiting=1, keep_minutes=0.05)
    with serving.server(quick(limits)) as server:
        client = connect(server.url)
        with suppress(AppError):  # waits for the warm-up, which may outlast these uploads
            transfer(client, *[photos[1]] * 2, points=64)
        files = [handle_file(photo) for photo in photos]
        jobs = [client.submit(*files, gamma_f=2**20, p=2, api_name="/transfer") for _ in range(4)]
        answers = [str(job.exception() or job.result()[1]) for job in jobs]
        assert any("time limit" in answer for answer in answers)
        assert any("server is busy" in answer for answer in answers)
        assert server.files()
        deadline = time.monotonic() + 60
        while list(server.folder.glob("*/*")) and time.monotonic() < deadline:
            time.sleep(0.2)
        assert list(server.folder.glob("*/*")) == []
        if sys.platform != "win32":  # there, `terminate` kills a process without warning
            httpx.post(f"{server.url}/gradio_api/upload", files={"files": ("a.jpg", b"a photo")})
            server.process.terminate()
            server.process.wait()
            assert list(server.folder.glob("colorot*")) == []


@pytest.mark.tools
def test_the_manuals_nginx_recipe_serves_two_replicas_under_a_sub_path(
    visit, connect, photos, tmp_path
):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        pytest.skip("needs nginx on PATH")
    with ExitStack() as stack:
        arguments = quick([*serving.DESKTOP, "--public"])
        replicas = [
            stack.enter_context(serving.server(arguments, GRADIO_ROOT_PATH="/colorot"))
            for _ in range(2)
        ]
        port = serving.free_port()
        recipe = re.search(r"```nginx\n(.*?)```", MANUAL, re.S)[1].replace(
            "8080", f"127.0.0.1:{port}"
        )
        for listed, replica in zip((7861, 7862), replicas, strict=True):
            recipe = recipe.replace(
                f"127.0.0.1:{listed};", replica.url.removeprefix("http://") + ";"
            )
        (tmp_path / "html").mkdir()
        (tmp_path / "html/favicon.ico").touch()  # the site around the sub-path has its own
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; events {}"
            f"http {{ access_log off; root html; {scratch} {recipe} }}"
        )
        proxy = stack.enter_context(
            subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"])
        )
        stack.callback(proxy.terminate)
        assert serving.wait_for_port(port, proxy)
        url = f"http://127.0.0.1:{port}/colorot/"

        def replica_for(address):
            with httpx.Client(transport=httpx.HTTPTransport(local_address=address)) as http:
                return frozenset(http.get(f"{url}config").json()["app_id"] for _ in range(2))

        served = {replica_for(f"127.0.0.{k}") for k in range(1, 25)}
        assert sorted(map(len, served)) == [1, 1]  # both are used, and each visitor stays on one
        page = visit(url)
        add(page, *photos)
        expect(page.locator("#source .size")).to_have_text("1500 × 1000")
        solved(page)
        assert read_picture(download(page, "Download full size", tmp_path)).pixels.shape[1] == 1500
        assert Path(transfer(connect(url), *photos)[0]).is_file()
        page.goto("about:blank")  # or it would log the replicas' going away
