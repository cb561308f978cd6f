"""The page as a photo editor: a first visit, undo, the original, adding and saving."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from page_steps import (
    SMALL,
    add,
    add_small,
    all_thumbnails,
    arguments,
    as_file,
    clear_work,
    command,
    decoded,
    download,
    drag,
    drag_files,
    hold,
    notice,
    open_brush,
    save_look,
    shown,
    slide,
    solved,
    status,
)
from PIL import ExifTags, Image
from playwright.sync_api import expect

import colorot
from colorot.cli import main
from colorot.matches import MATCHES


@pytest.mark.thumbnails
def test_a_first_visit_shows_an_example_and_ones_own_photo_takes_its_place(page):
    solved(page, "motorcycle_left.png --palette")
    for part in ".divider", "#convergence polyline.error >> nth=0":
        expect(page.locator(part)).to_be_visible()
    expect(page.locator("#runs tr.now")).to_contain_text(" %")
    expect(status(page)).not_to_contain_text("optimum")
    expect(page.locator("#studio .primary:visible")).to_have_text(["Use your own photo"])
    stage = page.locator(".stage").bounding_box()
    page.locator(".example").last.click()
    solved(page, "--target coffee.png")
    with page.expect_file_chooser() as asked:
        page.get_by_role("button", name="Use your own photo").click()
    asked.value.set_files(as_file("cat.png", SMALL[0]))
    expect(status(page)).to_have_text("No look yet.")  # the example's reference has gone with it
    expect(page.locator("#studio .primary:visible")).to_have_text(["Add a reference photo"])
    all_thumbnails(page)
    assert tile_of(page.locator("[data-palette]").first).shape == SMALL[0].shape
    assert page.locator(".stage").bounding_box() == stage

    held = []
    page.route("**/studio/matches", lambda route: held.append(route))
    with page.expect_file_chooser() as asked:
        page.locator("#invitation button").click()
    with page.expect_request("**/studio/matches"):
        asked.value.set_files(as_file("night.png", SMALL[1]))
    expect(page.locator("#studio .primary:visible")).to_have_text(["Download full size", ""])
    matches = page.locator(".match:visible")
    expect(matches.locator("b")).to_have_text([kind.title for kind in MATCHES.values()])
    expect(matches.first).to_have_attribute("aria-pressed", "true")
    places = [match.bounding_box() for match in matches.all()]
    held[-1].continue_()
    page.unroute_all()
    expect(page.locator("[data-match=scene]")).to_be_disabled()  # the two share no view
    assert tile_of(page.locator("[data-match=grade]")).shape == SMALL[0].shape
    assert [match.bounding_box() for match in matches.all()] == places
    assert page.locator(".stage").bounding_box() == stage
    expect(command(page)).to_be_hidden()
    page.click("#command summary")
    expect(command(page)).to_be_visible()


def tile_of(match):
    return decoded(match.locator(".face").evaluate("(face) => face.url"))


def test_undo_and_redo_cover_every_change_and_a_pull_is_one_step(page):
    add_small(page)
    states = [command(page).text_content()]

    def pull():
        box = page.locator("#strength [type=range]").bounding_box()
        page.mouse.move(box["x"] + 0.65 * box["width"], y := box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] - 1, y, steps=5)
        page.mouse.up()
        expect(page.locator("#strength .value")).to_have_value("150 %")

    def paint():
        open_brush(page, "source")
        drag(page, (0.1, 0.15), (0.3, 0.2))
        page.click("#brush .done")

    for change, words in (
        (pull, "--strength 1.5"),
        (lambda: page.dblclick("#strength label"), ".cube --match"),
        (lambda: slide(page, "gamma", 7), "--gamma-f 128"),
        (paint, "--source-mask"),
        (lambda: page.click("[data-palette=sepia]"), "sepia"),
        (lambda: page.set_input_files("#source input", as_file("b.png", SMALL[1])), "b.png"),
    ):
        change()
        solved(page, words)
        states.append(command(page).text_content())
    for earlier in states[-2::-1]:
        page.keyboard.press("Control+z")
        expect(command(page)).to_have_text(earlier)
    expect(page.locator("#gamma input[type=range]")).to_have_value("12")
    for later in states[1:]:
        page.click("#redo")
        expect(command(page)).to_have_text(later)
    expect(page.locator("#redo")).to_be_disabled()


def test_holding_a_key_or_the_picture_shows_the_original(page):
    solved(page)
    before = page.locator(".layer.old")
    page.locator(".view").hover(position={"x": 500, "y": 200})
    for press, release in (
        (lambda: page.keyboard.down("o"), lambda: page.keyboard.up("o")),
        (page.mouse.down, page.mouse.up),
    ):
        press()
        expect(before).to_have_css("clip-path", "none")
        release()
        expect(before).not_to_have_css("clip-path", "none")


def test_a_download_has_the_chosen_format_size_and_quality_and_no_location(
    page, photos, tmp_path, monkeypatch
):
    exif = Image.Exif()
    exif[ExifTags.Base.Artist], exif[ExifTags.IFD.GPSInfo] = (
        "Me",
        {ExifTags.GPS.GPSLatitudeRef: "N"},
    )
    Image.fromarray(SMALL[0]).resize((1200, 800)).save(tmp_path / "cat.jpg", exif=exif)
    add(page, tmp_path / "cat.jpg", photos[1])
    solved(page, "cat.jpg")
    with Image.open(download(page, "Download full size", tmp_path)) as plain:
        assert plain.getexif().get_ifd(ExifTags.IFD.GPSInfo)
    page.get_by_label("Format and size").click()
    for name, value in {"suffix": ".webp", "size": "1080", "quality": "70"}.items():
        page.select_option(f"#saving [name={name}]", value)
    page.get_by_label("Remove location").check()
    solved(page, ".webp --quality 70 --size 1080 --no-location")
    saved = download(page, "Download at 1080 px as WebP", tmp_path / "page")
    with Image.open(saved) as image:
        assert (image.format, image.size) == ("WEBP", (1080, 720))
        assert image.getexif()[ExifTags.Base.Artist] == "Me"
        assert not image.getexif().get_ifd(ExifTags.IFD.GPSInfo)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "night.jpg").write_bytes(photos[1].read_bytes())
    assert main(arguments(page)) == 0
    assert saved.read_bytes() == (tmp_path / saved.name).read_bytes()
    page.set_input_files("#source input", as_file("next.png", SMALL[0]))
    solved(page, "next.png")
    assert download(page, "Download full size", tmp_path).suffix == ".png"
    expect(command(page)).to_contain_text(".png --no-location")


def test_a_gif_stays_one_and_a_look_comes_in_three_forms_with_a_warning_of_a_mask(page, tmp_path):
    Image.fromarray(SMALL[0]).save(tmp_path / "cat.gif")
    page.click("[data-palette=autumn]")
    page.set_input_files("#source input", tmp_path / "cat.gif")
    solved(page, "cat.gif")
    with Image.open(download(page, "Download full size", tmp_path)) as image:
        assert image.format == "GIF"
    for kind, suffix in {"Resolve": ".cube", "Lightroom": ".xmp", "darktable": ".png"}.items():
        path = save_look(page, kind, tmp_path)
        applied = colorot.Look.load(path).apply(colorot.Picture.load(tmp_path / "cat.gif"))
        assert path.suffix == suffix and abs(applied.pixels - shown(page)).mean() < 6
    expect(page.locator("#looks .warning")).to_be_empty()
    open_brush(page, "source")
    drag(page, (0.1, 0.15), (0.3, 0.2))
    page.click("#brush .done")
    page.get_by_role("button", name="Save look").click()
    expect(page.get_by_text("A look holds no mask")).to_be_visible()


def test_a_saved_look_gives_the_picture_that_was_saved(page, tmp_path):
    add_small(page)
    slide(page, "strength", 0.5)
    solved(page, "--strength 0.5")
    before = shown(page)
    whole, cube = (save_look(page, kind, tmp_path) for kind in ("colorot look", ".cube"))
    for path, strength, tolerance in (cube, "100 %", 1), (whole, "50 %", 0):
        page.set_input_files("#target input", path)
        solved(page, f"colorot apply {path.name}")
        expect(page.locator("#strength .value")).to_have_value(strength)
        assert abs(shown(page) - before).mean() <= tolerance


def test_a_drop_lands_where_the_page_says_and_names_what_it_leaves_out(page, tmp_path):
    a, b, c, d = paths = [tmp_path / f"{name}.png" for name in "abcd"]
    for path in paths:
        Image.fromarray(SMALL[0]).save(path)
    (tmp_path / "film.mp4").write_bytes(b"frames")
    read_sign = """[document.querySelector("#landing:not([hidden]) b")?.textContent ?? "",
        [...document.querySelectorAll(".over")].map((card) => card.id)]"""
    for dropped, words, cards, names in (
        ([a], "as your photo", ["source"], ["a.png", ""]),
        ([b], "as the reference", ["target"], ["a.png", "b.png"]),
        ([c], "as your photo", ["source"], ["c.png", "b.png"]),
        ([*paths, tmp_path / "film.mp4"], "as your photo", ["source"], ["1 of 4: a.png", "b.png"]),
    ):
        for _ in range(20):  # a stray pointer event can hide the sign until the next dragover
            drag_files(page, ".stage", *dropped, kinds=["dragEnter", "dragOver"])
            sign, marked = page.evaluate(read_sign)
            if sign:
                break
        assert (words in sign, marked) == (True, cards)
        drag_files(page, ".stage", *dropped)
        expect(page.locator(".picker .name")).to_have_text(names)
        expect(page.locator("#landing")).to_be_hidden()
    expect(notice(page)).to_have_text("film.mp4: left out, since a clip cannot be part of a shoot.")
    clear_work(page)
    drag_files(page, ".stage", c, d)
    expect(page.locator(".picker .name")).to_have_text(["c.png", "d.png"])
    page.click("#source .remove")
    # The sign hides the empty page's hint, so this drop falls on another element than the drag.
    drag_files(page, "#result .hint .add", a)
    expect(page.locator(".picker .name")).to_have_text(["a.png", "d.png"])


def test_a_slip_bad_files_and_a_look_at_the_references_mask_change_nothing(page):
    add_small(page)
    page.click("[data-palette=sepia]")
    solved(page, "sepia")
    same = command(page).text_content()
    page.evaluate("addEventListener('dragstart', (event) => (window.drag = event))")
    page.hover("#source .drop")
    page.mouse.down()
    page.mouse.move(400, 400, steps=3)
    page.mouse.up()
    assert page.evaluate("drag.defaultPrevented")
    open_brush(page, "target")
    page.click("#brush .done")
    expect(page.locator("[data-palette=sepia]")).to_have_attribute("aria-pressed", "true")
    hold(page, "recolor")
    with page.expect_request("**/studio/recolor"):
        page.set_input_files("#source input", as_file("x.png", b"no"))
    page.set_input_files("#source input", as_file("y.png", b"no"))
    for name in "xy":
        expect(notice(page)).to_contain_text(f"{name}.png: not a picture")
    solved(page, same)


def test_no_random_step_loses_work_that_it_did_not_ask_to_remove(page, desktop):
    blank = page.context.new_page()
    blank.goto(f"{desktop.url}/studio/scripts/state.js")
    script = Path(__file__).with_name("random_steps.js").read_text("utf-8")
    found = blank.evaluate(script, {"html": page.inner_html("#studio"), "seed": 7, "count": 1000})
    blank.close()
    assert found["lost"] == [], found["steps"]
    assert len(found["steps"]) == 13


def test_a_dropped_folder_is_a_shoot(page, tmp_path):
    (folder := tmp_path / "shoot/more").mkdir(parents=True)
    for path in folder.parent / "a.png", folder / "b.png":
        Image.fromarray(SMALL[0]).save(path)
    for other in ".DS_Store", "a.xmp", "notes.txt":
        (folder.parent / other).write_text("no photo")
    (tmp_path / "empty").mkdir()
    drag_files(page, ".stage", tmp_path / "empty")
    expect(notice(page)).to_contain_text("no photo in that folder")
    drag_files(page, ".stage", folder.parent)
    expect(notice(page)).to_have_text("Only the folder's photos were added, and not notes.txt.")
    expect(page.locator("#shoot .strip button")).to_have_count(2)
    page.click("[data-palette=autumn]")
    solved(page, "a.png --palette autumn")
    with zipfile.ZipFile(download(page, "Download all", tmp_path)) as archive:
        assert archive.namelist() == ["a.png", "b.png"]


def test_a_file_that_is_deleted_before_its_upload_is_named(visit, desktop, tmp_path):
    page = visit(desktop.url, may_lose_connection=True)
    add_small(page)
    Image.fromarray(SMALL[1]).save(tmp_path / "gone.png")
    page.context.set_offline(True)
    page.set_input_files("#source input", tmp_path / "gone.png")
    expect(status(page)).to_contain_text("No connection")
    (tmp_path / "gone.png").unlink()
    page.context.set_offline(False)
    expect(notice(page)).to_contain_text("gone.png: the browser cannot read")
    solved(page, "cat.png")
    page.reload()
    solved(page, "cat.png")


def test_a_slow_upload_shows_its_progress(page):
    page.click("[data-palette=autumn]")
    solved(page, "autumn")
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    slow = {"offline": False, "latency": 0, "downloadThroughput": -1, "uploadThroughput": 50_000}
    session.send("Network.emulateNetworkConditions", slow)
    noise = np.random.default_rng(0).integers(0, 256, (600, 600, 3), np.uint8)
    page.set_input_files("#source input", as_file("big.tif", noise))  # which gets no small copy
    page.wait_for_function("document.querySelector('.wait progress').value > 0")
    assert page.inner_text(".stage").startswith("Uploading big.tif")
    expect(status(page)).to_contain_text("Uploading…")
    expect(page.get_by_role("button", name="Add your photo")).to_be_hidden()
    session.send("Network.emulateNetworkConditions", slow | {"uploadThroughput": -1})
    solved(page, "big.tif")
