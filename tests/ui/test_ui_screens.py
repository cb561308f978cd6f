"""Laptops, phones, a host's frame, keyboards and screen readers."""

import pytest
from page_steps import SMALL, add, all_thumbnails, as_file, hold, notice, open_brush, slide, solved
from playwright.sync_api import expect
from skimage import data

Axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe

PORTRAIT = data.astronaut()[:, 60:400]
CLIPPED = """() => [...document.querySelectorAll("#studio :is(button, label, h2, p, b, .value)")]
    .filter((each) => each.offsetParent && each.clientWidth && !each.closest(".strip"))
    .filter((each) => each.scrollWidth > each.clientWidth + 1
        || (!each.closest(".palettes") && each.getBoundingClientRect().right > innerWidth))
    .map((each) => each.textContent)"""
# As on a Space, the frame is made as high as its content, again and again.
HOST = """<meta name="viewport" content="width=device-width"><body style="margin: 0">
<iframe src="/" style="width: 100%; border: 0" height="900"></iframe><script>
const frame = document.querySelector("iframe");
setInterval(() => {
  const end = frame.contentDocument.querySelector(".small-print")?.getBoundingClientRect().bottom;
  if (end) frame.height = end + 40;
}, 50);
</script>"""


@pytest.mark.parametrize("size", [(1440, 760), (1280, 720)])
def test_a_laptop_shows_the_result_the_chart_and_the_solvers_settings(visit, desktop, size):
    page = visit(desktop.url, *size)
    solved(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    for part in (
        "#target",
        "#workspace",
        "#adjust",
        "#convergence",
        "#gamma",
        "#q",
        "#p",
    ):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_the_picture_gets_most_of_the_window_side_by_side_and_the_full_screen(page):
    page.set_viewport_size({"width": 1440, "height": 900})
    solved(page)
    before, after = page.locator("#result .before"), page.locator("#result .after")
    page.wait_for_function("document.querySelector('#result .after').width >= 0.6 * 1440")
    page.keyboard.press("y")
    page.wait_for_function("document.querySelector('#result .after').width < 500")
    left, right = before.bounding_box(), after.bounding_box()
    assert left["x"] + left["width"] <= right["x"] and left["width"] == right["width"] > 400
    expect(page.locator(".divider")).to_be_hidden()
    page.get_by_label("Side by side").click()
    page.get_by_label("Full screen").click()
    page.wait_for_function("document.fullscreenElement?.clientWidth === innerWidth")
    expect(page.locator(".layer:not(.old, .cover) .close")).to_be_visible()  # from the full size
    page.keyboard.press("f")
    page.wait_for_function("!document.fullscreenElement")


def test_a_phone_shows_the_result_first_and_large(visit, desktop):
    page = visit(desktop.url, 390, 844, has_touch=True, is_mobile=True)
    add(page, as_file("a.png", PORTRAIT), as_file("b.png", data.rocket()))
    solved(page, "a.png")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    picture = page.locator("#result .after").bounding_box()
    assert picture["height"] > 420
    first_screen = (
        ".stage",
        ".tile.add-reference",
        "[data-palette=golden-hour]",
        ".split",
        "#strength",
    )
    for part in first_screen:
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator("#command")).to_be_hidden()
    boxes = [each.bounding_box() for each in page.locator("#studio button:visible").all()]
    assert min(min(box["width"], box["height"]) for box in boxes) >= 44
    swipe = {"x": 300, "y": 400, "yDistance": -200, "gestureSourceType": "touch"}
    page.context.new_cdp_session(page).send("Input.synthesizeScrollGesture", swipe)
    expect(page.get_by_role("slider", name="Before and after")).to_have_attribute(
        "aria-valuenow", "35"
    )
    assert "click" not in page.inner_text("#studio")
    for scroll in 0, 700:
        page.evaluate(f"scrollTo(0, {scroll})")
        page.set_input_files("#target input", as_file(f"{scroll}.jpg", b"no"))
        expect(notice(page)).to_contain_text(f"{scroll}.jpg: not a picture")
        expect(notice(page)).to_be_in_viewport(ratio=1)
        page.get_by_label("Close the message").tap()
        expect(notice(page)).to_be_hidden()


def test_a_phone_shows_more_photos_and_work_and_on_its_side_the_main_buttons(visit, desktop):
    page = visit(desktop.url, 390, 844, has_touch=True, is_mobile=True)
    shoot = [as_file(f"{name}.png", PORTRAIT[::4, ::4]) for name in "abcdef"]
    add(page, shoot, as_file("night.png", SMALL[1]))
    solved(page, " a.png")
    strip = page.locator("#shoot .strip").bounding_box()
    tiles = [tile.bounding_box() for tile in page.locator("#shoot .tile").all()]
    assert any(20 < strip["x"] + strip["width"] - box["x"] < box["width"] - 20 for box in tiles)
    page.get_by_role("tab", name="Explore").tap()
    hold(page, "sweep")
    page.tap("#sweep .run")
    expect(page.locator("#sweep").get_by_text("Measuring…")).to_be_in_viewport()
    page.tap("#sweep .stop")
    expect(page.locator("#explore .status")).to_have_text("Stopped.")
    page.get_by_role("tab", name="Recolor").tap()
    page.get_by_label("Format and size").tap()
    for name, value in ("suffix", ".webp"), ("size", "1080"):  # which make the longest label
        page.select_option(f"#saving [name={name}]", value)
    page.keyboard.press("Escape")
    solved(page, "--size 1080")
    expect(page.locator(".split")).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 844, "height": 390})
    for scroll in 0, 400:
        page.evaluate(f"scrollTo(0, {scroll})")
        for part in ".stage", ".split":
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
    open_brush(page, "source")
    for part in ".stage", "#brush .done":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


@pytest.mark.thumbnails
def test_a_matchs_tile_shows_most_of_a_portraits_height(page):
    add(page, as_file("a.png", PORTRAIT[::4, ::4]), as_file("b.png", SMALL[1]))
    solved(page, " a.png")
    box, (height, width, _) = page.locator(".match .face").first.bounding_box(), PORTRAIT.shape
    assert box["height"] / (box["width"] * height / width) > 0.7


@pytest.mark.thumbnails
def test_on_a_small_phone_no_label_is_clipped_and_the_picture_stays_in_view(visit, desktop):
    page = visit(desktop.url, 360, 640, has_touch=True, is_mobile=True)
    add(
        page,
        [as_file(name, PORTRAIT[::2, ::2]) for name in ("a.png", "b.png")],
        as_file("c.png", SMALL[1]),
    )
    solved(page, "a.png")
    all_thumbnails(page)
    page.click("#more-toggle")
    sliders = page.locator("#studio [type=range]:visible").all()
    assert len(sliders) == 9
    for slider in sliders:
        slider.click(trial=True)  # which scrolls to it, and fails if it is covered
        expect(page.locator(".stage")).to_be_in_viewport(ratio=0.99)
    for opener in ".opener.looks", ".opener.options", "#source .mask":
        page.keyboard.press("Escape")
        page.click(opener)
        assert page.evaluate(CLIPPED) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("size", [(1440, 800), (390, 844)])
def test_in_a_growing_frame_the_result_and_the_brush_fit_the_screen(visit, desktop, size):
    page = visit(desktop.url, *size, screen={"width": size[0], "height": size[1] + 100})
    page.route("**/host", lambda route: route.fulfill(content_type="text/html", body=HOST))
    page.goto(f"{desktop.url}/host")
    app = page.wait_for_selector("iframe").content_frame()
    app.wait_for_selector("body.ready")
    add(app, as_file("a.png", PORTRAIT[:, :200]), as_file("b.png", data.rocket()))
    solved(app)
    open_brush(app, "source")
    for part in ".stage", "#brush":
        box = app.locator(part).bounding_box()
        assert -1 <= box["y"] < box["y"] + box["height"] <= size[1] + 1


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing(visit, desktop, scheme):
    page = visit(desktop.url, color_scheme=scheme)

    def check():
        found = Axe().run(page).response["violations"]
        assert [(each["id"], node["target"]) for each in found for node in each["nodes"]] == []

    solved(page)
    check()
    add(
        page,
        [as_file(name, PORTRAIT) for name in ("a.png", "b.png")],
        as_file("c.png", data.rocket()),
    )
    solved(page, "a.png")
    slide(page, "light", 0.5)
    page.click("#more-toggle")
    solved(page, "--keep-lightness")
    for menu in ".looks", ".options":
        page.click(f".opener{menu}")
        check()
    page.click("#paper")
    solved(page, "--smooth 0")
    check()
    open_brush(page, "source")
    check()
    page.get_by_role("tab", name="Explore").click()
    page.click("[data-question=methods]")
    expect(page.locator("#strip")).to_be_visible()
    page.click("#explore .stop")
    check()


def test_sliders_announce_their_value_and_the_divider_moves_by_key(page):
    solved(page)
    gamma = page.locator("#gamma input[type=range]")
    gamma.press("ArrowRight")
    expect(gamma).to_have_attribute("aria-valuetext", "8,192")
    expect(gamma).to_have_css("outline-style", "solid")
    divider = page.get_by_role("slider", name="Before and after")
    divider.press("ArrowRight")
    expect(divider).to_have_attribute("aria-valuenow", "40")
