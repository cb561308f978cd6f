"""Whether the scene match sees a shared view where there is none."""

from collections import Counter
from pathlib import Path

import numpy as np
from scipy import ndimage

from benchmarks import report
from benchmarks.datasets import find, read_small
from benchmarks.report import Row, Target
from colorot.arrays import Pixels
from colorot.matches.summary import PictureSummary
from colorot.vision.overlap import find_overlap

PAIRS, SIDES = 600, (64, 128, 200, 400)
KINDS = "whole", "masked sky", "masked ground", "blurred", "on white"


def run(data: Path, out: Path, quick: bool) -> None:
    rng, false = np.random.default_rng(0), Counter[str]()
    # Pairs come from one folder, since two may hold the same photo.
    folders = [find(data, f"{name}/*", 2) for name in ("plain", "looks")]
    count = 10 if quick else PAIRS
    for number in range(count):
        paths, kind = folders[number % 2], KINDS[number % len(KINDS)]
        side, cut = int(rng.choice(SIDES)), rng.uniform(0.3, 0.6)
        views = (_view(paths[k], side, kind, cut) for k in rng.permutation(len(paths))[:2])
        false[kind] += find_overlap(*views) is not None
    rows = [Row(kind, false[kind], target=Target(most=0)) for kind in KINDS]
    report.compare(f"False views in {count} unrelated pairs", rows)


def _view(path: Path, side: int, kind: str, cut: float) -> Pixels:
    photo = read_small(path, side)
    down, across = np.indices(photo.shape[:2]) / np.reshape(photo.shape[:2], (2, 1, 1))
    if kind == "blurred":
        photo = ndimage.gaussian_filter(photo, side / 30, axes=(0, 1))
    elif kind == "on white":
        photo[np.hypot(down - 0.5, across - 0.5) > 0.8 * cut] = 255
    mask = {"masked sky": down < cut, "masked ground": down > cut}.get(kind)
    return PictureSummary.of(photo, mask, 1, "source").small_copy
