"""Makes the pictures in assets/ from scikit-image's photos: python -m benchmarks.figures."""

import json
from pathlib import Path

import numpy as np
from playwright.sync_api import expect
from skimage import data

import colorot
from benchmarks import color_peers
from benchmarks.serving import browser, server
from benchmarks.sheet import save_sheet

ASSETS = Path(__file__).parents[1] / "assets"


def main() -> None:
    _show_auto()
    rocket, coffee = data.rocket(), data.coffee()
    pairs = (rocket, coffee), (data.chelsea(), rocket), (data.stereo_motorcycle()[0], coffee)
    rows = [
        {
            "source": source,
            "target": target,
            "colorot": colorot.transfer(source, target),
            "color-matcher, MKL": color_peers.color_matcher(source, target, "mkl"),
            "POT, EMDTransport": color_peers.emd_transport(source, target),
            "IDT + regrain": color_peers.idt_regrain(source, target),
        }
        for source, target in pairs
    ]
    save_sheet(rows, ASSETS / "side-by-side.jpg")
    _show_matches()
    _take_screenshots()


def _show_auto() -> None:
    person, bike = data.astronaut()[:340], data.stereo_motorcycle()[0]
    rows = [
        {
            "Your photo": photo,
            "Reference": target,
            "Result": colorot.transfer(photo, target, match="auto"),
        }
        for photo, target in ((person, data.rocket()), (bike, data.coffee()))
    ]
    save_sheet(rows, ASSETS / "before-after.jpg")


def _show_matches() -> None:
    """A row for each job, with the palette match beside what suits it better."""
    left, right, _ = data.stereo_motorcycle()
    faded = (255 * (0.2 + 0.6 * (left[:, :520] / 255) ** [1.3, 1, 0.8])).astype(np.uint8)
    red, green, _ = right.transpose(2, 0, 1).astype(int)
    repainted = np.where((red > 2 * green + 20)[..., None], right[..., ::-1], right // 2)[:, ::-1]
    jobs = (
        (faded, right[:, 260:], {"match": "scene"}),
        (left, repainted, {"match": "content"}),
        (data.astronaut()[:340], data.rocket(), {"match": "auto"}),
    )
    rows = []
    for source, target, better in jobs:
        ((name, value),) = better.items()
        results = {
            'match="palette"': colorot.transfer(source, target),
            f"{name}={json.dumps(value)}": colorot.transfer(source, target, **better),
        }
        rows.append({"source": source, "target": target, **results})
    save_sheet(rows, ASSETS / "matches.jpg")


def _take_screenshots() -> None:
    with server() as running, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 760})
        page.goto(running.url)
        page.wait_for_selector("body.ready")
        for example in 3, 2, 1, 0:
            page.locator(".example").nth(example).click()
            page.wait_for_timeout(500)
            page.wait_for_function(
                "document.querySelector('.palettes .tile:last-child .face').url", timeout=120_000
            )
        page.mouse.move(0, 0)
        page.wait_for_timeout(3000)
        page.screenshot(path=ASSETS / "recolor.jpg", quality=90)
        page.get_by_role("tab", name="Explore").click()
        expect(page.locator("#explore .status")).to_contain_text("Done", timeout=120_000)
        page.screenshot(path=ASSETS / "explore.jpg", quality=90)


if __name__ == "__main__":
    main()
