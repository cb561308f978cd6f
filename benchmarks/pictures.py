"""Large photos: the library against color-matcher, and the command at ten times the pixels."""

import math
import subprocess
import sys
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

import colorot
from benchmarks import report
from benchmarks.color_peers import color_matcher
from benchmarks.datasets import Rgb, large_photo, photo_pairs, read_rgb, read_small, second_shot
from benchmarks.report import Row, Target
from benchmarks.timing import PeakMemory, median_ratio, take_turns

GROWTH = 10  # in pixels
LIBRARY_ROUNDS, COMMAND_ROUNDS = 5, 3


def run(data: Path, out: Path, quick: bool) -> None:
    source, target = large_photo(data, out), photo_pairs(data)[0].target
    with Image.open(source) as file:
        photo = file.reduce(8) if quick else file.copy()
    _library(np.array(photo), read_rgb(target), 1 if quick else LIBRARY_ROUNDS)
    for pixels, scene_limit in (np.array(photo), Target(most=2)), (read_small(source), None):
        _matches(pixels, read_rgb(target), scene_limit, 1 if quick else LIBRARY_ROUNDS)
    with TemporaryDirectory() as folder:
        _command(photo, target, Path(folder), 1 if quick else COMMAND_ROUNDS)


def _library(source: Rgb, target: Rgb, rounds: int) -> None:
    look = colorot.fit(source, target)
    works = (
        lambda: color_matcher(source, target, "mkl"),
        lambda: colorot.transfer(source, target),
        lambda: look.apply(source),
    )
    peer, *ours = take_turns(works, rounds)
    targets = {"`colorot.transfer`": Target(most=0.25), "`look.apply`": Target(most=0.2)}
    report.compare(
        f"{_megapixels(source.shape[:2])}, array to array, median of {rounds} runs",
        [
            Row(case, median(times), "s", median(peer), median_ratio(times, peer), target)
            for (case, target), times in zip(targets.items(), ours, strict=True)
        ],
        peer="color-matcher, MKL",
    )
    pins = [("#4a7d2c", "#7d8a2e"), ("#c0392b", None)]
    correct = partial(look.adjusted, shadows=0.3, warmth=0.2, pins=pins)
    corrected = correct(exposure=0.5)
    # A corrected table is cached by its settings, so a first time needs settings of its own.
    exposures = count(0.501, 0.001)
    applies = {
        "the first time": lambda: correct(exposure=next(exposures)).apply(source),
        "again, with its table kept": lambda: corrected.apply(source),
    }
    plain, *others = take_turns((lambda: look.apply(source), *applies.values()), 3 * rounds)
    report.compare(
        "`apply` of a look with three sliders and two pins",
        [
            Row(
                case,
                median(times),
                "s",
                median(plain),
                median_ratio(times, plain),
                Target(most=1.1),
            )
            for case, times in zip(applies, others, strict=True)
        ],
        peer="the plain look",
    )


def _matches(source: Rgb, target: Rgb, scene_limit: Target | None, rounds: int) -> None:
    """Each match is timed beside the palette match on the same target."""
    cases = (second_shot(source), {"scene": scene_limit, "content": None}), (target, {"auto": None})
    rows = []
    for reference, limits in cases:
        transfer = partial(colorot.transfer, source, reference)
        works = [partial(transfer, match=match) for match in ("palette", *limits)]
        base, *others = take_turns(works, rounds)
        rows += [
            Row(match, median(times), "s", median(base), median_ratio(times, base), limit)
            for (match, limit), times in zip(limits.items(), others, strict=True)
        ]
    report.compare(f"The other matches at {_megapixels(source.shape[:2])}", rows, peer="palette")


def _command(photo: Image.Image, target: Path, folder: Path, rounds: int) -> None:
    small, large = (_Transfer(photo, growth, target, folder) for growth in (1, GROWTH))
    auto = _Transfer(photo, 1, target, folder, "--match", "auto")
    auto.run()
    # A soft mask of the photo's size that selects a little of every pixel, which is the slowest.
    ramp = Image.radial_gradient("L").point(lambda level: max(level, 1))
    ramp.resize(large.size).save(mask := folder / "mask.png", compress_level=1)
    masked = _Transfer(photo, GROWTH, target, folder, "--source-mask", str(mask))
    base, times, masked_times = take_turns((small.run, large.run, masked.run), rounds)
    ratio = median_ratio(times, base)
    report.compare(
        f"`colorot transfer`, JPEG to JPEG, median of {rounds} runs",
        [Row(large.name, median(times), "s", median(base), ratio, Target(most=11))],
        peer=small.name,
    )
    ratio = median_ratio(masked_times, times)
    report.compare(
        f"`--source-mask`, median of {rounds} runs",
        [Row(large.name, median(masked_times), "s", median(times), ratio, Target(most=2))],
        peer="without a mask",
    )
    report.compare(
        "Peak memory of the command",
        [
            Row(small.name, small.gigabytes, "GB"),
            Row(f"{small.name}, auto", auto.gigabytes, "GB", target=Target(most=0.7)),
            Row(large.name, large.gigabytes, "GB", target=Target(most=3)),
            Row(f"{large.name}, masked", masked.gigabytes, "GB", target=Target(most=3)),
        ],
    )


class _Transfer:
    """The command on a JPEG of `growth` times the photo's pixels."""

    def __init__(
        self, photo: Image.Image, growth: int, target: Path, folder: Path, *flags: str
    ) -> None:
        size = tuple(round(side * math.sqrt(growth)) for side in photo.size)
        source = folder / f"source-{growth}.jpg"
        photo.resize(size).save(source, quality=92, icc_profile=photo.info.get("icc_profile"))
        self.size, self.name, self.gigabytes = size, _megapixels(size), 0.0
        self._command = [
            sys.executable,
            "-m",
            "colorot",
            "transfer",
            source,
            "--target",
            target,
            "-o",
            folder / "result.jpg",
            "--force",
            *flags,
        ]

    def run(self) -> None:
        process = subprocess.Popen(self._command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        with PeakMemory(process.pid) as peak:
            output, _ = process.communicate()
        if process.returncode:
            raise RuntimeError(f"colorot transfer failed: {output.decode(errors='replace')}")
        self.gigabytes = max(self.gigabytes, peak.gigabytes)


def _megapixels(size: tuple[int, ...]) -> str:
    return report.number(math.prod(size) / 1e6, "MP")
