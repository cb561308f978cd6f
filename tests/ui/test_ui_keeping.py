"""Nothing is lost."""

import json
from pathlib import Path

import numpy as np
import pytest
from page_steps import (
    KEPT,
    add_small,
    command,
    download,
    drag,
    open_brush,
    shown,
    slide,
    solved,
    status,
)
from playwright.sync_api import expect

from benchmarks import serving

VERSION_1 = json.loads((Path(__file__).parents[1] / "release/saved/kept-1.json").read_text("utf-8"))
STORE = """async ({ record, files }) => {
    const opening = indexedDB.open("colorot /", 1);
    await new Promise((done) => (opening.onsuccess = done));
    const store = opening.result.transaction("kept", "readwrite").objectStore("kept");
    store.put({ ...record, time: Date.now() }, "work");
    for (const [id, { name, base64 }] of Object.entries(files))
        store.put(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name), id);
    await new Promise((done) => (store.transaction.oncomplete = done));
}"""
WORK = "--source-mask source-mask.png --strength 0.7 --match auto --gamma-f 512"


def reopen(page, hours_later=0):
    page.add_init_script(f"Date.now = () => new Date().getTime() + {hours_later} * 3600e3")
    page.reload()
    page.wait_for_selector("body.ready")


def open_with(page, **changes):
    record = {"work": VERSION_1["record"]["work"] | changes}
    page.evaluate(STORE, VERSION_1 | {"record": record})
    reopen(page)


def begin_work(page):
    add_small(page)
    open_brush(page, "source")
    drag(page, (0.1, 0.15), (0.3, 0.2))
    page.click("#brush .done")
    slide(page, "gamma", 9)
    slide(page, "strength", 0.7)
    solved(page, WORK)
    return shown(page)


def test_a_reload_keeps_all_until_it_is_cleared_or_a_day_old(page):
    before = begin_work(page)
    page.reload()
    solved(page, WORK)
    assert np.array_equal(shown(page), before)
    expect(page.locator("#strength input[type=range]")).to_have_value("0.7")
    assert page.evaluate(KEPT)["files"] == 2
    page.click("[data-palette=autumn]")
    solved(page, "autumn")
    same = command(page).text_content()
    page.reload()
    solved(page, same)
    expect(page.locator("#target .drop img:not(.tint)")).to_be_visible()
    page.click("#forget")
    expect(page.locator("#invitation")).to_be_visible()
    assert page.evaluate(KEPT)["files"] == 0
    add_small(page)
    reopen(page, hours_later=23)  # which is no change, and renews nothing
    solved(page, "cat.png")
    reopen(page, hours_later=25)
    expect(page.locator("#invitation")).to_be_visible()
    assert page.evaluate(KEPT)["files"] == 0


def test_a_tab_without_photos_leaves_anothers_alone_and_keeps_no_example(page):
    other = page.context.new_page()
    other.goto(page.url)
    slide(other, "strength", 0.9)
    solved(other, "--strength 0.9")
    assert other.evaluate(KEPT) == {"files": 0, "record": None}
    add_small(page)
    slide(other, "strength", 0.5)
    solved(other, "--strength 0.5")
    assert other.evaluate(KEPT)["files"] == 2
    reopen(other)
    solved(other, "cat.png")


@pytest.mark.parametrize("damage", [{"history": None}, {"photos": [7]}])
def test_a_damaged_record_is_named_can_be_cleared_and_gives_way(page, damage):
    open_with(page, **damage)
    expect(page.locator("#source .note")).to_contain_text("damaged")
    assert page.evaluate(KEPT)["files"] == 3
    if "history" in damage:
        page.click("#forget")
        assert page.evaluate(KEPT) == {"files": 0, "record": None}
    add_small(page)
    kept = page.evaluate(KEPT)
    assert (kept["files"], kept["record"]["work"]["photos"][0]["name"]) == (2, "cat.png")


def test_version_1_keeps_its_skin_its_draft_and_the_match_that_it_used(page):
    work = VERSION_1["record"]["work"]
    stroke = {"selects": True, "radius": 0.05, "points": [[0.5, 0.3]]}
    draft = {"role": "source", "strokes": [stroke], "inverted": True}
    open_with(page, settings=work["settings"] | {"skin": True}, palette="autumn", draft=draft)
    solved(page, "--keep-lightness 0.25 --keep-skin 1 --cost l1")  # no --match, so the palette's
    page.click("#brush .done")
    record = page.evaluate(KEPT)["record"]
    assert record["version"] == 2
    assert record["work"]["photos"][1] == work["photos"][1] | {
        "strokes": [stroke],
        "inverted": True,
    }
    reopen(page)
    solved(page, "--keep-lightness 0.25 --keep-skin 1 --cost l1")


def test_going_offline_and_a_restart_lose_nothing(visit, tmp_path):
    port = serving.free_port()
    with serving.server(port=port) as server:
        page = visit(server.url, may_lose_connection=True)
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
    with serving.server(port=port):
        solved(page, "--strength 0.7")
        assert np.array_equal(shown(page), before)
        assert download(page, "Download full size", tmp_path).stat().st_size > 10**4
        assert page.evaluate("window.isSamePage")
        assert not "".join(page.locator(".failed, .toast-body").all_text_contents())
