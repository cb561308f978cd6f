"""Flags for matches, sets, palettes and clips, as released. Added to, and never changed."""

import json
from pathlib import Path

import av
import httpx
import numpy as np
import pytest
from gradio_client import Client, handle_file
from PIL import Image
from skimage import data

import colorot
from benchmarks import serving
from colorot.cli import main

PERSON, CUP = data.astronaut()[::2, ::2], data.coffee()[::4, ::4]
PALETTES = (
    "golden-hour teal-orange blue-hour faded-film autumn pastel forest neon-night sepia black-white"
)


@pytest.fixture(autouse=True)
def photos(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edits").mkdir()
    for name, pixels in {"a": PERSON, "b": CUP, "edits/a": PERSON // 2}.items():
        Image.fromarray(pixels).save(f"{name}.png")


def run(line):
    assert main(line.split()) == 0


def read(path):
    return colorot.Picture.load(path).pixels


def frames(path):
    with av.open(path) as clip:
        return np.array([frame.to_ndarray(format="rgb24") for frame in clip.decode(video=0)])


@pytest.mark.parametrize("name", PALETTES.split())
def test_palettes_keep_their_names(name):
    run(f"transfer b.png --palette {name} --points 64 -o out.png")
    assert abs(read("out.png").astype(int) - CUP).mean() > 5


@pytest.mark.parametrize(
    ("flags", "target", "options"),
    [
        ("--target edits --match scene", PERSON // 2, {"match": "scene"}),
        ("--target edits/a.png --match content", PERSON // 2, {"match": "content"}),
        ("--target b.png --match palette --keep-skin 0.5", CUP, {"keep_skin": 0.5}),
        ("--target b.png --target a.png", [CUP, PERSON], {}),
        ("--palette #264653,#e9c46a", ["#264653", "#e9c46a"], {}),
    ],
    ids=["scene", "content", "skin", "targets", "swatches"],
)
def test_flags_mean_the_librarys_arguments(flags, target, options):
    run(f"transfer a.png {flags} --points 128 -o out.png")
    expected = colorot.transfer(PERSON, target, points=128, **options)
    np.testing.assert_array_equal(read("out.png"), expected)


def test_one_look_for_a_set_as_a_table_alone_and_applied():
    run("transfer a.png b.png --target edits/a.png --together --points 128 -o set")
    look = colorot.fit([PERSON, CUP], PERSON // 2, points=128)
    np.testing.assert_array_equal(read("set/b.png"), look.apply(CUP))
    run("transfer a.png --target b.png --points 128 --lut a.cube --lut-size 17")
    assert "LUT_3D_SIZE 17" in Path("a.cube").read_text()
    run("apply a.cube a.png --keep-lightness 0.5 --keep-skin 1 -o out.png")
    expected = colorot.Look.load("a.cube").apply(PERSON, smooth=0, keep_lightness=0.5, keep_skin=1)
    np.testing.assert_array_equal(read("out.png"), expected)


@pytest.mark.parametrize("suffix", [".mp4", ".m4v", ".mov", ".mkv", ".webm"])
def test_a_clip_takes_and_lends_colors(suffix):
    with av.open("a.mp4", "w") as clip:
        stream = clip.add_stream("libx264", 24, width=64, height=64)
        for start in range(6):
            clip.mux(
                stream.encode(av.VideoFrame.from_ndarray(PERSON[::2, start::2][:64, :64].copy()))
            )
        clip.mux(stream.encode())
    run(f"transfer a.mp4 --target b.png --points 64 --lut a.cube -o first{suffix}")
    run(f"apply a.cube a.mp4 -o second{suffix}")
    run("transfer b.png --target a.mp4 --points 64 -o lent.png")
    for found in frames(f"first{suffix}"), frames(f"second{suffix}"):
        assert found.shape == (6, 64, 64, 3)
        assert found.mean(axis=(0, 1, 2)) == pytest.approx(CUP.mean(axis=(0, 1)), abs=10)
    assert read("lent.png").mean() == pytest.approx(frames("a.mp4").mean(), abs=10)


def test_check_lists_the_back_ends(capsys):
    run("check")
    printed = capsys.readouterr().out
    assert all(name in printed for name in ("cpu", "torch", "keops"))


def test_the_route_takes_match_and_skin_by_name_and_by_place(tmp_path):
    files = handle_file("a.png"), handle_file("edits/a.png")
    by_place = 1, 1, 0, "l2sq", 4096, 2, 1.5, 128, "scene", 1
    with serving.server() as server:
        client = Client(server.url, verbose=False, download_files=tmp_path, analytics_enabled=False)
        answers = [
            client.predict(*files, points=128, match="scene", keep_skin=1, api_name="/transfer"),
            client.predict(*files, *by_place, api_name="/transfer"),
        ]
        client.close()
    expected = colorot.transfer(PERSON, PERSON // 2, points=128, match="scene", keep_skin=1)
    for path, _ in answers:
        np.testing.assert_array_equal(read(path), expected)


def test_the_route_takes_plain_http_with_the_released_values():
    with serving.server() as server, httpx.Client(base_url=server.url, timeout=120) as http:
        photos = [("files", (name, Path(name).read_bytes())) for name in ("a.png", "b.png")]
        paths = http.post("/gradio_api/upload", files=photos[:1]).json()
        paths += http.post("/gradio_api/upload", files=photos[1:]).json()
        files = [{"path": path, "meta": {"_type": "gradio.FileData"}} for path in paths]
        values = [*files, 1, 1, 0, "l2sq", 4096, 2, 1.5, 128, "palette", 0]
        event = http.post("/gradio_api/call/transfer", json={"data": values}).json()["event_id"]
        answer = http.get(f"/gradio_api/call/transfer/{event}").text.rpartition("data: ")[2]
    assert "optimum" in json.loads(answer)[1]
