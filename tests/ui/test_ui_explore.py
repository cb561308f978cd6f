import csv
import re

import pytest
from page_steps import add, as_file, command, download, shown, slide, solved, type_in
from playwright.sync_api import expect

METHODS = ["Fast path", "MDOT-PNCG", "MDOT-Sinkhorn", "Sinkhorn"]


@pytest.fixture
def page(own_page):
    return own_page


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    expect(page.locator(f"{'#lab' if name == 'Explore' else '#studio'} #gamma")).to_be_visible()


def measure(page, button):
    page.click(button)
    expect(page.locator("#explore")).to_have_attribute("aria-busy", "true")
    expect(page.locator("#explore .status")).to_contain_text("Done")


def rows_of(page, folder):
    with download(page, "Download CSV", folder).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_sweeps_stay_for_comparison_and_download_as_csv(page, photos, tmp_path):
    name = '=1+1, "<b>".png'
    add(page, as_file(name, photos[0].read_bytes()), photos[1])
    solved(page)
    open_tab(page, "Explore")
    slide(page, "seconds", 2)
    slide(page, "points", 8)
    measure(page, "#sweep .run")
    assert page.locator(".legend li").all_text_contents() == METHODS
    page.click("#strip .difference")
    differences = [shown(page, f"#strip figure:nth-child({k}) img").mean() for k in (1, 2, 3)]
    assert differences[0] > differences[1] > differences[2] > 1
    for method in METHODS[1:]:
        page.locator("#methods").get_by_text(method, exact=True).click()
    slide(page, "q", 4)
    for _ in range(2):  # the second sweep replaces the first, since their settings are the same
        measure(page, "#sweep .run")
    assert page.locator(".legend li").all_text_contents() == [*METHODS, "q = 2", "q = 4"]
    page.locator(".legend li").last.hover()
    expect(page.locator("#explore .charts > :first-child polyline.faint")).to_have_count(4)
    rows = rows_of(page, tmp_path)
    assert {row["source"] for row in rows} == {f"'{name}"}
    assert len({(row["method"], row["q"]) for row in rows}) == 5
    assert page.locator("#explore circle").count() == 2 * len(rows)
    gaps = [float(row["gap"]) for row in rows if row["q"] == "4"]
    assert gaps[-1] < gaps[0] / 10
    page.click("#explore .clear")
    expect(page.locator("#explore .charts")).to_be_hidden()


def test_one_click_answers_a_question_from_the_rows_that_it_drew(page, photos, tmp_path):
    add(page, *photos)
    solved(page, "cat.png")
    open_tab(page, "Explore")
    expect(page.locator(".question")).to_have_count(3)
    expect(page.locator("#explore circle")).to_have_count(0)
    slide(page, "points", 8)
    measure(page, "[data-question=q]")
    expect(page.locator("#explore .subject")).to_have_text("cat.png in the colors of night.jpg")
    rows = [row for row in rows_of(page, tmp_path) if row["method"] == "MDOT-PNCG"]
    assert len(rows) == 6
    assert {row["points"] for row in rows} == {"256"}
    seconds = {float(row["q"]): float(row["seconds"]) for row in rows}
    quickest, papers = min(seconds, key=seconds.get), min(seconds, key=lambda q: abs(q - 1.26))
    verdict = "agrees" if seconds[papers] <= 1.15 * seconds[quickest] else "disagrees"
    sentence = rf"^MDOT-PNCG was quickest at q = {quickest:g} .*\b{verdict} with the paper"
    expect(page.locator(".answer")).to_have_text(re.compile(sentence))


def test_a_question_draws_as_it_goes_and_recolor_waits_for_it(page):
    solved(page)
    open_tab(page, "Explore")
    page.click("[data-question=p]")
    expect(page.locator("#explore circle").first).to_be_visible()
    expect(page.locator("#explore .subject")).to_contain_text("motorcycle_left.png")
    assert page.locator(".legend li").all_text_contents() == ["p = 1", "p = 1.5", "p = 2"]
    type_in(page, "gamma", 64)
    expect(page.locator("#actions .status")).to_contain_text("Waiting for Explore")
    page.click("[data-question=methods]")  # takes the place of the first
    expect(page.locator(".legend li")).to_have_text(METHODS[1:])
    page.click("#explore .stop")
    expect(page.locator("#explore .status")).to_have_text("Stopped.")
    expect(page.locator(".answer")).to_be_empty()
    open_tab(page, "Recolor")
    expect(page.locator("#gamma .value")).to_have_value("64")
    solved(page, "--gamma-f 64")
    open_tab(page, "Explore")
    page.click("#reset")
    expect(command(page)).to_have_text(re.compile("--match auto$"))
