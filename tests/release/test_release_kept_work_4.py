"""Version 4 of the work that the page keeps in the browser. Added to, and never changed.

saved/kept-4.json is what the page of b79ee93 wrote, with small copies of scikit-image's photos.
"""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect
from test_release_kept_work import STORE

from benchmarks import serving

KEPT = json.loads((Path(__file__).parent / "saved" / "kept-4.json").read_text(encoding="utf-8"))
SETTINGS = (
    "person.jpg --target night.jpg", ".webp --quality 85 --size 2048 --no-location",
    "--source-mask", "--strength 1.25", "--smooth 0.6", "--keep-lightness 0.25", "--keep-skin 0.4",
    "--keep-color 0.5", "--match grade", "--cost l1", "--gamma-f 512", "--q 3", "--p 1.2",
    "--points 1024",
)  # fmt: skip


def test_version_4_opens_whole():
    if serving.CHROMIUM is None:
        pytest.skip("browser tests need Chromium on PATH")
    with serving.server() as server, serving.browser() as browser:
        page = browser.new_page()
        page.goto(f"{server.url}/manifest.json")
        # Since version 3, each tab keeps its record under a key of its own.
        page.evaluate(STORE.replace('"work"', json.dumps(KEPT["key"])), KEPT)
        with page.expect_request("**/studio/recolor", timeout=120_000) as asked:
            page.goto(server.url)
        work, sent = KEPT["record"]["work"], asked.value.post_data_json
        assert KEPT["record"]["version"] == 4
        for name in "strokes", "inverted", "feather":
            assert sent["source"][name] == work["photos"][1][name]

        def shows(*parts):
            for words in parts:
                expect(page.locator("#command code")).to_contain_text(words, timeout=120_000)

        shows(*SETTINGS)
        page.locator("#shoot .strip button").first.click()
        shows("cup.jpg --target night.jpg", "--strength 0.8")
        page.locator("#history .strip button[title^=autumn]").click()
        shows("cup.jpg person.jpg --palette autumn", "--together")
