import pytest
from PIL import Image
from playwright.sync_api import expect
from skimage import data

from benchmarks import serving

expect.set_options(timeout=60_000)  # a server's first start compiles


@pytest.fixture(scope="session")
def desktop():
    with serving.server() as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture(scope="module")
def chromium():
    if serving.CHROMIUM is None:
        pytest.skip("browser tests need Chromium on PATH")
    with serving.browser() as browser:
        yield browser


@pytest.fixture
def visit(chromium):
    """Opens pages, and fails the test if one logs an error or asks another site for anything."""
    faults, contexts = [], []

    def open_page(url, width=1440, height=800, may_lose_connection=False, **options):
        contexts.append(
            chromium.new_context(viewport={"width": width, "height": height}, **options)
        )
        page = contexts[-1].new_page()
        own = ("/".join(url.split("/")[:3]), "data:", "blob:")
        page.on(
            "console",
            lambda line: (
                line.type == "error"
                and not (may_lose_connection and "net::ERR" in line.text)
                and faults.append((line.text, line.location))
            ),
        )
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda request: request.url.startswith(own) or faults.append(request.url)
        )
        page.goto(url)
        page.frames[-1].wait_for_selector("body.ready")
        return page

    yield open_page
    found = faults[:]
    for context in contexts:
        context.close()
    assert found == []


@pytest.fixture
def page(visit, desktop):
    return visit(desktop.url)


@pytest.fixture(scope="session")
def photos(tmp_path_factory):
    """A source larger than a preview, and a target."""
    folder = tmp_path_factory.mktemp("photos")
    Image.fromarray(data.chelsea()).resize((1500, 1000)).save(folder / "cat.png", compress_level=1)
    Image.fromarray(data.rocket()).save(folder / "night.jpg")
    return folder / "cat.png", folder / "night.jpg"
