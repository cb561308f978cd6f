"""Nothing is lost."""

import numpy as np
from page_steps import add, command, download, drag, open_brush, shown, slide, solved, status
from playwright.sync_api import expect

from benchmarks import serving

KEPT_FILES = """async () => {
    const [{ name }] = await indexedDB.databases();
    const answer = (ask) => new Promise((done) => (ask.onsuccess = () => done(ask.result)));
    const store = (await answer(indexedDB.open(name))).transaction("kept").objectStore("kept");
    return (await answer(store.getAll())).filter((value) => value instanceof Blob).length;
}"""


def begin_work(page, photos):
    add(page, *photos)
    solved(page)
    open_brush(page, "source")
    drag(page, (0.1, 0.15), (0.3, 0.2))
    page.click("#brush .done")
    slide(page, "gamma", 9)
    slide(page, "strength", 0.7)
    solved(page, "--source-mask source-mask.png --strength 0.7 --gamma-f 512")
    return shown(page)


def test_a_reload_keeps_all_until_it_is_cleared_or_a_day_old(page, photos):
    before = begin_work(page, photos)
    page.reload()
    solved(page, "--source-mask source-mask.png --strength 0.7 --gamma-f 512")
    assert np.array_equal(shown(page), before)
    expect(page.locator("#strength input[type=range]")).to_have_value("0.7")
    assert page.evaluate(KEPT_FILES) == 2
    page.click("[data-palette=autumn]")
    solved(page, "autumn")
    same = command(page).text_content()
    page.reload()
    solved(page, same)
    expect(page.locator("#target .drop img")).to_be_visible()
    page.click("#forget")
    expect(page.get_by_text("One photo is enough")).to_be_visible()
    assert page.evaluate(KEPT_FILES) == 0
    add(page, *photos)
    solved(page)
    page.add_init_script("const now = Date.now; Date.now = () => now() + 25 * 3600e3")
    page.reload()
    page.wait_for_selector("body.ready")
    expect(page.get_by_text("One photo is enough")).to_be_visible()
    assert page.evaluate(KEPT_FILES) == 0


def test_going_offline_and_a_restart_lose_nothing(visit, photos, tmp_path):
    port = serving.free_port()
    with serving.server(port=port) as server:
        page = visit(server.url, may_lose_connection=True)
        before = begin_work(page, photos)
        page.evaluate("window.isSamePage = true")
        page.context.set_offline(True)
        slide(page, "strength", 0.2)
        expect(status(page)).to_contain_text("No connection")
        page.wait_for_timeout(4000)
        page.context.set_offline(False)
        solved(page, "--strength 0.2")
    slide(page, "strength", 0.7)
    expect(status(page)).to_contain_text("No connection")
    with serving.server(port=port):
        solved(page, "--strength 0.7")
        assert np.array_equal(shown(page), before)
        assert download(page, "Download full size", tmp_path).stat().st_size > 10**5
        assert page.evaluate("window.isSamePage")
        assert not "".join(page.locator(".failed, .toast-body").all_text_contents())
