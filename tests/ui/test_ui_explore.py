import csv

from page_steps import add, download, slide, solved
from playwright.sync_api import expect


def sweep(page):
    page.click("#explore .run")
    expect(page.locator("#explore")).to_have_attribute("aria-busy", "true")
    expect(page.locator("#explore .status")).to_contain_text("Done")


def test_runs_stay_for_comparison_and_download_as_csv(page, photos, tmp_path):
    name = "=1+1 <b>.png"
    add(page, {"name": name, "mimeType": "image/png", "buffer": photos[0].read_bytes()}, photos[1])
    solved(page)
    page.get_by_role("tab", name="Explore").click()
    slide(page, "seconds", 1)
    slide(page, "explore-points", 8)
    sweep(page)
    assert page.locator(".legend b").all_text_contents() == [
        "MDOT-PNCG",
        "MDOT-Sinkhorn",
        "Sinkhorn",
    ]
    captions = page.locator("#strip figcaption span").all_text_contents()
    assert captions[-1] == "sharpest"
    assert float(captions[0].split()[1]) > float(captions[-2].split()[1])
    for method in "MDOT-Sinkhorn", "Sinkhorn":
        page.locator("#methods").get_by_text(method, exact=True).click()
    slide(page, "explore-q", 4)
    sweep(page)
    expect(page.locator(".legend li").last).to_contain_text("q = 4")
    with download(page, "Download CSV", tmp_path).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["source"] for row in rows} == {f"'{name}"}
    assert len({(row["method"], row["q"]) for row in rows}) == 4
    for chart in "seconds", "passes":
        assert page.locator(f"#explore .{chart} circle").count() == len(rows)
    gaps = [float(row["gap"]) for row in rows if row["q"] == "4"]
    assert gaps[-1] < gaps[0] / 10
    page.click("#explore .clear")
    expect(page.locator("#explore circle")).to_have_count(0)


def test_sweep_asks_for_photos_and_can_be_stopped(page):
    page.get_by_role("tab", name="Explore").click()
    page.click("#explore .run")
    expect(page.locator("#explore .status")).to_contain_text("Add two photos")
    page.get_by_role("tab", name="Recolor").click()
    page.click(".example")
    solved(page)
    page.get_by_role("tab", name="Explore").click()
    slide(page, "seconds", 60)
    page.click("#explore .run")
    expect(page.locator("#explore circle").first).to_be_visible()
    page.click("#explore .stop")
    expect(page.locator("#explore .status")).to_have_text("Stopped.")
    expect(page.locator("#explore .run")).to_be_enabled()
