"""A clip on a desktop's page."""

import re
import time

import numpy as np
import pytest
from page_steps import (
    SMALL,
    arguments,
    as_file,
    command,
    download,
    hold,
    notice,
    save_look,
    shown,
    slide,
    solved,
)
from PIL import Image
from playwright.sync_api import expect

from colorot.cli import main

av = pytest.importorskip("av")


def write_clip(path, frames, size, options=None):
    """The cat, and then the rocket."""
    shots = [av.VideoFrame.from_image(Image.fromarray(each).resize(size)) for each in SMALL]
    shots = [shot.reformat(format="yuv420p") for shot in shots]
    with av.open(path, "w") as file:
        stream = file.add_stream("libx264", 10, {"preset": "ultrafast"} | (options or {}))
        stream.width, stream.height = size
        for number in range(frames):
            (frame := shots[2 * number // frames]).pts = number
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


def frames_of(path):
    with av.open(path) as file:
        return np.array([frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)])


def assert_same_clip(one, other):
    """Now and then, x264 encodes the very same frames a little differently."""
    assert abs(frames_of(one).astype(int) - frames_of(other)).mean() < 1


def test_scrub_try_a_look_and_download_what_the_command_makes(page, tmp_path, monkeypatch):
    original = frames_of(write_clip(tmp_path / "a.mov", 10, (160, 96)))
    page.set_input_files(
        "#source input", as_file("cut.mov", (tmp_path / "a.mov").read_bytes()[:99])
    )
    expect(notice(page)).to_have_text(re.compile("^cut.mov: "))
    page.set_input_files("#source input", tmp_path / "a.mov")
    page.click("[data-palette=teal-orange]")
    slide(page, "strength", 0.8)
    solved(page, "a.mov --palette teal-orange")
    expect(page.locator("#source .mask")).to_be_hidden()
    chart = page.inner_html("#convergence .chart")
    (tmp_path / "page").mkdir()
    graded = frames_of(saved := download(page, "Download the clip", tmp_path / "page"))
    for moment, number in (0.1, 1), (0.9, 9):
        page.get_by_label("Frame").fill(str(moment))
        expect(page.locator("#scrub")).to_contain_text(f"0:00.{number} of 0:01.0")
        solved(page)
        assert abs(shown(page, "#result .before") - original[number]).mean() < 4
        assert (
            abs(shown(page) - graded[number]).mean()
            < 5
            < abs(shown(page) - original[number]).mean()
        )
    assert page.inner_html("#convergence .chart") == chart
    monkeypatch.chdir(tmp_path)
    assert main(arguments(page)) == 0
    assert_same_clip(saved.name, saved)
    page.set_input_files("#target input", look := save_look(page, ".cube", tmp_path / "page"))
    solved(page, f"apply '{look.name}' a.mov")
    saved = download(page, "Download the clip", tmp_path / "page")
    assert main(arguments(page)) == 0
    assert_same_clip(saved.name, saved)


def test_a_table_from_an_hdr_clip_is_the_commands(page, tmp_path, monkeypatch):
    tags = {"x264-params": "transfer=arib-std-b67:colorprim=bt2020:colormatrix=bt2020nc"}
    page.set_input_files("#source input", write_clip(tmp_path / "hlg.mp4", 2, (160, 96), tags))
    page.click("[data-palette=autumn]")
    solved(page, "hlg.mp4 --palette autumn")
    (tmp_path / "page").mkdir()
    saved = save_look(page, ".cube", tmp_path / "page")
    expect(notice(page)).to_contain_text("the clip's own HLG values")
    monkeypatch.chdir(tmp_path)
    assert main(arguments(page)) == 0
    assert saved.read_bytes() == (tmp_path / saved.name).read_bytes()


def test_a_clip_is_told_by_its_content_and_a_second_download_waits_its_turn(page, tmp_path):
    page.click("[data-palette=autumn]")
    page.set_input_files("#source input", as_file("old.mpg", b"\0\0\1\xba" + bytes(99)))
    expect(notice(page)).to_contain_text("old.mpg: MPEG-PS clips are not read")
    content = write_clip(tmp_path / "a.ts", 4, (160, 96)).read_bytes()
    held, saved = hold(page, "clip"), []
    for name in "a.ts", "b.unknown":
        page.set_input_files("#source input", as_file(name, content))
        expect(command(page)).to_contain_text(name)
        page.get_by_role("button", name="Download the clip").click()
    expect(page.locator("#making")).to_contain_text("1 more to come")
    with page.expect_download(lambda each: saved.append(each) or len(saved) == 2):
        held[0].continue_()
    assert [each.suggested_filename[:2] for each in saved] == ["a-", "b-"]
    assert [len(frames_of(each.path())) for each in saved] == [4, 4]
    page.set_input_files("#source input", [as_file("c.png", SMALL[0]), as_file("d", content)])
    expect(page.locator("#actions .note")).to_have_text("d: a clip cannot be part of a shoot.")


def test_a_long_download_shows_progress_and_stop_leaves_no_file(page, desktop, tmp_path):
    page.set_input_files("#source input", write_clip(tmp_path / "long.mp4", 3000, (320, 180)))
    page.click("[data-palette=autumn]")
    solved(page, "long.mp4")
    downloads, earlier = [], set(desktop.files())
    page.once("download", downloads.append)
    page.get_by_role("button", name="Download the clip").click()
    page.wait_for_function("document.querySelector('#making progress').value > 0.1")
    assert set(desktop.files()) - earlier
    page.locator("#making").get_by_role("button", name="Stop").click()
    expect(page.locator("#making")).to_be_hidden()
    deadline = time.monotonic() + 60
    while set(desktop.files()) - earlier:
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert not downloads
