"""What a photographer expects: a quick preview, taps, typed values, arrow keys and named looks."""

import zipfile

import numpy as np
from page_steps import (
    SMALL,
    add,
    add_small,
    as_file,
    command,
    download,
    drag,
    notice,
    open_brush,
    save_look,
    shown,
    slide,
    solved,
    status,
    tap,
)
from PIL import ExifTags, Image
from playwright.sync_api import expect
from skimage import data

from benchmarks import serving
from colorot import Picture
from colorot.ui.hosting.limits import DESKTOP
from colorot.ui.hosting.workers import Job
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.quick import preview_small_copy
from colorot.ui.studio import Studio
from colorot.vision.model import loader


def test_a_large_photo_is_recolored_during_its_upload_and_saved_from_the_original(page, tmp_path):
    grain = np.random.default_rng(0).integers(0, 30, (1600, 2400, 3), np.uint8)
    (exif := Image.Exif())[ExifTags.Base.Orientation] = 6
    pixels = Image.fromarray(data.chelsea() // 4 * 3).resize((2400, 1600)) + grain
    Image.fromarray(pixels).save(tmp_path / "big.jpg", quality=95, exif=exif)
    page.click("[data-palette=blue-hour]")
    solved(page, "blue-hour")
    held = []
    page.route("**/upload", lambda route: held.append(route), times=1)  # the original goes first
    page.set_input_files("#source input", tmp_path / "big.jpg")
    expect(page.locator("#source .name")).to_have_text("big.jpg")
    expect(page.locator(".divider")).to_be_visible()
    expect(status(page)).to_contain_text("Uploading")
    quick, before = shown(page), shown(page, "#result .before")
    assert quick.shape[0] > quick.shape[1] and abs(quick - before).mean() > 10
    held[0].continue_()
    solved(page, "big.jpg")
    expect(page.locator("#source .size")).to_have_text("1600 × 2400")
    assert abs(shown(page).mean(axis=(0, 1)) - quick.mean(axis=(0, 1))).max() < 10
    saved = Picture.load(download(page, "Download full size", tmp_path))
    assert saved.pixels.shape == (2400, 1600, 3)


def test_the_quick_preview_does_not_ask_for_the_vision_model(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    asked = []
    monkeypatch.setattr(loader, "weights", lambda: asked.append("weights"))
    sent = serving.recipe({"name": "astronaut.png"}, {"name": "rocket.jpg"})
    sent |= {"match": "auto", "controls": {"keep_skin": 1}}
    preview_small_copy(Studio(DESKTOP), Recipe.parse(sent), sent, Job())
    assert asked == []


def test_a_tap_is_one_point_alt_subtracts_and_a_face_outside_the_mask_still_counts(page):
    add(page, as_file("a.png", data.astronaut()[::2, ::2]), as_file("b.png", SMALL[1]))
    solved(page, "a.png")
    open_brush(page, "source")
    tap(page, 0.3, 0.75)
    solved(page, "--source-mask")
    page.keyboard.down("Alt")
    tap(page, 0.44, 0.24)
    page.keyboard.up("Alt")
    page.get_by_label("Subtract").check()
    with page.expect_request(
        lambda asked: (
            asked.url.endswith("/recolor") and len(asked.post_data_json["source"]["strokes"]) == 3
        )
    ) as asked:
        tap(page, 0.9, 0.1)
    strokes = asked.value.post_data_json["source"]["strokes"]
    assert [(each["selects"], len(each["points"])) for each in strokes] == [
        (True, 1),
        (False, 1),
        (False, 1),
    ]
    solved(page, "--source-mask")
    tint = shown(page, "#result .tint")[..., 3]
    assert tint[192, 77] > 60 > 6 > tint[61, 113]
    colors = shown(page, "#result .tint")[tint > 60, :3]
    assert np.ptp(colors, axis=0).max() > 150  # no photo can have the color of both stripes
    expect(page.locator("#skin [type=range]")).to_be_enabled()


def test_values_can_be_typed_and_a_double_click_resets_them(page):
    solved(page)
    field = page.get_by_label("Strength, in percent")
    for typed, value in (
        ("35", "35 %"),
        ("much", "35 %"),
        ("900 %", "150 %"),
        ("", "100 %"),
        ("40", "40 %"),
    ):
        field.fill(typed)
        field.press("Enter")
        expect(field).to_have_value(value)
    page.locator("#gamma .value").fill("128")
    page.keyboard.press("Enter")
    solved(page, "--strength 0.4 --match auto --gamma-f 128")
    page.keyboard.down("o")
    expect(page.locator(".layer.old")).to_have_css("clip-path", "none")
    page.keyboard.up("o")
    for name in "strength", "gamma":
        page.dblclick(f"#{name} [type=range]", position={"x": 20, "y": 4})
    expect(field).to_have_value("100 %")
    expect(page.locator("#gamma [type=range]")).to_have_value("12")
    solved(page, ".cube' --match auto")
    expect(command(page)).not_to_contain_text("--gamma-f")


def test_arrows_move_through_a_shoot_and_a_photo_keeps_its_own_strength(page, tmp_path):
    add(page, [as_file(f"{name}.png", SMALL[0]) for name in "abc"], as_file("night.png", SMALL[1]))
    solved(page, " a.png")
    page.locator(".stage").focus()
    page.keyboard.press("ArrowRight")
    solved(page, " b.png")
    page.get_by_label("Strength for this photo only").check()
    slide(page, "strength", 0)
    solved(page, "--strength 0 ")
    page.locator("#shoot").get_by_title("b.png").click()
    for key, name in (
        ("ArrowRight", "c"),
        ("ArrowRight", "c"),
        ("ArrowLeft", "b"),
        ("ArrowLeft", "a"),
    ):
        page.keyboard.press(key)
        expect(page.locator("#shoot").get_by_title(f"{name}.png")).to_be_focused()
        expect(page.locator("#strength .value")).to_have_value("0 %" if name == "b" else "100 %")
    solved(page, " a.png")
    with zipfile.ZipFile(download(page, "Download all", tmp_path)) as archive:
        photos = [np.asarray(Image.open(archive.open(f"{name}.png"))) for name in "abc"]
    assert [np.array_equal(each, SMALL[0]) for each in photos] == [False, True, False]


def test_an_earlier_result_leaves_the_rest_of_the_shoot_alone_and_its_caption_is_its_own(page):
    names = "holiday-by-the-sea-1", "holiday-by-the-sea-2"
    add(page, [as_file(f"{name}.png", SMALL[0]) for name in names], as_file("night.png", SMALL[1]))
    solved(page, names[0])
    second = page.locator("#shoot .tile").last
    second.click()
    solved(page, names[1])
    open_brush(page, "source")
    drag(page, (0.1, 0.15), (0.3, 0.2))
    page.click("#brush .done")
    page.get_by_label("Strength for this photo only").check()
    slide(page, "strength", 0.3)
    solved(page, "--source-mask source-mask.png --strength 0.3")
    captions = page.locator("#history .caption")
    told_apart = f"{names[1]}, masked", f"{names[1]}, whole", names[0]
    expect(captions).to_have_text([f"night, {words}" for words in told_apart])
    assert captions.evaluate_all("(all) => all.every((one) => one.scrollWidth <= one.clientWidth)")
    for is_after_other_work in False, True:
        if is_after_other_work:
            page.set_input_files("#source input", as_file("other.png", SMALL[0]))
        captions.last.click()
        solved(page, names[0])
        second.click()
        solved(page, "--source-mask source-mask.png --strength 0.3")


def test_download_all_names_the_photos_that_got_another_match(page, tmp_path):
    add(page, [as_file(f"{name}.png", SMALL[0]) for name in "ab"], as_file("night.png", SMALL[1]))
    solved(page, " a.png")
    page.locator("[data-match=scene]").evaluate("(tile) => tile.onclick()")  # which is grayed out
    solved(page, "--match scene")
    download(page, "Download all", tmp_path)
    expect(notice(page)).to_have_text(
        "“Same scene” could not be used for a.png, b.png, which got “All colors”."
    )


def test_a_bad_file_can_be_removed_from_a_shoot(page):
    files = [as_file("a.png", SMALL[0]), as_file("x.png", b"no"), as_file("y.png", b"no")]
    add(page, [*files, as_file("b.png", SMALL[0])], as_file("night.png", SMALL[1]))
    bad = page.locator("#shoot .tile.failed")
    for left, remove in (2, "#source .remove"), (1, ".unreadable button"):
        expect(bad).to_have_count(left)
        bad.first.click()
        expect(page.locator(".unreadable")).to_contain_text("not a picture")
        expect(status(page)).to_contain_text("not a picture")
        expect(page.get_by_role("button", name="Download all")).to_be_enabled()
        page.click(remove)
    expect(page.locator("#shoot .caption")).to_have_text(["a.png", "b.png"])
    solved(page, " b.png")
    expect(page.locator("#actions .note")).to_be_empty()


def test_a_look_is_saved_under_its_name(page, tmp_path):
    solved(page)
    assert save_look(page, "Lightroom", tmp_path).name == "Neon night.xmp"
    page.get_by_role("button", name="Save look").click()
    page.get_by_label("Name", exact=True).press_sequentially("Café fifty 50% #1/2")
    saved = download(page, "Lightroom", tmp_path)
    assert saved.name == "Café fifty 50_ _1_2.xmp"
    assert ">Café fifty 50% #1/2<" in saved.read_text("utf-8")
    assert page.evaluate("document.fullscreenElement") is None  # its F was no shortcut
    page.click("[data-palette=sepia]")
    solved(page, "--lut Sepia.cube")


def test_a_downloads_note_does_not_outlast_its_photo(page):
    def answer(route):
        route.fulfill(json={"notes": ["cat.webp: the HDR gain map is dropped"], "done": True})

    def replace_photo(name):
        page.set_input_files("#source input", as_file(name, SMALL[0]))
        expect(command(page)).to_contain_text(name)

    add_small(page)
    page.route("**/studio/download", answer, times=1)
    page.click(".save[data-kind=picture]")
    expect(notice(page)).to_contain_text("gain map")
    replace_photo("second.png")
    expect(notice(page)).to_be_hidden()
    held = []
    page.route("**/studio/download", lambda route: held.append(route), times=1)
    page.click(".save[data-kind=picture]")
    replace_photo("third.png")
    answer(held[0])  # the download ends after the photo was replaced
    expect(notice(page)).to_contain_text("gain map")
    expect(notice(page)).to_be_hidden()
