"""Nothing is lost."""

import json
from pathlib import Path

import numpy as np
import pytest
from page_steps import (
    KEPT,
    SMALL,
    WORK,
    add_small,
    as_file,
    begin_work,
    clear_work,
    command,
    download,
    notice,
    shown,
    slide,
    solved,
)
from playwright.sync_api import expect

VERSION_1 = json.loads((Path(__file__).parents[1] / "release/saved/kept-1.json").read_text("utf-8"))
VERSION_2 = json.loads((Path(__file__).parents[1] / "release/saved/kept-2.json").read_text("utf-8"))
STORE = """async ({ record, files }) => {
    const opening = indexedDB.open("colorot /", 1);
    await new Promise((done) => (opening.onsuccess = done));
    const store = opening.result.transaction("kept", "readwrite").objectStore("kept");
    sessionStorage.clear(); // as in a tab that an earlier release has served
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
    clear_work(page)
    expect(page.locator("#actions .add")).to_be_visible()
    assert page.evaluate(KEPT)["files"] == 0
    add_small(page)
    reopen(page, hours_later=23)  # which is no change, and renews nothing
    solved(page, "cat.png")
    reopen(page, hours_later=25)
    expect(page.locator("#actions .add")).to_be_visible()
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
    solved(other, "motorcycle_left.png")


def test_each_tab_comes_back_to_its_own_work_and_a_new_one_to_the_latest(page):
    add_small(page)
    with page.expect_popup() as opened:  # which copies the session's storage, as a duplicate does
        page.evaluate("void open(location.href)")
    twin = opened.value
    solved(twin, "cat.png")
    twin.set_input_files("#source input", as_file("twin.png", SMALL[0]))
    solved(twin, "twin.png")
    reopen(page)
    solved(page, "cat.png --target night.png")
    slide(page, "strength", 0.5)
    solved(page, "--strength 0.5")
    reopen(twin)
    solved(twin, "twin.png --target night.png")
    expect(command(twin)).not_to_contain_text("--strength")
    twin.close()
    new = page.context.new_page()
    new.goto(page.url)
    solved(new, "cat.png --target night.png")
    solved(new, "--strength 0.5")


def test_version_2_takes_a_strength_for_one_photo_and_is_kept_as_version_5(page):
    page.evaluate(STORE, VERSION_2)
    reopen(page)
    solved(page, "--strength 1.25")
    page.set_input_files("#more-photos", as_file("more.png", SMALL[0]))
    page.get_by_label("Strength for this photo only").check()
    slide(page, "strength", 0.3)
    solved(page, "--strength 0.3")
    record = page.evaluate(KEPT)["record"]
    assert (record["version"], [*record["work"]["strengths"].values()]) == (5, [0.3])
    reopen(page)
    solved(page, "--strength 0.3")
    page.locator("#history .strip button").last.click()
    solved(page, "person.jpg --target cup.jpg")


@pytest.mark.parametrize("damage", [{"history": None}, {"photos": [7]}])
def test_a_damaged_record_is_named_can_be_cleared_and_gives_way(page, damage):
    open_with(page, **damage)
    expect(notice(page)).to_contain_text("damaged")
    assert page.evaluate(KEPT)["files"] == 3
    if "history" in damage:
        clear_work(page)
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
    assert record["version"] == 5
    assert record["work"]["photos"][1] == work["photos"][1] | {
        "strokes": [stroke],
        "inverted": True,
    }
    reopen(page)
    solved(page, "--keep-lightness 0.25 --keep-skin 1 --cost l1")


def test_version_3_gives_both_tabs_the_solver_settings_of_recolor(page):
    work = VERSION_2["record"]["work"]
    settings = work["settings"] | {"recolor-q": 3, "explore-q": 1.5, "seconds": 7}
    work = work | {"settings": settings, "strengths": {}, "history": []}
    page.evaluate(STORE, VERSION_2 | {"record": {"version": 3, "work": work}})
    reopen(page)
    solved(page, "--gamma-f 512 --q 3")
    page.get_by_role("tab", name="Explore").click()
    expect(page.locator("#lab #q .value")).to_have_value("3")
    expect(page.locator("#seconds .value")).to_have_value("7 s")


def test_clearing_asks_first_and_leaves_nothing_in_any_tab_or_on_the_server(
    page, desktop, tmp_path
):
    earlier = set(desktop.files())
    add_small(page)
    download(page, "Download full size", tmp_path)
    other = page.context.new_page()  # which uploads the photos again
    other.goto(page.url)
    solved(other, "cat.png")
    other.get_by_role("tab", name="Explore").click()
    other.click("[data-question=p]")
    expect(other.locator("#strip")).to_be_visible()
    page.once("dialog", lambda question: question.dismiss())
    page.click("#forget")
    assert page.evaluate(KEPT)["files"] == 2
    assert len(set(desktop.files()) - earlier) == 5
    with page.expect_response("**/studio/clear"):
        clear_work(page)
    assert set(desktop.files()) <= earlier
    expect(other.locator("#strip")).to_be_hidden()
    slide(other, "gamma", 6)
    for tab in page, other:
        expect(tab.locator("#target .name")).to_be_empty()
        solved(tab, "motorcycle_left.png")
    assert page.evaluate(KEPT) == {"files": 0, "record": None}
