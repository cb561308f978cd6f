import csv

import pytest
from page_steps import add, as_file, download, shown, slide, solved
from playwright.sync_api import expect


@pytest.fixture
def page(own_page):
    return own_page


def open_and_stop(page):
    page.get_by_role("tab", name="Explore").click()
    expect(page.locator("#explore circle").first).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#explore .status")).to_have_text("Stopped.")


def sweep(page):
    page.click("#explore .run")
    expect(page.locator("#explore")).to_have_attribute("aria-busy", "true")
    expect(page.locator("#explore .status")).to_contain_text("Done")


def test_runs_stay_for_comparison_and_download_as_csv(page, photos, tmp_path):
    name = '=1+1, "<b>".png'
    add(page, as_file(name, photos[0].read_bytes()), photos[1])
    solved(page)
    open_and_stop(page)
    page.click("#explore .clear")
    expect(page.locator("#explore circle")).to_have_count(0)
    slide(page, "seconds", 1)
    slide(page, "explore-points", 8)
    sweep(page)
    methods = ["Fast path", "MDOT-PNCG", "MDOT-Sinkhorn", "Sinkhorn"]
    assert page.locator(".legend li").all_text_contents() == methods
    page.click("#strip .difference")
    differences = [shown(page, f"#strip figure:nth-child({k}) img").mean() for k in (1, 3, 5)]
    assert differences[0] > differences[1] > differences[2] > 1
    for method in methods[1:]:
        page.locator("#methods").get_by_text(method, exact=True).click()
    slide(page, "explore-q", 4)
    sweep(page)
    expect(page.locator(".legend li").last).to_have_text("Fast pathq = 4")
    page.locator(".legend li").last.hover()
    expect(page.locator(".seconds polyline.faint")).to_have_count(4)
    with download(page, "Download CSV", tmp_path).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["source"] for row in rows} == {f"'{name}"}
    assert len({(row["method"], row["q"]) for row in rows}) == 5
    for chart in "seconds", "passes":
        assert page.locator(f"#explore .{chart} circle").count() == len(rows)
    gaps = [float(row["gap"]) for row in rows if row["q"] == "4"]
    assert gaps[-1] < gaps[0] / 10


def test_opened_first_it_runs_on_an_example_and_recolor_still_works(page):
    open_and_stop(page)
    expect(page.locator("#explore .subject")).to_contain_text("motorcycle_left.png")
    page.get_by_role("tab", name="Recolor").click()
    slide(page, "gamma", 6)
    solved(page, "--gamma-f 64")
