"""What a visitor waits for, measured inside the browser on a warm server.

`python -m benchmarks.page DATA CHECKOUT` compares the first preview on a slow line with that of
another checkout, such as an earlier release.
"""

import argparse
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from statistics import median

from PIL import Image
from playwright.sync_api import Page, expect

from benchmarks import machine
from benchmarks.report import Row, Target, compare
from benchmarks.serving import DESKTOP, browser, public_with, server

TARGETS = {
    "first preview, from the upload's end": 0.8,
    "another match's preview, from the upload's end": 2,
    "a change of strength": 0.3,
    "a 100 % view": 0.5,
    "a stroke's mask": 0.5,
}
AUTO_RATIO, AUTO_SECONDS = 1.5, 0.3  # times the palette match's wait, and on top
REST_MILLISECONDS = 3500  # for the small previews, which are made after the picture
UPLOAD_BITS, MOST_RATIO = 20e6, 0.4  # a second; and of the other checkout's wait

# Notes when each picture has been decoded, and when the visitor last did something.
_STOPWATCH = """() => {
    window.marks = { after: [], close: [], tint: [], thumbnail: [], done: [], acted: 0 };
    const note = (name) => marks[name].push(performance.now());
    const after = document.querySelector("#result .after");
    const isResult = () => !after.closest(".alone");
    after.addEventListener("load", () => isResult() && note("after"));
    document.querySelector("#result .close").addEventListener("load", () => note("close"));
    document.querySelector("#result .tint").addEventListener("load", () => note("tint"));
    const tile = document.querySelector("[data-match=palette] .face");
    new MutationObserver(() => tile.url && note("thumbnail")).observe(tile, { attributes: true });
    const status = document.querySelector("#actions .status");
    const isDone = () => status.textContent.startsWith("Done");
    new MutationObserver(() => isDone() && note("done")).observe(status, { childList: true });
    for (const kind of ["input", "pointerup"]) {
        document.addEventListener(kind, () => (marks.acted = performance.now()), true);
    }
}"""
_SINCE_UPLOAD = """() => {
    const requests = performance.getEntriesByType("resource");
    // The original's upload starts before that of its small copy.
    const end = requests.find(
        (request) => request.name.endsWith("/upload") && request.startTime >= marks.acted,
    ).responseEnd;
    return [marks.after[0] - end, marks.thumbnail[0] - end];
}"""


def run(data: Path, out: Path, quick: bool) -> None:
    rounds = 1 if quick else 5
    photos = _pairs(data, rounds, out)
    [[*desktop, slider, pin]] = _medians([DESKTOP], photos, ["auto"], is_whole=True)
    public = [public_with(), public_with(decode_seconds=None)]
    guarded, plain = _medians(public, photos, ["auto"] * 2)
    rows = [
        Row(case, seconds, "s", target=Target(most=most))
        for (case, most), seconds in zip(TARGETS.items(), desktop, strict=True)
    ]
    compare(f"The 12.5 MP photo, median of {rounds}", rows)
    rows = [
        Row(case, seconds, "s", desktop[2], target=Target(most=1.5))
        for case, seconds in {"a correcting slider": slider, "a pin": pin}.items()
    ]
    compare("The preview after a correction", rows, peer="after Strength")
    auto, palette = _medians([DESKTOP] * 2, photos, ["auto", "palette"])
    most = AUTO_RATIO + AUTO_SECONDS / palette[0]
    row = Row("first preview", auto[0], "s", palette[0], target=Target(most=round(most, 2)))
    compare("With auto", [row], peer="the palette match")
    row = Row("first preview", guarded[0], "s", plain[0], target=Target(most=1.2))
    compare("A public server, which decodes in worker processes", [row], peer="without them")


def compare_with(checkout: Path, data: Path, rounds: int) -> None:
    """From the drop of the photo, with the upload held back. The two servers take turns."""
    waits: list[list[list[float]]] = [[], []]
    with ExitStack() as stack:
        photos = _pairs(data, rounds, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        # With -P, the package comes from PYTHONPATH and not from the current folder.
        servers = [
            stack.enter_context(server(["-P", *DESKTOP], PYTHONPATH=str(root.resolve())))
            for root in (Path(__file__).parents[1], checkout)
        ]
        chromium = stack.enter_context(browser())
        for pair, (running, runs) in product(photos, zip(servers, waits, strict=True)):
            with chromium.new_context(viewport={"width": 1440, "height": 900}) as context:
                page = context.new_page()
                page.set_default_timeout(120_000)
                page.goto(running.url)
                page.wait_for_selector("body.ready")
                _add_photos(page, *pair, UPLOAD_BITS)
                runs.append(
                    page.evaluate("[marks.after[0], marks.done[0]].map((t) => t - marks.acted)")
                )
    (first, last), (other_first, other_last) = (
        [median(each) / 1000 for each in zip(*runs[1:], strict=True)] for runs in waits
    )
    rows = [
        Row("first recolored preview", first, "s", other_first, target=Target(most=MOST_RATIO)),
        Row("finished result", last, "s", other_last),
    ]
    title = f"From the drop of 12.5 MP, at {UPLOAD_BITS / 1e6:g} Mbit/s, median of {rounds}"
    compare(title, rows, peer="the other checkout")


def _pairs(data: Path, rounds: int, out: Path) -> list[list[Path]]:
    """A source and a target for each round, and for one more that warms the server."""
    pair = data / "photos/big_pixel6pro_01.jpg", data / "photos/pot_ocean_sunset.jpg"
    return [[_unseen(each, number, out) for each in pair] for number in range(1 + rounds)]


def _unseen(photo: Path, number: int, out: Path) -> Path:
    """A copy with other pixels, since a server remembers what it saw in a picture."""
    with Image.open(photo) as image:
        image.save(copy := out / f"{number}-{photo.name}", quality=90 + number)
    return copy


def _medians(
    kinds: list[tuple[str, ...]],
    photos: list[list[Path]],
    matches: list[str],
    is_whole: bool = False,
) -> list[list[float]]:
    """The seconds of each wait, for each kind of server. They take turns, after a round to warm."""
    waits = defaultdict(list)
    with ExitStack() as stack:
        servers = [stack.enter_context(server(arguments)) for arguments in kinds]
        chromium = stack.enter_context(browser())
        for number, (running, match) in product(
            range(len(photos)), zip(servers, matches, strict=True)
        ):
            with chromium.new_context(viewport={"width": 1440, "height": 800}) as context:
                page = context.new_page()
                page.set_default_timeout(120_000)
                page.goto(running.url)
                page.wait_for_selector("body.ready")
                page.click(f"[data-match={match}]")
                waits[running].append(_visit(page, *photos[number], is_whole or number == 0))
    return [
        [median(each) / 1000 for each in zip(*runs[1:], strict=True)] for runs in waits.values()
    ]


def _add_photos(page: Page, source: Path, target: Path, upload_bits: float | None = None) -> None:
    page.set_input_files("#target input", target)
    page.wait_for_timeout(REST_MILLISECONDS)  # the example takes its colors meanwhile
    expect(page.locator("#actions .status")).to_contain_text("Done", timeout=120_000)
    page.click("#source .remove")
    page.wait_for_selector("#target img[src]")
    page.evaluate(_STOPWATCH)
    if upload_bits:
        session = page.context.new_cdp_session(page)
        session.send("Network.enable")
        line = {"offline": False, "latency": 0, "downloadThroughput": -1}
        session.send(
            "Network.emulateNetworkConditions", line | {"uploadThroughput": upload_bits / 8}
        )
    page.set_input_files("#source input", source)
    page.wait_for_timeout(REST_MILLISECONDS)  # polling would take a core from the server
    page.wait_for_function("marks.thumbnail.length && marks.done.length", polling=500)


def _visit(page: Page, source: Path, target: Path, is_whole: bool) -> list[float]:
    _add_photos(page, source, target)
    waits: list[float] = page.evaluate(_SINCE_UPLOAD)
    if not is_whole:
        return waits
    page.locator("#strength input[type=range]").fill("0.9")
    waits.append(_waited(page, "after"))
    page.click("#open-correct")
    page.locator("#shadows input[type=range]").fill("0.3")
    corrections = [_waited(page, "after")]
    page.locator("#result .view").click(position={"x": 550, "y": 200})
    corrections.append(_waited(page, "after"))
    page.click("#correct .reset")
    page.click("#correct .fold")
    page.wait_for_timeout(1000)
    page.click(".zoom .level")
    waits.append(_waited(page, "close"))
    page.click(".zoom .level")
    page.click("#source .mask")
    page.locator("#result .view").drag_to(
        page.locator("#result .view"),
        source_position={"x": 250, "y": 150},
        target_position={"x": 550, "y": 200},
    )
    return [*waits, _waited(page, "tint"), *corrections]


def _waited(page: Page, mark: str) -> float:
    page.wait_for_timeout(1000)
    page.wait_for_function(f"marks.{mark}.at(-1) > marks.acted")
    return float(page.evaluate(f"marks.{mark}.at(-1) - marks.acted"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.page", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="see docs/performance.md")
    parser.add_argument("checkout", type=Path, metavar="CHECKOUT", help="the one to compare with")
    parser.add_argument("--rounds", type=int, default=5, help="default: %(default)s")
    arguments = parser.parse_args()
    if not (arguments.checkout / "colorot").is_dir():
        parser.error(f"{arguments.checkout} is not a checkout of colorot")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    machine.describe()
    compare_with(arguments.checkout, arguments.data, arguments.rounds)


if __name__ == "__main__":
    main()
