"""The solver's controls on the Recolor tab, and what the page shows of each run."""

import json
import re

import numpy as np
import pytest
from page_steps import (
    add,
    add_small,
    choose_match,
    command,
    download,
    shown,
    slide,
    solved,
    status,
    type_in,
)
from playwright.sync_api import expect
from skimage import data

import colorot

ON_SCREEN = """(selector) => [...document.querySelectorAll(selector)].map((each) => {
    const { left, right, top, bottom } = each.getBoundingClientRect();
    return { left, right, top, bottom, text: each.textContent };
})"""


def papers_picture(page, photos):
    add(page, *photos)
    solved(page, "cat.png --target night.jpg")
    page.click("#paper")
    solved(page, "--smooth 0")


def set_and_solve(page, name, value, flag):
    type_in(page, name, value)
    solved(page, flag)


def numbers(page, row):
    """The gap in percent, the seconds and the passes."""
    cells = page.locator(f"#runs tr.{row} td").all_text_contents()
    return [float(re.sub(r"[^\d.]", "", cell)) for cell in cells]


def width(page, selector):
    [box] = page.evaluate(ON_SCREEN, selector)
    return box["right"] - box["left"]


def test_the_gap_time_and_passes_are_those_of_the_library_beside_the_run_before(page, photos):
    papers_picture(page, photos)
    page.evaluate("""async () => {
        const { state } = await import("./studio/scripts/state.js");
        window.firstRun = state.result.run;
    }""")
    set_and_solve(page, "q", 1.1, "--q 1.1")
    clouds = colorot.fit(*map(colorot.Picture.load, photos))._report.clouds
    for row, q in ("now", 1.1), ("before", 2):
        expected, (gap, seconds, passes) = colorot.solve(*clouds, q=q), numbers(page, row)
        expect(page.locator(f"#runs tr.{row} th")).to_have_text(f"q = {q}")
        assert gap == pytest.approx(100 * expected.gap, rel=0.005)
        assert passes == expected.passes
    # No two solves take the same time, so it is checked against the clock of the solve's own steps.
    run = page.evaluate("firstRun")
    steps = [step for stage in run["stages"] for step in stage["steps"]]
    assert [step[1:] for step in steps] == [[each.passes, each.error] for each in expected.trace]
    assert seconds == pytest.approx(run["seconds"], rel=0.05)
    assert 0 < steps[-1][0] < run["seconds"]
    expect(page.locator("#runs .which")).to_have_text("One solve, of 4,096 points on the CPU.")


def test_runs_share_one_true_axis_and_a_dot_brings_back_its_settings(page, photos):
    papers_picture(page, photos)
    set_and_solve(page, "gamma", "2^8", "--gamma-f 256")
    set_and_solve(page, "q", "1,2", "--q 1.2")
    page.click("#convergence .unit")
    expect(page.locator("#convergence polyline.older")).to_have_count(1)
    lengths = [width(page, f"#convergence polyline.{name}") for name in ("error", "before")]
    passes = [numbers(page, row)[2] for row in ("now", "before")]
    assert lengths[0] / lengths[1] == pytest.approx(passes[0] / passes[1], rel=0.1)
    page.click("#convergence .unit")
    dots = page.locator("#trade-off circle")
    expect(dots).to_have_count(3)
    dots.first.click()
    expect(command(page)).to_have_text(re.compile("--smooth 0$"))
    expect(page.locator("#q .value")).to_have_value("2")
    expect(dots).to_have_count(3)
    page.get_by_role("button", name="γ_f = 256, q = 1.2,").press("Enter")
    solved(page, "--gamma-f 256 --q 1.2")
    page.click("[data-palette=sepia]")  # another problem, whose runs cannot be compared with these
    solved(page, "--palette sepia")
    expect(dots).to_have_count(1)


def test_like_runs_get_a_dot_each_and_the_table_fits_a_tiny_gap_and_all_solves(page):
    def answer(route):
        """As if each run took the same time, in the last of several solves."""
        frames = [json.loads(line) for line in route.fetch().text().splitlines()]
        frames[-1]["run"] |= {"gap": 5.5e-8, "total": {"seconds": 12, "passes": 3456}}
        route.fulfill(body="\n".join(map(json.dumps, frames)))

    page.route("**/studio/recolor", answer)
    add_small(page)
    for q in 3, 4:
        set_and_solve(page, "q", q, f"--q {q}")
    page.unroute_all()
    cells = page.locator("#runs tr.now td")
    expect(cells).to_have_text(["5.5e-6 %", "12 s", "3,456"])
    assert cells.evaluate_all("(all) => all.every((one) => one.scrollWidth <= one.clientWidth)")
    for q in "2", "3", "4":
        page.get_by_role("button", name=f"q = {q}, p = 1.5, L2², 4,096 points:").click(force=True)
        expect(page.locator("#q .value")).to_have_value(q)
        solved(page)


def test_the_papers_picture_is_the_barycentric_map_whatever_else_is_set(page, photos, tmp_path):
    add(page, *photos)
    choose_match(page, "grade")
    slide(page, "strength", 0.5)
    solved(page, "--strength 0.5")
    expect(page.locator("#runs .which")).to_contain_text(
        "of 256 points on the CPU. This match needs fewer"
    )
    page.click("#paper")
    solved(page, ".cube --smooth 0")
    for hidden in "#matches", "#adjust":
        expect(page.locator(hidden)).to_be_hidden()
    source, target = map(colorot.Picture.load, photos)
    saved = colorot.Picture.load(download(page, "Download full size", tmp_path)).pixels
    assert np.array_equal(saved, colorot.transfer(source, target, smooth=0).pixels)

    sharp, spread = shown(page), data.rocket().std(axis=(0, 1))
    assert sharp.std(axis=(0, 1)) == pytest.approx(spread, rel=0.1)
    page.click("#more-toggle")
    page.locator("#cost").get_by_text("L1").click()
    solved(page, "--cost l1")
    assert abs(shown(page) - sharp).mean() > 3
    page.click("#reset")
    page.click("#more-toggle")
    set_and_solve(page, "gamma", 1, "--gamma-f 1")
    assert (shown(page).std(axis=(0, 1)) < spread / 5).all()
    assert shown(page).mean(axis=(0, 1)) == pytest.approx(data.rocket().mean(axis=(0, 1)), abs=3)
    page.get_by_role("button", name="Back to the finished picture").click()
    solved(page, "--strength 0.5 --match grade")


def test_the_picture_and_the_cloud_follow_the_stages_of_a_long_solve(page, photos):
    papers_picture(page, photos)
    set_and_solve(page, "gamma", 1, "--gamma-f 1")
    cloud = "document.querySelector('#moved canvas').toDataURL()"
    page.wait_for_timeout(500)  # the cloud is drawn a moment after the picture
    page.evaluate(f"window.washedOut = {cloud}")
    slide(page, "p", 2)
    slide(page, "gamma", 20)
    # Under γ = 100, a stage's picture is still washed out.
    expect(status(page)).to_contain_text(re.compile(r"The picture shows γ = [\d,]{3}"))
    assert shown(page).std(axis=(0, 1)).min() > 10
    page.wait_for_function(f"{cloud} !== washedOut")
    expect(page.locator("#actions")).to_have_attribute("aria-busy", "true")


@pytest.mark.parametrize("size", [(1440, 800), (360, 640)])
def test_at_a_small_q_no_label_overprints_and_a_stage_tells_its_numbers(visit, desktop, size):
    page = visit(desktop.url, *size)
    solved(page)
    set_and_solve(page, "q", 1.1, "--q 1.1")
    page.click("#convergence .unit")  # in seconds, the labels' room depends on the load
    expect(page.locator("#convergence text.gamma").nth(1)).to_be_attached()
    labels = page.evaluate(ON_SCREEN, "#runs text")
    for k, one in enumerate(labels):
        assert 0 <= one["left"] < one["right"] <= size[0]
        assert one["bottom"] - one["top"] >= 11
        for other in labels[:k]:
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert min(across, down) < 3, (one, other)  # the boxes are taller than their letters
    chart = page.locator("#convergence .chart")
    for _ in range(4):
        chart.press("ArrowLeft")
    text = page.locator("#convergence .formulas").inner_text()
    stage = int(re.match(r"Stage (\d+) of", text)[1])
    gamma = 16 * 1.1 ** (stage - 1)
    mantissa = f"{np.log(4096) / 2 / gamma**1.5:.1e}".partition("e")[0]
    assert f"= {gamma:,.0f}\ntolerance = H / 2γᵖ = {mantissa} × 10⁻⁵" in text
    assert "H = 8.32" in text


def test_values_can_be_typed_as_people_write_them_and_reset(page):
    solved(page)
    page.click("#more-toggle")
    for name, typed, value in (
        ("gamma", "1e3", "1,000"),
        ("gamma", "2¹⁴", "16,384"),
        ("gamma", "8k", "8,000"),
        ("gamma", "2 ^ 9", "512"),
        ("gamma", "2,048", "2,048"),
        ("gamma", "sharp", "2,048"),
        ("gamma", "-4", "1"),
        ("q", "2^(1/3)", "1.26"),
        ("p", "1,25", "1.25"),
        ("points", "1000", "1,024"),
    ):
        type_in(page, name, typed)
        expect(page.locator(f"#{name} .value")).to_have_value(value)
    solved(page, "--gamma-f 1 --q 1.26 --p 1.25 --points 1024")
    page.click("#reset")
    page.click("#more-toggle")
    expect(command(page)).to_have_text(re.compile("--match auto$"))
