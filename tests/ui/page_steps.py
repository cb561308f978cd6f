"""What a visitor does on the page."""

import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect


def add(page, source, target):
    page.set_input_files("#target input", target)
    page.set_input_files("#source input", source)


def solved(page):
    expect(page.locator("#result .status")).to_contain_text("optimum")


def slide(page, name, value):
    page.locator(f"#{name} input[type=range]").fill(str(value))


def shown(page, selector="#result .after"):
    content = base64.b64decode(page.get_attribute(selector, "src").partition(",")[2])
    return np.asarray(Image.open(io.BytesIO(content))).astype(float)


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def command(page):
    return page.locator("#command code")
