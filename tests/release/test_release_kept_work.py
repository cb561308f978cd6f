"""Work that a released page kept in the browser. Added to, and never changed.

saved/kept-1.json is what the page of 4145c8a wrote, with small copies of scikit-image's photos.
"""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks import serving

KEPT = json.loads((Path(__file__).parent / "saved" / "kept-1.json").read_text(encoding="utf-8"))
STORE = """async ({ record, files }) => {
    const opening = indexedDB.open("colorot /", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("kept");
    await new Promise((done) => (opening.onsuccess = done));
    const transaction = opening.result.transaction("kept", "readwrite");
    const store = transaction.objectStore("kept");
    store.put({ ...record, time: Date.now() }, "work");
    for (const [id, { name, base64 }] of Object.entries(files))
        store.put(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name), id);
    await new Promise((done) => (transaction.oncomplete = done));
    opening.result.close();
}"""
SETTINGS = (
    "--strength 0.8", "--smooth 0.6", "--keep-lightness 0.25", "--cost l1", "--gamma-f 512",
    "--q 3", "--p 1.2", "--points 1024",
)  # fmt: skip


def test_version_1_opens_whole():
    if serving.CHROMIUM is None:
        pytest.skip("browser tests need Chromium on PATH")
    with serving.server() as server, serving.browser() as browser:
        page = browser.new_page()
        page.goto(f"{server.url}/manifest.json")
        page.evaluate(STORE, KEPT)
        with page.expect_request("**/studio/recolor", timeout=60_000) as asked:
            page.goto(server.url)
        work, sent = KEPT["record"]["work"], asked.value.post_data_json
        assert sent["source"]["strokes"] == work["photos"][1]["strokes"] != []
        assert sent["target"]["strokes"] == work["reference"]["strokes"] != []

        def shows(*parts):
            for words in parts:
                expect(page.locator("#command code")).to_contain_text(words, timeout=60_000)

        shows("person.jpg --target night.jpg", "--match content", *SETTINGS)
        shows("--source-mask", "--target-mask")
        expect(page.locator("#command code")).not_to_contain_text("--keep-skin")
        expect(page.locator("#shoot .strip button")).to_have_count(2)
        earlier = page.locator("#history .strip button")
        expect(earlier).to_have_count(len(work["history"]))
        earlier.last.click()
        shows("cup.jpg person.jpg --palette autumn", "--together")
