"""Choosing by eye, inspecting, masks and shoots."""

import re
import zipfile

import numpy as np
import pytest
from page_steps import (
    add,
    all_thumbnails,
    arguments,
    as_file,
    choose_match,
    command,
    download,
    download_mask,
    drag,
    open_brush,
    shown,
    slide,
    solved,
)
from PIL import Image
from playwright.sync_api import expect
from scipy.ndimage import gaussian_filter
from skimage import data

import colorot
from benchmarks.dng import write_dng
from colorot import Picture
from colorot.cli import main
from colorot.vision.feathering import feathered

CLOSEUP_IN_PLACE = """() => {
    const [view, whole, close] = [".view", ".before", ".old .close"]
        .map((selector) => document.querySelector(selector).getBoundingClientRect());
    const edges = [close.left - whole.left, close.top - whole.top, close.right - whole.left,
        close.bottom - whole.top].map((edge) => Math.round(edge * devicePixelRatio));
    const isDecoded = [...document.querySelectorAll(".close")].every((image) => image.complete);
    return isDecoded && Math.abs(close.left - view.left) <= 1 && edges;
}"""


@pytest.mark.thumbnails
def test_one_photo_is_enough_and_an_earlier_result_comes_back(page, photos, tmp_path):
    page.set_input_files("#source input", photos[0])
    expect(page.locator("[data-palette=black-white] .face")).to_have_attribute(
        "style", re.compile("data:image")
    )
    expect(page.locator(".example").first).to_be_hidden()
    page.click("[data-palette=black-white]")
    slide(page, "gamma", 8)
    solved(page, "--gamma-f 256")
    gray, first = shown(page), download(page, "Download full size", tmp_path)
    assert np.ptp(gray, axis=2).max() <= 2
    page.click("[data-palette=autumn]")
    slide(page, "gamma", 10)
    solved(page, "--gamma-f 1024")
    assert download(page, "Download full size", tmp_path) != first
    page.locator("#history").get_by_title(
        re.compile("black white, cat, .*, whole, γ = 256")
    ).click()
    solved(page, "--gamma-f 256")
    expect(page.locator("#gamma input[type=range]")).to_have_value("8")
    assert np.array_equal(shown(page), gray)


@pytest.mark.parametrize("name", ["look.cube", "look.png", "look.xmp"])
def test_a_saved_look_is_a_reference(page, photos, tmp_path, name):
    colorot.fit(data.chelsea(), data.rocket(), points=64).save(tmp_path / name)
    if name.endswith(".xmp"):
        text = (tmp_path / name).read_text("utf-8")
        (tmp_path / name).write_text(
            text.replace("crs:RGBTable=", 'crs:Clarity2012="20" crs:RGBTable='), "utf-8"
        )
    add(page, photos[0], tmp_path / name)
    solved(page, f"apply {name} cat.png")
    assert ("only the table is used" in page.text_content("#target .note")) == name.endswith(".xmp")
    expect(page.locator("#matches")).to_be_hidden()
    expect(page.locator("#loaded-look")).to_have_text("The look “look” is loaded.")
    expect(page.locator("#target .size")).to_contain_text("Look loaded")
    expect(page.locator("#target .hint")).to_be_hidden()
    expected = colorot.Look.load(tmp_path / name).apply(Picture.load(photos[0]))
    assert np.array_equal(
        Picture.load(download(page, "Download full size", tmp_path)).pixels, expected.pixels
    )


def test_a_raw_file_comes_back_as_a_deep_tiff(page, photos, tmp_path):
    write_dng(tmp_path / "a.dng", data.coffee(), data.coffee())
    add(page, tmp_path / "a.dng", photos[1])
    solved(page, "a.dng")
    path = download(page, "Download full size", tmp_path)
    assert (path.suffix, Picture.load(path).pixels.dtype) == (".tif", np.uint16)


@pytest.mark.thumbnails
def test_auto_finds_a_shared_view_at_once_and_content_shows_its_regions(page):
    left, right, _ = data.stereo_motorcycle()
    assert (
        pictures_when_done(page, as_file("a.png", left // 2), as_file("b.png", right[:, 100:])) == 1
    )
    auto, scene = (page.locator(f"[data-match={name}] .face") for name in ("auto", "scene"))
    assert auto.evaluate("(face) => face.url") == scene.evaluate("(face) => face.url")
    expect(page.locator("#skin [type=range]")).to_be_disabled()
    page.set_input_files("#target input", as_file("c.png", right[:, ::-1]))
    solved(page, "c.png")
    choose_match(page, "content")
    expect(page.locator("#runs .which")).to_contain_text("Solve 1 of ")
    page.click(".show-regions")
    expect(page.locator(".regions img")).to_be_visible()


@pytest.mark.thumbnails
def test_skin_is_kept_at_once_when_there_is_a_face(page):
    assert (
        pictures_when_done(
            page, as_file("a.png", data.astronaut()), as_file("b.png", data.rocket())
        )
        == 1
    )
    assert 0.5 < float(page.input_value("#skin [type=range]")) <= 1
    expect(page.locator("[data-match=scene]")).to_be_disabled()
    choose_match(page, "palette")
    solved(page, "--keep-skin 1")
    protected = shown(page)
    page.click("[data-palette=sepia]")
    expect(page.locator("#skin .value")).to_have_value("0 %")
    page.click(".tile.reference")
    solved(page, "--keep-skin 1")
    slide(page, "skin", 0)
    expect(command(page)).to_have_text(re.compile(r"\.cube$"))
    is_blue = np.diff(data.astronaut()[..., ::2].astype(int))[..., 0] > 20
    change = abs(shown(page) - protected).max(axis=2)
    assert change[90:160, 195:255].mean() > 10 > 2 > change[is_blue].mean()


def pictures_when_done(page, source, target):
    """How many different ones the page calls done, from adding two photos until it rests."""
    solved(page)
    page.set_input_files("#target input", target)
    page.evaluate("""() => {
        window.done = new Set();
        const [status, code, after] = ["#actions .status", "#command code", "#result .after"]
            .map((selector) => document.querySelector(selector));
        const isDone = () => /^Done/.test(status.textContent) && / a.png/.test(code.textContent);
        new MutationObserver(() => isDone() && done.add(after.src))
            .observe(document.body, { subtree: true, childList: true, attributes: true });
    }""")
    page.set_input_files("#source input", source)
    solved(page, " a.png")
    all_thumbnails(page)
    return page.evaluate("done.size")


@pytest.mark.parametrize("density", [1, 2])
@pytest.mark.thumbnails
def test_at_100_percent_the_screen_shows_the_downloads_pixels(
    visit, desktop, photos, tmp_path, density
):
    page = visit(desktop.url, 1200, 560, device_scale_factor=density)
    add(page, *photos)
    solved(page, "cat.png --target night.jpg")
    page.get_by_role("slider", name="Before and after").press("Home")
    page.click(".zoom .level")
    expect(page.locator(".old .close")).to_be_visible()
    # An earlier close-up may still be on its way, so wait for the one that fills the view.
    page.locator(".stage").press("ArrowRight")
    left, top, right, bottom = page.wait_for_function(CLOSEUP_IN_PLACE).json_value()
    all_thumbnails(page)
    assert page.evaluate(CLOSEUP_IN_PLACE) == [
        left,
        top,
        right,
        bottom,
    ]  # the thumbnails move nothing
    assert left > (1500 - (right - left)) / 2 + 10
    result = Picture.load(download(page, "Download full size", tmp_path)).pixels
    part = np.s_[top:bottom, left:right]
    assert np.array_equal(shown(page, ".layer:not(.old) .close"), result[part])
    assert np.array_equal(shown(page, ".old .close"), Picture.load(photos[0]).pixels[part])
    box = page.locator(".old .close").bounding_box()
    page.screenshot(path=tmp_path / "screen.png")
    x, y = (round(density * box[name]) + 100 for name in "xy")
    screen = Picture.load(tmp_path / "screen.png").pixels[y : y + 50, x : x + 50, :3]
    assert np.array_equal(screen, result[part][100:150, 100:150])


def test_strokes_select_up_to_edges_and_the_result_follows_each(page, photos, tmp_path):
    horse = ~data.horse()
    noise = np.random.default_rng(0).integers(0, 12, (*horse.shape, 3))
    picture = (np.where(horse[..., None], [120, 60, 30], [150, 190, 230]) + noise).astype(np.uint8)
    picture[:, :70] = gaussian_filter(picture, (2, 2, 0))[:, :70]  # a feather needs a soft edge
    add(page, as_file("horse.png", picture), photos[1])
    solved(page)
    open_brush(page, "source")
    drag(page, (0.3, 0.42), (0.6, 0.42))
    expect(page.locator(".outline")).to_be_visible()
    solved(page, "--source-mask")
    change, tint = abs(shown(page) - shown(page, "#result .before")), shown(page, "#result .tint")
    assert change[horse].mean() > 10 > 2 > change[~horse].mean()
    assert tint[..., 3][horse].mean() > 60 > 6 > tint[..., 3][~horse].mean()
    page.get_by_label("Subtract").check()
    drag(page, (0.1, 0.1), (0.4, 0.1))
    drag(page, (0.3, 0.42), (0.6, 0.42))
    page.click("#undo")
    page.click("#brush .invert")
    page.keyboard.press("Escape")  # which loses no stroke
    solved(page, "--source-mask")
    with Image.open(download_mask(page, "source", tmp_path)) as mask:
        assert ((np.asarray(mask) > 127) == ~horse).mean() > 0.99
        sharp = np.asarray(mask)
    open_brush(page, "source")
    page.get_by_label("Feather", exact=True).fill("0.5")
    page.click("#brush .done")
    with Image.open(download_mask(page, "source", tmp_path)) as mask:
        assert np.array_equal(mask, feathered(picture, sharp, 0.5))
        assert (abs(np.asarray(mask, int) - sharp) > 10).sum() > 200
    open_brush(page, "target")
    expect(page.get_by_label("Add", exact=True)).to_be_checked()
    expect(page.locator(".inset")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("#brush")).to_be_hidden()


def test_a_shoot_keeps_the_reference_and_goes_on_past_a_bad_photo(
    page, photos, tmp_path, monkeypatch
):
    shoot = [
        as_file("bad.png", b"no"),
        as_file("a.png", data.astronaut()[::2, ::2]),
        as_file("b.png", data.astronaut()[::2, ::2][128:]),  # with no face
    ]
    add(page, shoot[:2], photos[1])
    solved(page, "a.png --target night.jpg")
    with page.expect_file_chooser() as asked:
        page.get_by_role("button", name="Add photos").click()
    asked.value.set_files(shoot[2])
    solved(page, "b.png --target night.jpg")
    expect(page.locator("#actions .primary:visible")).to_have_text(["Download all", ""])
    expect(page.locator("#actions .note")).to_contain_text("bad.png: not a picture")
    for is_together in False, True:
        page.get_by_label("One look for all" if is_together else "Match each photo").check()
        solved(page, "--together" * is_together)
        with zipfile.ZipFile(download(page, "Download all", tmp_path)) as archive:
            assert archive.namelist() == ["a.png", "b.png"]
            archive.extractall(tmp_path / "zip")
        whole, half = (Picture.load(tmp_path / "zip" / name).pixels for name in ("a.png", "b.png"))
        assert (abs(whole[128:].astype(int) - half).mean() < 1) == is_together
    same = command(page).text_content()
    page.locator("#shoot").get_by_title("a.png").click()
    solved(page, same)
    monkeypatch.chdir(tmp_path)
    for file in [*shoot, as_file("night.jpg", photos[1].read_bytes())]:
        (tmp_path / file["name"]).write_bytes(file["buffer"])
    assert main(arguments(page)) == 1
    assert np.array_equal(Picture.load("graded/a.png").pixels, whole)
    assert np.array_equal(Picture.load("graded/b.png").pixels, half)
