"""Choosing by eye, inspecting, masks and shoots."""

import re
import zipfile

import numpy as np
import pytest
from page_steps import (
    add,
    arguments,
    as_file,
    command,
    download,
    drag,
    open_brush,
    shown,
    slide,
    solved,
    status,
)
from PIL import Image
from playwright.sync_api import expect
from skimage import data

import colorot
from colorot import Picture
from colorot.cli import main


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
    page.locator("#history").get_by_title("black white, cat, palette, whole, γ = 256").click()
    solved(page, "--gamma-f 256")
    expect(page.locator("#gamma input[type=range]")).to_have_value("8")
    assert np.array_equal(shown(page), gray)


@pytest.mark.parametrize("name", ["look.cube", "look.png", "look.xmp"])
def test_a_saved_look_is_a_reference(page, photos, tmp_path, name):
    colorot.fit(data.chelsea(), data.rocket(), points=64).save(tmp_path / name)
    add(page, photos[0], tmp_path / name)
    solved(page, f"apply {name} cat.png")
    expected = colorot.Look.load(tmp_path / name).apply(Picture.load(photos[0]))
    assert np.array_equal(
        Picture.load(download(page, "Download full size", tmp_path)).pixels, expected.pixels
    )


def test_a_raw_file_comes_back_as_a_deep_tiff(page, photos, tmp_path):
    pytest.importorskip("benchmarks.raw").write_dng(
        tmp_path / "a.dng", data.coffee(), data.coffee()
    )
    add(page, tmp_path / "a.dng", photos[1])
    solved(page, "a.dng")
    path = download(page, "Download full size", tmp_path)
    assert (path.suffix, Picture.load(path).pixels.dtype) == (".tif", np.uint16)


def test_a_shared_view_is_preselected_and_content_shows_its_regions(page):
    left, right, _ = data.stereo_motorcycle()
    add(page, as_file("a.png", left // 2), as_file("b.png", right[:, 100:]))
    solved(page, "--match scene")
    expect(page.locator("#skin")).to_be_hidden()
    page.click("[data-match=content]")
    solved(page, "--match content")
    assert page.locator("#convergence polyline.part").count() > 9
    page.click(".show-regions")
    expect(page.locator(".regions img")).to_be_visible()


def test_skin_is_protected_when_there_is_a_face(page):
    add(page, as_file("a.png", data.astronaut()), as_file("b.png", data.rocket()))
    solved(page, "--keep-skin 1")
    expect(page.locator("[data-match=scene]")).to_be_hidden()
    protected = shown(page)
    page.click("[data-palette=sepia]")
    expect(page.locator("#skin")).to_be_hidden()
    page.click(".tile.own")
    solved(page, "--keep-skin 1")
    page.get_by_label("Protect skin").uncheck()
    expect(command(page)).to_have_text(re.compile(r"\.cube$"))
    change = abs(shown(page) - protected).max(axis=2)
    assert change[90:160, 195:255].mean() > 10 > 1 > change[:, 400:].mean()


@pytest.mark.parametrize("density", [1, 2])
def test_at_100_percent_the_screen_shows_the_downloads_pixels(
    visit, desktop, photos, tmp_path, density
):
    page = visit(desktop.url, 1200, 520, device_scale_factor=density)
    add(page, *photos)
    solved(page)
    page.get_by_role("slider", name="Before and after").press("Home")
    page.click(".zoom .level")
    expect(page.locator(".old .close")).to_be_visible()
    centered = page.get_attribute(".old .close", "src")
    with page.expect_request("**/studio/closeup") as asked:
        page.locator(".stage").press("ArrowRight")
    left, top, right, bottom = asked.value.post_data_json["box"]
    expect(page.locator(".old .close")).not_to_have_attribute("src", centered)
    result = Picture.load(download(page, "Download full size", tmp_path)).pixels
    part = np.s_[top:bottom, left:right]
    assert np.array_equal(shown(page, ".layer:not(.old) .close"), result[part])
    assert np.array_equal(shown(page, ".old .close"), Picture.load(photos[0]).pixels[part])
    box = page.locator(".old .close").bounding_box()
    page.screenshot(path=tmp_path / "screen.png")
    x, y = (round(density * box[name]) + 100 for name in "xy")
    screen = Picture.load(tmp_path / "screen.png").pixels[y : y + 50, x : x + 50, :3]
    assert np.array_equal(screen, result[part][100:150, 100:150])


def test_strokes_select_up_to_edges_and_are_not_thrown_away_unasked(page, photos, tmp_path):
    horse = ~data.horse()
    noise = np.random.default_rng(0).integers(0, 12, (*horse.shape, 3))
    picture = (np.where(horse[..., None], [120, 60, 30], [150, 190, 230]) + noise).astype(np.uint8)
    add(page, as_file("horse.png", picture), photos[1])
    solved(page)
    open_brush(page, "source")
    drag(page, (0.3, 0.42), (0.6, 0.42))
    expect(page.locator(".outline")).to_be_visible()
    page.get_by_label("Not this").check()
    drag(page, (0.1, 0.1), (0.4, 0.1))
    drag(page, (0.3, 0.42), (0.6, 0.42))
    page.click("#brush .undo")
    page.click("#brush .invert")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Keep painting").click()
    expect(page.locator(".strokes polyline")).to_have_count(2)
    page.click("#brush .done")
    solved(page, "--source-mask")
    with Image.open(download(page, "source-mask.png", tmp_path)) as mask:
        assert ((np.asarray(mask) > 127) == ~horse).mean() > 0.99
    open_brush(page, "target")
    expect(page.get_by_label("This", exact=True)).to_be_checked()
    page.keyboard.press("Escape")
    expect(page.locator("#brush")).to_be_hidden()


def test_a_shoot_keeps_the_reference_and_goes_on_past_a_bad_photo(
    page, photos, tmp_path, monkeypatch
):
    shoot = [
        as_file("bad.png", b"no"),
        as_file("a.png", data.coffee()),
        as_file("b.png", data.coffee()[:200]),
    ]
    add(page, shoot, photos[1])
    solved(page, "a.png --target night.jpg")
    expect(page.locator("#actions .note")).to_contain_text("bad.png: not a picture")
    for is_together in False, True:
        page.get_by_label("One look for all" if is_together else "Each by itself").check()
        solved(page, "--together" * is_together)
        with zipfile.ZipFile(download(page, "Download all", tmp_path)) as archive:
            assert archive.namelist() == ["a.png", "b.png"]
            archive.extractall(tmp_path / "zip")
        whole, half = (Picture.load(tmp_path / "zip" / name).pixels for name in ("a.png", "b.png"))
        assert (abs(whole[:200].astype(int) - half).mean() < 1) == is_together
    monkeypatch.chdir(tmp_path)
    for file in [*shoot, as_file("night.jpg", photos[1].read_bytes())]:
        (tmp_path / file["name"]).write_bytes(file["buffer"])
    assert main(arguments(page)) == 1
    assert np.array_equal(Picture.load("graded/a.png").pixels, whole)


def test_a_clip_gets_the_command_that_grades_it(page):
    page.click("[data-palette=sepia]")
    page.set_input_files("#source input", as_file("my clip.MOV", b"frames"))
    expect(page.locator("#actions .note")).to_contain_text(
        "colorot transfer 'my clip.MOV' --palette sepia -o 'my clip-graded.mp4'"
    )
    expect(status(page)).to_be_empty()
