"""The examples in the README and the manual run as they are written."""

import re
import shlex
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import data

from colorot.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    split = filter(None, (shlex.split(line, comments=True) for line in lines))
    return [w for w in split if w[0] == "ffmpeg" or (w[0] == "colorot" and w[1] != "serve")]


def by_name(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def photos(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("holiday").mkdir()
    for name, pixels in {
        "photo.jpg": data.chelsea(),
        "sunset.jpg": data.rocket(),
        "other-camera.jpg": data.chelsea()[:, 40:] // 2,
        "mask.png": data.chelsea()[..., 0] > 128,
        "holiday/a.jpg": data.coffee(),
        "holiday/b.jpg": data.astronaut(),
    }.items():
        Image.fromarray(pixels[:300, :400]).save(name)


# The hosting page's examples need a server, and run with the page's tests.
@by_name([page for page in PAGES if blocks(page, "python") and page.name != "hosting.md"])
def test_python_examples_run_and_save_their_look(page):
    exec("\n".join(blocks(page, "python")), {})
    assert [*Path().glob("*.cube"), *Path().glob("*.colorot")]


@by_name([page for page in PAGES if commands(page)])
def test_shell_examples_write_their_results(page):
    for words in commands(page):
        if "clip.mp4" in words:
            ffmpeg("-y", "-loop", "1", "-i", "photo.jpg", "-t", "0.2", "clip.mp4")
        if words[0] == "colorot":
            assert main(words[1:]) == 0
            written = [name for flag, name in pairwise(words) if flag in ("-o", "--lut")]
            assert {Path(name).exists() for name in written} == {True}
            continue
        ffmpeg(*words[1:])
        last = ffmpeg("-i", words[-1], "-f", "rawvideo", "-pix_fmt", "rgb24", "-")[-3 * 300 * 400 :]
        graded = np.frombuffer(last, np.uint8).reshape(-1, 3).mean(axis=0)
        assert graded == pytest.approx(data.rocket()[:300, :400].mean(axis=(0, 1)), abs=15)


@pytest.mark.parametrize("number", [0, 1], ids=["lut3d", "haldclut"])
def test_the_recipes_for_ffmpeg_read_an_untagged_hd_clip_as_players_do(number):
    nodes = np.indices((4, 4, 4)).reshape(3, -1).T[:, ::-1]
    Image.fromarray(np.uint8(85 * nodes).reshape(8, 8, 3)).save("film.png")
    np.savetxt("film.cube", nodes / 3, header="LUT_3D_SIZE 4", comments="")
    Image.new("RGB", (1280, 16), red := (200, 40, 40)).save("red.png")
    untagged = "scale=out_color_matrix=bt709,format=yuv420p,setparams=colorspace=unknown"
    ffmpeg("-i", "red.png", "-vf", untagged, "clip.mp4")
    words = [each for each in commands(ROOT / "docs/looks.md") if each[0] == "ffmpeg"][number]
    ffmpeg(*words[1:])
    found = ffmpeg("-i", words[-1], "-f", "rawvideo", "-pix_fmt", "rgb24", "-")[:3]
    assert list(found) == pytest.approx(red, abs=4)


@by_name(PAGES)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        if name.startswith("https://"):
            continue
        linked = page.parent / (name or page.name)
        assert linked.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in {each.lower().replace("`", "").replace(" ", "-") for each in titles}


def ffmpeg(*arguments):
    if shutil.which("ffmpeg") is None:
        pytest.skip("needs ffmpeg on PATH")
    return subprocess.run(
        ["ffmpeg", "-nostdin", *arguments], capture_output=True, check=True
    ).stdout
