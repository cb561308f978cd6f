"""The page while the vision model is downloaded, when it arrives, and when it cannot be had."""

import pytest
from gradio_client import Client, handle_file
from page_steps import solved
from playwright.sync_api import expect
from shortcuts import quick

from benchmarks import serving
from colorot.ui.hosting.limits import PUBLIC
from colorot.ui.studio import Studio
from colorot.vision.model import Status, loader

# A server whose loader has no weights, and reports the status that the test writes into a file.
SCRIPTED_LOADER = """
import os, pathlib
from colorot.ui.server import serve
from colorot.vision.model import Loader, Status

Loader.load_in_background = Loader.weights = lambda self: None
script = pathlib.Path(os.environ["MODEL_STATUS"])
Loader.status = property(lambda self: eval(script.read_text()))
serve("127.0.0.1", None, False, False)
"""


def test_the_page_works_during_the_download_and_remakes_its_result_after_it(
    visit, photos, tmp_path
):
    def set_status(text):
        (tmp_path / "next").write_text(f"Status({text})")
        (tmp_path / "next").replace(tmp_path / "status")

    def api_report():
        client = Client(server.url, verbose=False, download_files=tmp_path, analytics_enabled=False)
        files = [handle_file(photos[1])] * 2
        _, report = client.predict(*files, points=64, api_name="/transfer")
        client.close()
        return report

    set_status("downloaded=0.25")
    with serving.server(
        quick(["-c", SCRIPTED_LOADER]), MODEL_STATUS=str(tmp_path / "status")
    ) as server:
        page = visit(server.url)
        solved(page)
        line = page.locator("#model")
        expect(line).to_contain_text("25 %")
        set_status("downloaded=0.5")
        expect(line).to_contain_text("50 %")
        assert "still being downloaded" in api_report()
        with page.expect_request("**/studio/recolor") as remade:
            set_status("pathlib.Path('model.safetensors')")
        assert remade.value.post_data_json["known"] == []  # masks are made again too
        expect(line).to_be_hidden()
        solved(page)
        assert "vision model" not in api_report()

        set_status("note='The vision model is missing: no hub.'")
        page.reload()
        expect(line).to_have_text("The vision model is missing: no hub.")
        solved(page)
        assert api_report().count("no hub") == 1
        page.goto("about:blank")  # or it would log that the server has gone


@pytest.fixture
def studio(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    monkeypatch.setattr(loader, "status", Status(downloaded=0.5))
    return Studio(PUBLIC)


def test_nothing_made_without_the_model_is_served_once_it_has_arrived(studio, tmp_path):
    with studio.for_one_job() as early:
        early.memory.put("finished", memoryview(b"a"))
        with studio.for_one_job() as other:
            assert other.memory.get("finished")
        loader.status = Status(tmp_path)
        with studio.for_one_job() as late:
            early.memory.put("still running", memoryview(b"b"))
            late.memory.put("with the model", memoryview(b"c"))
    with studio.for_one_job() as last:
        keys = "finished", "still running", "with the model"
        assert [bool(last.memory.get(key)) for key in keys] == [False, False, True]
