"""A 1080p clip through a saved look, against ffmpeg's `lut3d` with the same encoder settings."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks import report
from benchmarks.datasets import photo_pairs
from benchmarks.pictures import PHOTO
from benchmarks.report import Row, Target
from benchmarks.timing import PeakMemory, median_ratio, take_turns
from colorot.files.clips.writing import ENCODERS

FRAMES, GROWTH = 300, 10
FFMPEG = "ffmpeg", "-nostdin", "-v", "error", "-y"
COLOROT = sys.executable, "-m", "colorot"


def run(data: Path, out: Path, quick: bool) -> None:
    frames, target = 30 if quick else FRAMES, photo_pairs(data)[0].target.resolve()
    with TemporaryDirectory() as folder:
        call = partial(subprocess.run, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        pan = f"scale=2880:-2,format=yuv420p,loop={frames}:1,crop=1920:1080:2*n:2*n"
        photo = (data / "photos" / PHOTO).resolve()
        call(
            [
                *FFMPEG,
                "-i",
                photo,
                "-vf",
                pan,
                "-frames",
                str(frames),
                "-preset",
                "veryfast",
                "a.mp4",
            ]
        )
        transfer = [*COLOROT, "transfer", "--target", target, "-o", "b.mp4", "--force"]
        call([*COLOROT, "transfer", "a.mp4", "--target", target, "--lut", "a.cube"])
        settings = [
            word for key, value in ENCODERS["libx264"].items() for word in (f"-{key}", value)
        ]
        commands = {
            "peer": [
                *FFMPEG,
                "-i",
                "a.mp4",
                "-vf",
                "lut3d=a.cube,format=yuv420p",
                *settings,
                "b.mp4",
            ],
            "`colorot apply`": [*COLOROT, "apply", "a.cube", "a.mp4", "-o", "b.mp4", "--force"],
            "`colorot transfer`, with its match": [*transfer, "a.mp4"],
        }
        peer, *ours = take_turns([partial(call, each) for each in commands.values()], 1)
        rows = [
            Row(case, median(times), "s", median(peer), median_ratio(times, peer), Target(most=1))
            for case, times in zip(list(commands)[1:], ours, strict=True)
        ]
        report.compare(f"{frames} frames of 1080p", rows, peer="ffmpeg")
        call(
            [
                *FFMPEG,
                "-i",
                "a.mp4",
                "-frames",
                "90",
                "-vf",
                "scale=1280:720",
                "-preset",
                "veryfast",
                "short.mp4",
            ]
        )
        call(
            [*FFMPEG, "-stream_loop", str(GROWTH - 1), "-i", "short.mp4", "-c", "copy", "long.mp4"]
        )
        short, long = (_gigabytes([*transfer, name], folder) for name in ("short.mp4", "long.mp4"))
        row = Row(f"{GROWTH} times as long", long, "GB", short, target=Target(most=1.1))
        report.compare("Peak memory at 720p", [row], peer="90 frames")


def _gigabytes(command: list[str | Path], folder: str) -> float:
    with (
        subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process,
        PeakMemory(process.pid) as peak,
    ):
        if process.wait():
            raise RuntimeError("colorot transfer failed")
    return peak.gigabytes
