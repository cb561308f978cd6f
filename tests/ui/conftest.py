import pytest
from page_steps import clear_work
from PIL import Image
from playwright.sync_api import expect
from skimage import data

from benchmarks import serving

expect.set_options(timeout=60_000)  # a server's first start compiles
# Fifteen thumbnails follow each picture, and take longer than most tests. So the page is told that
# there are none, unless the test is marked.
WITHOUT_THUMBNAILS = """const ask = fetch;
window.fetch = async (url, ...others) => /studio.(matches|palettes)$/.test(url)
    ? new Response('{"done": true}\\n') : ask(url, ...others);"""


@pytest.fixture(scope="module")
def chromium():
    if serving.CHROMIUM is None:
        pytest.skip("browser tests need Chromium on PATH")
    with serving.browser() as browser:
        yield browser


def open_page(
    chromium,
    faults,
    url,
    width=1440,
    height=800,
    may_lose_connection=False,
    thumbnails=False,
    **options,
):
    """`faults` gets each error that the page logs, and all that it asks another site for."""
    page = chromium.new_context(viewport={"width": width, "height": height}, **options).new_page()
    if not thumbnails:
        page.context.add_init_script(WITHOUT_THUMBNAILS)
    own = ("/".join(url.split("/")[:3]), "data:", "blob:")

    def note(line):
        if line.type == "error" and not (may_lose_connection and "net::ERR" in line.text):
            faults.append((line.text, line.location))

    page.on("console", note)
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.goto(url)
    page.frames[-1].wait_for_selector("body.ready")
    return page


@pytest.fixture
def visit(chromium, request):
    """Opens pages for one test alone."""
    faults, pages, thumbnails = [], [], bool(request.node.get_closest_marker("thumbnails"))

    def open_own(*arguments, **options):
        pages.append(open_page(chromium, faults, *arguments, thumbnails=thumbnails, **options))
        return pages[-1]

    yield open_own
    found = faults[:]
    for page in pages:
        page.context.close()
    assert found == []


@pytest.fixture
def own_page(visit, desktop):
    return visit(desktop.url)


@pytest.fixture(scope="module")
def shared(chromium, desktop):
    faults = []
    return open_page(chromium, faults, desktop.url), faults


@pytest.fixture
def page(request):
    """A file's tests share it, since opening one takes longer than most of them do."""
    if request.node.get_closest_marker("thumbnails"):
        yield request.getfixturevalue("own_page")
        return
    page, faults = request.getfixturevalue("shared")
    yield page
    found = faults[:]
    faults.clear()
    page.keyboard.press("Escape")
    page.evaluate("document.fullscreenElement && document.exitFullscreen()")
    clear_work(page)
    page.evaluate("scrollTo(0, 0)")
    assert found == []


@pytest.fixture(scope="session")
def photos(tmp_path_factory):
    """A source larger than a preview, and a target."""
    folder = tmp_path_factory.mktemp("photos")
    Image.fromarray(data.chelsea()).resize((1500, 1000)).save(folder / "cat.png", compress_level=1)
    Image.fromarray(data.rocket()).save(folder / "night.jpg")
    return folder / "cat.png", folder / "night.jpg"
