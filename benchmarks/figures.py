"""Makes the pictures in assets/ from scikit-image's photos: python -m benchmarks.figures."""

import io
import json
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Page, expect
from skimage import data

import colorot
from benchmarks import color_peers
from benchmarks.serving import browser, public_with, server
from benchmarks.sheet import save_sheet
from colorot.ui.examples import example_path

ASSETS = Path(__file__).parents[1] / "assets"
TANK = "#d01a1a"  # the motorcycle's red
PATIENCE = 120_000  # milliseconds; a first start compiles


def main() -> None:
    _show_auto()
    _show_corrections()
    _show_peers()
    _show_matches()
    expect.set_options(timeout=PATIENCE)
    with browser() as chromium:
        _show_tour(chromium)
        _show_desktop(chromium)
        _show_public_server(chromium)


def _show_auto() -> None:
    photo, target = data.rocket(), data.coffee()
    result = colorot.transfer(photo, target, match="auto")
    row = {"Your photo": photo, "Reference": target, "Result of Auto": result}
    save_sheet([row], ASSETS / "before-after.jpg")


def _show_corrections() -> None:
    photo = data.stereo_motorcycle()[0]
    look = colorot.fit(photo, data.rocket(), match="palette").adjusted(strength=0.8)
    results = {
        "All colors of a launch pad at dusk": look,
        "Shadows +30 %, and a pin that keeps the red": look.adjusted(
            shadows=0.3, pins=[(TANK, None)]
        ),
        "The same pin, set to #f2a900": look.adjusted(shadows=0.3, pins=[(TANK, "#f2a900")]),
    }
    row = {title: each.apply(photo) for title, each in results.items()}
    save_sheet([row], ASSETS / "correcting.jpg")


def _show_peers() -> None:
    rocket, coffee = data.rocket(), data.coffee()
    pairs = (rocket, coffee), (data.chelsea(), rocket), (data.stereo_motorcycle()[0], coffee)
    rows = [
        {
            "source": source,
            "target": target,
            "colorot, auto": colorot.transfer(source, target, match="auto"),
            "colorot, palette": colorot.transfer(source, target),
            "color-matcher, MKL": color_peers.color_matcher(source, target, "mkl"),
            "POT, EMDTransport": color_peers.emd_transport(source, target),
        }
        for source, target in pairs
    ]
    save_sheet(rows, ASSETS / "side-by-side.jpg")


def _show_matches() -> None:
    """A row for each job, with the palette match beside what suits it better."""
    left, right, _ = data.stereo_motorcycle()
    faded = (255 * (0.2 + 0.6 * (left[:, :520] / 255) ** [1.3, 1, 0.8])).astype(np.uint8)
    film = (255 * (0.12 + 0.8 * (data.astronaut()[:340] / 255) ** [1.2, 1, 0.8])).astype(np.uint8)
    jobs = (
        (faded, right[:, 260:], {"match": "scene"}),
        (data.coffee(), film, {"match": "grade"}),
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


def _show_tour(chromium: Browser) -> None:
    """An animation of a drop, its result, one pin and the download."""
    with server() as running:
        page, frames = chromium.new_page(viewport={"width": 1280, "height": 720}), []

        def shoot() -> None:
            frames.append(Image.open(io.BytesIO(page.screenshot())).resize((1024, 576)))

        page.goto(running.url)
        _settle(page)
        page.click("#source .remove")
        page.set_input_files("#target input", example_path("rocket.jpg"))
        page.wait_for_selector("#target img[src]")
        photo = {"items": [], "files": [str(example_path("motorcycle_left.png"))]}
        session = page.context.new_cdp_session(page)
        for kind in "dragEnter", "dragOver", "drop":
            if kind == "drop":
                shoot()
            event = {"type": kind, "x": 640, "y": 300, "data": photo | {"dragOperationsMask": 1}}
            session.send("Input.dispatchDragEvent", event)
        _settle(page, 15_000)
        shoot()
        page.click("#open-correct")
        box = page.locator("#result .after").bounding_box()
        assert box is not None
        page.mouse.click(box["x"] + 0.53 * box["width"], box["y"] + 0.44 * box["height"])
        _settle(page)
        shoot()
        page.fill("#pin [type=text]", "#00897b")
        page.click("#pin .done")
        _settle(page)
        shoot()
        page.get_by_label("Format and size").click()
        shoot()
        first, *others = frames
        first.save(ASSETS / "tour.webp", append_images=others, duration=2200, loop=0, quality=75)


def _show_desktop(chromium: Browser) -> None:
    with server() as running:
        page = chromium.new_page(viewport={"width": 1440, "height": 860})
        page.goto(running.url)
        page.wait_for_selector("body.ready")
        page.set_input_files("#target input", example_path("coffee.png"))
        page.set_input_files("#source input", example_path("rocket.jpg"))
        _settle(page, 15_000)  # the thumbnails come after the picture
        page.screenshot(path=ASSETS / "recolor.jpg", quality=90)
        page.once("dialog", lambda question: question.accept())
        page.click("#forget")  # which brings back the opening example
        page.click("#paper")
        _solve_at(page, 2**16, 2**14, 2**8, 2**10, 2**12, 2**5)
        page.evaluate("scrollTo(0, 0)")
        page.screenshot(path=ASSETS / "paper.jpg", quality=90)
        page.get_by_role("tab", name="Explore").click()
        page.click("#lab #reset")
        _settle(page)
        page.click("[data-question=methods]")
        expect(page.locator("#explore .answer")).not_to_be_empty()
        page.screenshot(path=ASSETS / "explore.jpg", quality=90)


def _show_public_server(chromium: Browser) -> None:
    """Two screens of a phone, side by side: the top of the page, and its end."""
    width, height, gap = 390, 900, 24
    with server(public_with()) as running:
        size = {"width": width, "height": height}
        page = chromium.new_page(viewport=size, has_touch=True, is_mobile=True)
        page.goto(running.url)
        _settle(page, 15_000)
        _solve_at(page, 2**14, 2**12)
        sheet = Image.new("RGB", (2 * width + gap, height), "white")
        for column, scroll in enumerate((0, 10_000)):
            page.evaluate(f"scrollTo(0, {scroll})")
            sheet.paste(Image.open(io.BytesIO(page.screenshot())), (column * (width + gap), 0))
        sheet.save(ASSETS / "hosted.jpg", quality=90)


def _solve_at(page: Page, *gammas: int) -> None:
    for gamma in gammas:
        _settle(page)
        page.locator("#gamma [type=range]").fill(str(gamma.bit_length() - 1))
    page.locator("#gamma [type=range]").blur()
    _settle(page)


def _settle(page: Page, milliseconds: int = 3000) -> None:
    page.wait_for_timeout(500)
    expect(page.locator("#actions .status")).to_contain_text("Done")
    page.mouse.move(0, 0)
    page.wait_for_timeout(milliseconds)


if __name__ == "__main__":
    main()
