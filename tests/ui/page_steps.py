"""What a visitor does on the page."""

import base64
import io
import re
import shlex

import numpy as np
from PIL import Image
from playwright.sync_api import expect
from skimage import data

SMALL = data.chelsea()[::2, ::2], data.rocket()[::3, ::3]
WORK = "--source-mask source-mask.png --strength 0.7 --match auto --gamma-f 512"
KEPT = """async () => {
    const [{ name }] = await indexedDB.databases();
    const answer = (ask) => new Promise((done) => (ask.onsuccess = () => done(ask.result)));
    const database = await answer(indexedDB.open(name));
    const all = await answer(database.transaction("kept").objectStore("kept").getAll());
    database.close();
    const files = all.filter((value) => value instanceof Blob).length;
    return { files, record: all.find((value) => !(value instanceof Blob)) ?? null };
}"""


def add_small(page):
    add(page, as_file("cat.png", SMALL[0]), as_file("night.png", SMALL[1]))
    solved(page, "cat.png --target night.png")


def add(page, source, target):
    page.set_input_files("#target input", target)
    page.set_input_files("#source input", source)


def as_file(name, content):
    if isinstance(content, np.ndarray):
        Image.fromarray(content).save(buffer := io.BytesIO(), "PNG")
        content = buffer.getvalue()
    return {"name": name, "mimeType": "", "buffer": content}


def drag_files(page, selector, *paths, kinds=("dragEnter", "dragOver", "drop")):
    """From outside the browser, to the middle of an element."""
    box, session = page.locator(selector).bounding_box(), page.context.new_cdp_session(page)
    place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    dragged = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in kinds:
        session.send("Input.dispatchDragEvent", place | {"type": kind, "data": dragged})


def hold(page, route):
    """Keep the next such request from the server. The list gets it, to continue or to answer."""
    held = []
    page.route(f"**/studio/{route}", lambda request: held.append(request), times=1)
    return held


def clear_work(page):
    page.once("dialog", lambda question: question.accept())
    page.click("#forget")


def status(page):
    return page.locator("#actions .status")


def notice(page):
    return page.locator("#notice p")


def solved(page, words=""):
    """`words` are in the command for the result that is waited for."""
    if words:
        expect(command(page)).to_contain_text(words)
    expect(status(page)).to_contain_text("Done")


def slide(page, name, value):
    if not page.locator(f"#{name}").is_visible():
        page.click("#more-toggle")
    page.locator(f"#{name} input[type=range]").fill(str(value))


def type_in(page, name, text):
    field = page.locator(f"#{name} .value")
    field.fill(str(text))
    field.press("Enter")


def shown(page, selector="#result .after"):
    return decoded(page.get_attribute(selector, "src"))


def decoded(url):
    content = base64.b64decode(url.partition(",")[2])
    return np.asarray(Image.open(io.BytesIO(content))).astype(float)


def drag(page, start, end):
    """Between two places on the picture, given as shares of it."""
    box = page.locator("#result .after").bounding_box()
    places = [(box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)]
    page.mouse.move(*places[0])
    page.mouse.down()
    page.mouse.move(*places[1], steps=4)
    page.mouse.up()


def tap(page, x, y):
    box = page.locator("#result .after").bounding_box()
    page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])


def open_brush(page, role):
    page.click(f"#{role} .mask")
    expect(page.locator("#brush")).to_be_visible()


def begin_work(page):
    add_small(page)
    open_brush(page, "source")
    drag(page, (0.1, 0.15), (0.3, 0.2))
    page.click("#brush .done")
    slide(page, "gamma", 9)
    slide(page, "strength", 0.7)
    solved(page, WORK)
    return shown(page)


def choose_match(page, name):
    page.click(f"[data-match={name}]")
    expect(page.locator(f"[data-match={name}]")).to_have_attribute("aria-pressed", "true")
    solved(page)


def all_thumbnails(page):
    """The palettes' tiles come after the matches'."""
    face = page.locator("[data-palette] .face").first
    expect(face).to_have_attribute("style", re.compile("data:image"))


def save_look(page, kind, folder):
    page.get_by_role("button", name="Save look").click()
    return download(page, kind, folder)


def download_mask(page, role, folder):
    page.get_by_label("Format and size").click()
    return download(page, f"{role}-mask.png", folder)


def download(page, button, folder):
    with page.expect_download(timeout=90_000) as started:
        page.get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def command(page):
    return page.locator("#command code")


def arguments(page):
    return shlex.split(command(page).text_content())[1:]
