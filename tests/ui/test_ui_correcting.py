"""The sliders, the pins and the exact color on the page."""

import re
import zipfile

import numpy as np
import pytest
from gradio_client import Client, handle_file
from page_steps import (
    SMALL,
    add,
    add_small,
    arguments,
    as_file,
    command,
    download,
    download_mask,
    notice,
    open_brush,
    save_look,
    shown,
    solved,
    tap,
    type_in,
)
from PIL import Image
from playwright.sync_api import expect

from colorot import Picture, fit
from colorot.cli import main

RED, BLUE, GREEN = (192, 57, 43), (40, 80, 180), (60, 150, 70)
FLAG = np.repeat(np.array([[RED, BLUE]], np.uint8), 150, axis=1).repeat(200, axis=0)
FLAG += np.random.default_rng(0).integers(0, 3, FLAG.shape, np.uint8)
LEFT, RIGHT = np.s_[100, 70], np.s_[100, 230]


def open_corrections(page):
    if page.locator("#correct").is_hidden():
        page.click("#open-correct")


def test_a_pin_is_set_changed_removed_and_undone(page, tmp_path, monkeypatch):
    lawn = np.vstack([SMALL[1][:70, :200], np.full((70, 200, 3), GREEN, np.uint8)])
    add(page, as_file("flag.png", FLAG), as_file("lawn.png", lawn))
    solved(page, "flag.png --target lawn.png")
    plain, solves = shown(page), page.evaluate("document.querySelector('#convergence').innerHTML")
    expect(page.locator(".tag.right")).to_have_text("After")
    open_corrections(page)
    tap(page, 0.2, 0.3)
    solved(page, "--pin")
    assert shown(page)[LEFT] == pytest.approx(RED, abs=5)
    assert shown(page)[RIGHT] == pytest.approx(plain[RIGHT], abs=3)
    expect(page.locator(".reach")).to_be_visible()
    veil = shown(page, ".reach")[..., 3]
    assert veil[LEFT] < 5 < 150 < veil[RIGHT]

    page.click("#pin .take")
    sampler = page.locator(".sampler img")
    sampler.click(position={"x": 20, "y": sampler.bounding_box()["height"] - 10})
    solved(page, "=#3")
    assert shown(page)[LEFT] == pytest.approx(GREEN, abs=6)
    for typed in "rgb(255 215 0)", "yelow":
        page.fill("#pin [type=text]", typed)
        page.keyboard.press("Enter")
    expect(notice(page)).to_contain_text("“yelow” is no color")
    solved(page, "=#ffd700")
    page.click("#pin .remove")
    expect(command(page)).not_to_contain_text("--pin")
    page.click("#undo")
    solved(page, "=#ffd700")
    type_in(page, "exposure", "-0,5")
    solved(page, "--exposure -0.5")
    expect(page.locator(".tag.right")).to_have_text("After, corrected by 1 slider and 1 pin")
    assert page.evaluate("document.querySelector('#convergence').innerHTML") == solves

    monkeypatch.chdir(tmp_path)
    for name, pixels in {"flag.png": FLAG, "lawn.png": lawn}.items():
        Image.fromarray(pixels).save(name)
    (tmp_path / "page").mkdir()
    saved = download(page, "Download full size", tmp_path / "page")
    assert main(arguments(page)) == 0
    np.testing.assert_array_equal(*(Picture.load(each).pixels for each in (saved, saved.name)))

    before, whole = shown(page), save_look(page, "colorot look", tmp_path)
    page.click("#correct .reset")
    page.set_input_files("#target input", whole)
    solved(page, "colorot apply")
    expect(page.locator("#exposure .value")).to_have_value("-0.50")
    expect(page.locator("#correct .swatch")).to_have_attribute("title", re.compile("#ffd700"))
    page.reload()
    solved(page, "colorot apply")
    np.testing.assert_array_equal(shown(page), before)


def test_a_keyboard_sets_a_pin(page):
    add(page, as_file("flag.png", FLAG), as_file("night.png", SMALL[1]))
    solved(page, "flag.png --target night.png")
    open_corrections(page)
    page.locator(".add-pin").press("Enter")
    for key in *["ArrowRight"] * 5, "Enter":
        page.keyboard.press(key)
    solved(page, "--pin")
    assert shown(page)[RIGHT] == pytest.approx(BLUE, abs=5)
    for key in "Tab", "Enter", "Enter":
        page.keyboard.press(key)
    expect(command(page)).to_contain_text(re.compile("--pin '#.{6}=#"))
    page.keyboard.press("Escape")
    expect(page.locator(".reach")).to_be_hidden()
    expect(page.locator(".add-pin")).to_be_focused()


def test_one_photo_of_a_shoot_has_its_own_corrections(page, tmp_path):
    add(page, [as_file(f"{k}.png", SMALL[0]) for k in "ab"], as_file("night.png", SMALL[1]))
    solved(page, "a.png --target night.png")
    open_corrections(page)
    type_in(page, "saturation", -100)
    page.check("#correct .own input")
    type_in(page, "exposure", 1)
    solved(page, "--exposure 1 --saturation -1")
    with zipfile.ZipFile(download(page, "Download all", tmp_path)) as archive:
        own, other = (np.asarray(Image.open(archive.open(f"{k}.png")), float) for k in "ab")
    assert own.mean() > 1.2 * other.mean()
    assert max(np.ptp(each, axis=2).max() for each in (own, other)) <= 2


def test_a_selection_gets_an_exact_color(page, tmp_path):
    add_small(page)
    open_brush(page, "source")
    expect(page.locator("#exact")).to_be_hidden()
    tap(page, 0.5, 0.5)
    page.fill("#exact-text", "0057B8")
    page.keyboard.press("Enter")
    page.click("#brush .done")
    solved(page, "--palette 0057b8")
    mask = np.asarray(Image.open(download_mask(page, "source", tmp_path))) > 250
    assert np.median(shown(page)[mask], axis=0) == pytest.approx((0, 87, 184), abs=6)


def test_the_route_takes_corrections(desktop, photos, tmp_path):
    client = Client(desktop.url, verbose=False, download_files=tmp_path, analytics_enabled=False)
    fixes = {"shadows": 0.4, "pins": [["#a07850", "navy"], ["#202020", None]]}
    path, _ = client.predict(*map(handle_file, photos), points=64, **fixes, api_name="/transfer")
    client.close()
    source, target = map(Picture.load, photos)
    expected = fit(source, target, points=64).adjusted(**fixes).apply(source)
    np.testing.assert_array_equal(Picture.load(path).pixels, expected.pixels)
