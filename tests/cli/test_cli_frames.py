"""`--follow` on folders of numbered pictures, and against an original."""

from pathlib import Path

import av
import numpy as np
import pytest
from picture_checks import delta_e
from PIL import Image
from skimage import data

from colorot.cli import main

STEADY = [data.astronaut()[16 * k : 16 * k + 256 : 2, :384:2] for k in range(11)]
LINE = "transfer frames --match scene --points 64 --follow -o out --target"


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    """The names have no leading zeros, so that 10.png sorts before 2.png."""
    monkeypatch.chdir(tmp_path)
    for name, fading in ("frames", (0.005, 0.015, 0.03)), ("originals", (0, 0, 0)):
        Path(name).mkdir()
        for k, frame in enumerate(STEADY):
            pixels = np.rint(frame * (1 - k * np.array(fading))).astype(np.uint8)
            Image.fromarray(pixels).save(f"{name}/{k}.png")


def worst_error(frames=STEADY):
    return max(
        delta_e(np.asarray(Image.open(f"out/{k}.png")), each) for k, each in enumerate(frames)
    )


@pytest.mark.parametrize("target", ["frames/0.png", "originals"])
def test_frames_come_out_steady_also_after_a_break(target, capsys):
    assert main([*LINE.split(), target]) == 0
    names = [line.partition(":")[0] for line in capsys.readouterr().out.splitlines()]
    assert names == [str(Path(f"out/{k}.png")) for k in range(11)]
    Path("out/10.png").unlink()
    assert main([*LINE.split(), target]) == 0
    assert worst_error() < 1.5


def test_a_short_shot_finds_its_own_view_in_a_larger_clip():
    """The first shot is too short for the frames that stand for the whole clip."""
    shots = [data.coffee()[:256, :384]] + [data.astronaut()[:256, :384]] * 33
    with av.open("original.mp4", "w") as clip:
        options = {"crf": "8", "preset": "ultrafast", "g": "1"}
        video = clip.add_stream("libx264", 24, options, width=384, height=256)
        for frame in shots:
            clip.mux(video.encode(av.VideoFrame.from_ndarray(frame.copy(), "rgb24")))
        clip.mux(video.encode())
    small = [np.asarray(Image.fromarray(frame).reduce(3)) for frame in shots]
    for k, frame in enumerate(small):
        cast = (1, 0.9, 0.7) if k == 0 else (0.7, 0.9, 1)
        Image.fromarray(np.rint(frame * cast).astype(np.uint8)).save(f"frames/{k}.png")
    assert main([*LINE.split(), "original.mp4"]) == 0
    assert worst_error(small[:3]) < 2


def test_a_frame_of_another_size_is_named_before_anything_is_written(capsys):
    Image.fromarray(data.coffee()).save("frames/7.png")
    assert main([*LINE.split(), "originals"]) != 0
    assert f"192 x 128, but {Path('frames/7.png')} is 600 x 400" in capsys.readouterr().err
    assert not Path("out").exists()
