import base64
import re
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pytest
from page_steps import (
    add,
    add_small,
    arguments,
    choose_match,
    command,
    download,
    download_mask,
    drag,
    notice,
    open_brush,
    save_look,
    shown,
    slide,
    solved,
    status,
    type_in,
)
from PIL import Image, ImageCms
from playwright.sync_api import expect
from skimage import data

from benchmarks import serving
from colorot import Look
from colorot.cli import main
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.reading import read_picture
from colorot.files.pictures.writing import write_picture
from colorot.matches.palette import PaletteMatch
from colorot.ui.hosting.limits import DESKTOP
from colorot.ui.hosting.workers import Job
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.command import command_line
from colorot.ui.recolor.results import result_of
from colorot.ui.studio import Studio


def test_chart_grows_before_the_result_is_final_and_the_download_is_full_size(
    page, photos, tmp_path
):
    add(page, *photos)
    choose_match(page, "palette")
    page.evaluate("""() => {
        window.drawn = new Set();
        const chart = document.querySelector("#convergence .chart");
        new MutationObserver(() => {
            const curve = chart.querySelector("polyline.error")?.getAttribute("points");
            if (curve && document.querySelector("#runs .now").textContent.includes("…"))
                drawn.add(curve);
        }).observe(chart, { childList: true });
    }""")
    slide(page, "gamma", 20)
    expect(page.locator("#gamma .value")).to_have_value("1,048,576")
    solved(page, "--gamma-f 1048576")
    assert page.evaluate("drawn.size") >= 2
    assert max(shown(page).shape) < 1500
    result = download(page, "Download full size", tmp_path)
    assert re.fullmatch(r"cat-night-\w{6}\.png", result.name)
    pixels = read_picture(result).pixels
    assert pixels.shape == (1000, 1500, 3)
    assert pixels.mean(axis=(0, 1)) == pytest.approx(data.rocket().mean(axis=(0, 1)), abs=3)


def test_shown_command_gives_the_downloaded_files_with_masks_and_settings(
    page, photos, tmp_path, monkeypatch
):
    add(page, *photos)
    solved(page)
    for role in "source", "target":
        open_brush(page, role)
        drag(page, (0.1, 0.15), (0.3, 0.2))
        page.get_by_label("Subtract").check()
        drag(page, (0.3, 0.8), (0.8, 0.8))
        page.click("#brush .done")
        expect(command(page)).to_contain_text(f"--{role}-mask")
    slide(page, "points", 10)
    slide(page, "q", 3)
    slide(page, "light", 0.6)
    slide(page, "color", 0.9)
    page.locator("#cost").get_by_text("L1").click()
    expect(command(page)).to_contain_text(
        "--keep-lightness 0.4 --keep-color 0.1 --match auto --cost l1 --q 3 --points 1024"
    )
    solved(page)
    (tmp_path / "page").mkdir()
    saved = (
        download(page, "Download full size", tmp_path / "page"),
        save_look(page, ".cube", tmp_path / "page"),
    )
    for role, photo in zip(("source", "target"), photos, strict=True):
        download_mask(page, role, tmp_path)
        shutil.copy(photo, tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(arguments(page)) == 0
    for path in saved:
        assert path.read_bytes() == (tmp_path / path.name).read_bytes()
    changed = (read_picture(saved[0]).pixels != read_picture(photos[0]).pixels).any(axis=2)
    assert 0.02 < changed.mean() < 0.98
    assert Look.load(saved[1]).apply(data.chelsea()).shape == data.chelsea().shape


def test_controls_repaint_without_a_new_solve(page):
    solved(page)
    chart, before = page.inner_html("#convergence .chart"), shown(page, "#result .before")
    assert abs(shown(page) - before).mean() > 10
    for value in 0.8, 0.5, 0.2, 0:
        slide(page, "strength", value)
    expect(command(page)).to_have_text(re.compile("--strength 0 --match auto$"))
    assert np.array_equal(shown(page), before)
    assert page.inner_html("#convergence .chart") == chart


def test_stop_keeps_the_last_stage_and_a_new_setting_replaces_a_running_solve(page):
    choose_match(page, "palette")
    finished = page.get_attribute("#result .after", "src")
    slide(page, "gamma", 20)
    slide(page, "p", 2)
    expect(page.locator("#result .after")).not_to_have_attribute("src", finished)  # a preview
    page.click("#actions .stop")
    expect(page.get_by_role("button", name="Run again")).to_be_focused()
    expect(status(page)).to_contain_text("Stopped early")
    expect(page.locator("#runs .which")).to_contain_text("It stopped at γ")
    expect(page.locator("#trade-off .unfinished")).to_have_count(1)
    expect(page.get_by_role("button", name="Download full size")).to_be_enabled()
    slide(page, "gamma", 19)
    expect(page.locator("#runs .which")).to_contain_text("under way")
    slide(page, "gamma", 4)
    solved(page, "--gamma-f 16 ")
    settled = shown(page)
    page.wait_for_timeout(1000)  # time for the older solve's frames to arrive, if any did
    expect(command(page)).to_contain_text("--gamma-f 16 ")
    assert np.array_equal(shown(page), settled)


def test_stop_before_any_stage_shows_at_once_and_keeps_the_last_true_picture(page):
    add_small(page)
    before, stop = shown(page), page.locator("#actions .stop")
    waiting = {"ticket": "1", "status": "Waiting for a free solver…"}
    ended = {"status": "Stopped.", "cancelled": True, "done": True}
    # An answer that never ends, as from a server whose solvers are all taken.
    page.evaluate(
        """(frame) => {
            const usual = fetch;
            window.fetch = async (url, options) => {
                if (!url.endsWith("/recolor")) return usual(url, options);
                window.fetch = usual;
                const line = new TextEncoder().encode(JSON.stringify(frame) + "\\n");
                return new Response(new ReadableStream({ start: (out) => out.enqueue(line) }));
            };
        }""",
        waiting,
    )
    page.click("#paper")
    expect(status(page)).to_have_text(waiting["status"])
    expect(page.locator("#solver-controls .working")).to_have_text("Solving…")
    for is_by_server in False, True:
        if is_by_server:
            page.route("**/recolor", lambda route: route.fulfill(json=ended), times=1)
        stop.click()
        expect(status(page)).to_contain_text("Stopped. The picture is still the one from before")
        assert np.array_equal(shown(page), before)
        expect(page.locator("#paper-note")).to_contain_text("was not made")
        expect(command(page)).to_have_text("No picture was made with these settings.")
        expect(page.get_by_role("button", name="Download full size")).to_be_disabled()
    stop.click()
    solved(page, "--smooth 0")
    expect(page.locator("#paper-note")).to_contain_text("This is the paper's picture")


def test_a_match_that_is_stopped_in_a_later_solve_says_so_and_has_no_command(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))

    def fit_twice(self, solver):
        look = self.preview(solver.solve(*self.clouds))
        solver.solve_secondary(*self.clouds)
        return look

    def stop_in_the_second(_, number, __):
        job.is_stopped = number == 2

    monkeypatch.setattr(PaletteMatch, "fit", fit_twice)
    sent = serving.recipe({"name": "coffee.png"}, {"name": "rocket.jpg"}, points=64)
    recipe, job = Recipe.parse(sent), Job()
    result = result_of(Studio(DESKTOP), recipe, job, stop_in_the_second)
    assert result.report["status"].startswith("Stopped early")
    assert command_line(recipe, result, ".png") == ""
    run = result.report["run"]
    assert run["total"]["seconds"] > run["seconds"] and run["total"]["passes"] > run["passes"]


def test_bad_file_is_named_as_text_and_the_next_good_one_works(page, photos):
    name = "<img src=x onerror=alert(1)> $(cat)  猫\u202f\u3000.png"
    content = photos[0].read_bytes()
    add(page, {"name": name, "mimeType": "image/png", "buffer": content[:5000]}, photos[1])
    expect(notice(page)).to_contain_text("(1)> $(cat) 猫 .png: the PNG file is cut short")
    page.set_input_files(
        "#source input", {"name": name, "mimeType": "image/png", "buffer": content}
    )
    solved(page)
    expect(notice(page)).to_be_hidden()
    assert shlex.split(command(page).text_content())[2] == name
    assert page.locator("img[src=x]").count() == 0
    page.set_input_files("#target input", {"name": "a.jpg", "mimeType": "", "buffer": b"no"})
    expect(notice(page)).to_contain_text("a.jpg: not a picture")
    expect(command(page)).to_contain_text("--target night.jpg")  # the good photo is kept


def test_deep_tiff_and_heic_get_previews_and_the_download_keeps_depth_alpha_and_profile(
    page, tmp_path
):
    alpha = np.broadcast_to(np.linspace(0, 65535, 451), (300, 451))
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    deep = Decoded(np.dstack([data.chelsea() * 257.0, alpha]).astype(np.uint16), profile)
    write_picture(deep, tmp_path / "deep.tif")
    write_picture(replace(deep, pixels=data.rocket()[::2, ::2].copy()), tmp_path / "phone.HEIC")
    add(page, tmp_path / "deep.tif", tmp_path / "phone.HEIC")
    solved(page)
    assert shown(page, "#result .before").shape == (300, 451, 4)
    assert shown(page, "#target img:not(.tint)").shape == (171, 256, 3)
    result = read_picture(download(page, "Download full size", tmp_path))
    assert (result.pixels.dtype, result.profile) == (np.uint16, profile)
    assert np.array_equal(result.pixels[..., 3], deep.pixels[..., 3])


def test_drop_paste_and_swap(page, photos):
    give = """([name, content, kind, selector]) => {
        const files = new DataTransfer();
        files.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
        const event = kind === "drop"
            ? new DragEvent(kind, { dataTransfer: files, bubbles: true })
            : new ClipboardEvent(kind, { clipboardData: files, bubbles: true });
        document.querySelector(selector).dispatchEvent(event);
    }"""
    for path, kind, selector in (photos[1], "drop", "#target .drop"), (photos[0], "paste", "body"):
        page.evaluate(
            give, [path.name, base64.b64encode(path.read_bytes()).decode(), kind, selector]
        )
    expect(command(page)).to_contain_text("cat.png --target night.jpg")
    page.click("#swap")
    expect(command(page)).to_contain_text("night.jpg --target cat.png")
    with Image.open(photos[1]) as night:
        assert shown(page).shape[1::-1] == night.size
    painted = """() => [...document.querySelectorAll("#clouds canvas")].every((canvas) =>
        canvas.getContext("2d").getImageData(0, 0, 560, 560).data
            .some((v, k) => k % 4 == 3 && v == 255))"""
    page.wait_for_function(painted)


def test_chromium_offers_to_install_the_app_with_its_icon(page, desktop):
    session = page.context.new_cdp_session(page)
    errors = session.send("Page.getInstallabilityErrors")["installabilityErrors"]
    assert {error["errorId"] for error in errors} <= {"in-incognito"}
    manifest = page.request.get(f"{desktop.url}/manifest.json").json()
    assert manifest["name"] == "colorot"
    assert "<svg" in page.request.get(desktop.url + manifest["icons"][0]["src"]).text()


def test_numbers_out_of_range_and_a_busy_server_leave_the_page_working(page):
    solved(page)
    type_in(page, "q", 1)
    solved(page, "--q 1.05")
    busy = {"status": "Sorry, the server is busy.", "failed": True, "done": True}
    page.route("**/studio/recolor", lambda route: route.fulfill(json=busy))
    page.click("[data-palette=sepia]")
    expect(status(page)).to_contain_text("busy")
    page.unroute_all()
    page.get_by_role("button", name="Run again").click()
    solved(page, "--palette sepia")
