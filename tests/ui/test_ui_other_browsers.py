"""The main path in Firefox and WebKit."""

import io
import time

import httpx
import numpy as np
import pytest
from page_steps import SMALL, decoded
from PIL import Image
from web_drivers import firefox, webkit

CANNOT_KEEP = "cannot keep your work"
# WebKit's driver has no folder for downloads, so there the link is followed by the test.
NOTE_LINKS = (
    """void (HTMLAnchorElement.prototype.click = function () { window.link = this.href })"""
)


def part(selector):
    return f"document.querySelector('{selector}')"


def solved(driver, words):
    driver.wait_for(
        f"{part('#command code')}?.textContent.includes('{words}')"
        f" && {part('#actions .status')}.textContent.startsWith('Done')"
    )
    return decoded(driver.value(f"{part('#result .after')}.src"))


def downloaded(driver, folder, is_saved):
    if not is_saved:
        driver.value(NOTE_LINKS)
    driver.click(".save[data-kind=picture]")
    if not is_saved:
        return httpx.get(driver.wait_for("window.link")).content
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        for path in folder.glob("cat-night-*.png"):
            if b"IEND" in (content := path.read_bytes())[-8:]:
                return content
        time.sleep(0.1)
    raise TimeoutError("nothing was downloaded")


@pytest.mark.tools
@pytest.mark.parametrize("browser", [firefox, webkit])
def test_add_compare_mask_download_and_reload(desktop, tmp_path, browser):
    with browser(tmp_path) as driver:
        driver.send("Navigate", url=desktop.url)
        solved(driver, "motorcycle_left.png")
        for role, name, pixels in zip(("source", "target"), ("cat", "night"), SMALL, strict=True):
            Image.fromarray(pixels).save(tmp_path / f"{name}.png")
            driver.type(f"#{role} input", tmp_path / f"{name}.png")
            if browser is webkit and role == "source":
                driver.wait_for(f"{part('#notice p')}.textContent.includes('{CANNOT_KEEP}')")
        whole = solved(driver, "cat.png --target night.png")
        assert abs(whole - SMALL[0]).mean() > 10
        driver.drag(".view", (0, -60), (150, -60))
        assert int(driver.value(f"{part('.divider span')}.getAttribute('aria-valuenow')")) > 60
        driver.click("#source .mask")
        driver.drag(".view", (-150, -100), (-60, -90))
        driver.click("#brush [value=erase]")
        driver.drag(".view", (60, 150), (200, 150))
        solved(driver, "--source-mask")
        assert driver.wait_for(f"{part('#result .tint')}.naturalWidth") == SMALL[0].shape[1]
        driver.click("#brush .done")
        masked = solved(driver, "--source-mask")
        with Image.open(io.BytesIO(downloaded(driver, tmp_path, browser is firefox))) as image:
            assert abs(masked - image).mean() < 3
            assert 0.01 < (np.asarray(image) != SMALL[0]).any(axis=2).mean() < 0.99
        is_private = CANNOT_KEEP in driver.value(f"{part('#kept')}.textContent")
        assert is_private == (browser is webkit)
        assert driver.value(f"{part('#notice p')}.textContent") == ""  # it is said once
        driver.send("Refresh")
        again = solved(driver, "motorcycle_left.png" if is_private else "--source-mask")
        assert is_private or np.array_equal(again, masked)
