"""Nothing is lost."""

import json
from pathlib import Path

import numpy as np
import pytest
from page_steps import (
    KEPT,
    WORK,
    add_small,
    begin_work,
    command,
    shown,
    slide,
    solved,
)
from playwright.sync_api import expect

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


@pytest.fixture
def page(own_page):
    return own_page


def reopen(page, hours_later=0):
    page.add_init_script(f"Date.now = () => new Date().getTime() + {hours_later} * 3600e3")
    page.reload()
    page.wait_for_selector("body.ready")


def open_with(page, **changes):
    record = {"work": VERSION_1["record"]["work"] | changes}
    page.evaluate(STORE, VERSION_1 | {"record": record})
    reopen(page)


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
    other.wait_for_selector("body.ready")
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
