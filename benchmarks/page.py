"""What a visitor waits for, measured inside the browser on a warm server."""

import re
import tempfile
from pathlib import Path
from statistics import median

from gradio_client import Client, handle_file
from playwright.sync_api import Page, expect

from benchmarks.report import Row, Target, compare
from benchmarks.serving import browser, server

LONG_EXPONENT = 17  # a gamma_f that streams for some seconds, since times are shown to 0.1 s

# Notes when each preview has been decoded, when the solve ends, and when a control moves.
_STOPWATCH = """() => {
    window.marks = { shown: [], finished: 0, moved: 0 };
    const result = document.getElementById("result");
    const after = result.querySelector(".after");
    after.addEventListener("load", () => marks.shown.push(performance.now()));
    const busy = new MutationObserver(() => (marks.finished = performance.now()));
    busy.observe(result, { attributes: true });
    document.addEventListener("input", () => (marks.moved = performance.now()), true);
    performance.clearResourceTimings();
}"""
_SINCE_UPLOAD = """() => {
    const requests = performance.getEntriesByType("resource");
    const end = requests.findLast((request) => request.name.endsWith("/upload")).responseEnd;
    return [marks.shown[0] - end, Math.max(marks.shown.at(-1), marks.finished) - end];
}"""


def run(data: Path, out: Path, quick: bool) -> None:
    source, target = data / "photos/big_pixel6pro_01.jpg", data / "photos/pot_ocean_sunset.jpg"
    first, finished, changes, streamed, silent = [], [], [], [], []
    with server() as running, browser() as chromium, tempfile.TemporaryDirectory() as downloads:
        client = Client(
            running.url, verbose=False, download_files=downloads, analytics_enabled=False
        )
        for _ in range(2 if quick else 6):  # the first round warms the server
            page = chromium.new_page(viewport={"width": 1440, "height": 800})
            page.goto(running.url)
            page.set_input_files("#target input", target)
            expect(page.locator("#target img")).to_be_visible(timeout=120_000)
            page.evaluate(_STOPWATCH)
            page.set_input_files("#source input", source)
            _solved_seconds(page)
            waits = page.evaluate(_SINCE_UPLOAD)
            first.append(waits[0] / 1000)
            finished.append(waits[1] / 1000)
            changes.append(median(_strength_change(page, value) for value in ("0.3", "0.6", "0.9")))
            page.locator("#gamma input[type=range]").fill(str(LONG_EXPONENT))
            expect(page.locator("#result")).to_have_attribute("aria-busy", "true")
            streamed.append(_solved_seconds(page))
            # The page stays open: Gradio's own scripts use some time even when nothing streams.
            files = handle_file(source), handle_file(target)
            silent.append(
                _seconds(client.predict(*files, gamma_f=2**LONG_EXPONENT, api_name="/transfer")[1])
            )
            page.close()
    slowdown = median(a / b for a, b in zip(streamed[1:], silent[1:], strict=True))
    rows = [
        Row("first preview, from the upload's end", median(first[1:]), "s", target=Target(most=1)),
        Row("finished preview", median(finished[1:]), "s", target=Target(most=2)),
        Row("a change of strength", median(changes[1:]), "s", target=Target(most=0.3)),
        Row(
            f"solve at γ_f = 2^{LONG_EXPONENT}, streamed",
            median(streamed[1:]),
            "s",
            median(silent[1:]),
            slowdown,
            Target(most=1.2),
        ),
    ]
    compare(f"The 12.5 MP photo, median of {len(first) - 1}", rows, peer="not streamed")


def _solved_seconds(page: Page) -> float:
    # Waits on a mutation, since polling would take a core from the solver.
    status = page.evaluate("""() => new Promise((resolve) => {
        const status = document.querySelector("#result .status");
        const check = () => status.textContent.includes("optimum") && resolve(status.textContent);
        new MutationObserver(check).observe(status, { childList: true });
    })""")
    page.wait_for_timeout(500)
    return _seconds(status)


def _strength_change(page: Page, value: str) -> float:
    page.locator("#strength input[type=range]").fill(value)
    page.wait_for_timeout(1000)
    page.wait_for_function("marks.shown.at(-1) > marks.moved")
    return float(page.evaluate("marks.shown.at(-1) - marks.moved")) / 1000


def _seconds(summary: str) -> float:
    return float(re.findall(r"([\d.]+) s,", summary)[0])
