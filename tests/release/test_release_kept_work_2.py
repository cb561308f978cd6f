"""Version 2 of the work that the page keeps in the browser. Added to, and never changed.

saved/kept-2.json is what the page of 975fff9 wrote, with small copies of scikit-image's photos.
"""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect
from test_release_kept_work import STORE

from benchmarks import serving

KEPT = json.loads((Path(__file__).parent / "saved" / "kept-2.json").read_text(encoding="utf-8"))
SETTINGS = (
    "--match grade --gamma-f 512",
    "--strength 1.25 --smooth 0.6 --keep-lightness 0.25 --keep-skin 0.4 --keep-color 0.5",
    ".webp --quality 85 --size 2048 --no-location",
    "--source-mask",
)


def test_version_2_opens_whole():
    if serving.CHROMIUM is None:
        pytest.skip("browser tests need Chromium on PATH")
    with serving.server() as server, serving.browser() as browser:
        page = browser.new_page()
        page.goto(f"{server.url}/manifest.json")
        page.evaluate(STORE, KEPT)
        with page.expect_request("**/studio/recolor", timeout=120_000) as asked:
            page.goto(server.url)
        work, sent = KEPT["record"]["work"], asked.value.post_data_json
        assert KEPT["record"]["version"] == 2
        assert sent["source"]["strokes"] == work["photos"][0]["strokes"] != []

        command = page.locator("#command code")
        for words in "person.jpg --target night.jpg", *SETTINGS:
            expect(command).to_contain_text(words, timeout=120_000)
        earlier = page.locator("#history .strip button")
        expect(earlier).to_have_count(len(work["history"]))
        earlier.last.click()
        expect(command).to_contain_text("person.jpg --target cup.jpg", timeout=120_000)
