"""What the live chart costs: a solve on the page, against the same solve in the library."""

from itertools import count
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

import colorot
from benchmarks.report import Row, Target, compare, problem_name
from benchmarks.serving import browser, server
from benchmarks.timing import median_ratio
from colorot.ui.examples import EXAMPLES, example_path

MOST_RATIO = 1.15
# Points, gamma_f, and whether the paper's picture is on. The last two cases take long enough for
# the page to show pictures of their stages.
CASES = (4096, 2**12, True), (4096, 2**18, True), (16384, 2**20, True), (16384, 2**20, False)
REST_MILLISECONDS = 1000  # for the browser to finish drawing, before the next solve is timed

# It waits on the page's own state, since polling would take a core from the solver.
_SOLVE = """async (changes) => {
    const page = await import("./studio/scripts/state.js");
    page.update({ settings: { ...page.state.settings, ...changes } });
    const hasEnded = () => page.state.result.key && page.state.result.run.settings.q === changes.q;
    await new Promise((done) => page.watch(() => [hasEnded()], () => hasEnded() && done()));
    return page.state.result.run;
}"""


def run(data: Path, out: Path, quick: bool) -> None:
    rounds = 1 if quick else 7
    pair = [colorot.Picture.load(example_path(name)) for name in EXAMPLES[-1]]
    growths = count(2.001, 0.001)  # a new q each time, or the server would answer from its cache
    rows = []
    with server() as running, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 900})
        _open_example(page, running.url)
        for points, gamma, is_papers in CASES:
            clouds = colorot.fit(*pair, points=points)._report.clouds
            settings = {"points": points, "gamma": gamma, "paper": is_papers}
            watched, plain = [], []
            for _ in range(1 + rounds):
                q = next(growths)
                page.wait_for_timeout(REST_MILLISECONDS)
                shown = page.evaluate(_SOLVE, settings | {"q": q})
                page.wait_for_timeout(REST_MILLISECONDS)
                solution = colorot.solve(*clouds, gamma_f=gamma, q=q)
                if shown["passes"] != solution.passes:
                    raise RuntimeError("the page and the library did not make the same solve")
                watched.append(shown["seconds"])
                plain.append(solution.seconds)
            name = (
                f"n = {points:,}, {problem_name('l2sq', gamma)}"
                + ", the paper's picture" * is_papers
            )
            ratio, target = median_ratio(watched[1:], plain[1:]), Target(most=MOST_RATIO)
            rows.append(Row(name, median(watched[1:]), "s", median(plain[1:]), ratio, target))
    compare(f"A solve with its chart live, median of {rounds}", rows, peer="the library")


def _open_example(page: Page, url: str) -> None:
    page.set_default_timeout(120_000)
    page.goto(url)
    page.wait_for_selector("body.ready")
    page.locator(".example").last.click()
    page.click("[data-match=palette]")
    page.wait_for_function("document.querySelector('.palettes .tile:last-child .face').url")
    page.wait_for_timeout(10 * REST_MILLISECONDS)  # the server warms up in its first pauses
