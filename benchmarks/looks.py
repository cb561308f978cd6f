"""Whether a target's look is copied, and not its things. The look is a known film table."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from skimage.color import deltaE_ciede2000, rgb2lab

import colorot
from benchmarks import report
from benchmarks.color_peers import color_matcher
from benchmarks.datasets import Rgb, find, read_rgb
from benchmarks.report import Row, Target

STRANGER = 7  # places further on in the folder
TARGETS = {  # the most error, and the least that is taken
    ("shoot", "grade"): (4.8, 0.8),
    ("strangers", "grade"): (9.0, 0.55),
    ("shoot", "auto"): (4.8, 0.8),
    ("strangers", "auto"): (13.5, 0.55),
}


def run(data: Path, out: Path, quick: bool) -> None:
    paths = find(data, "plain/*.jpg", STRANGER + 1)
    photos = [read_rgb(path) for path in paths[: 3 if quick else None]]
    films = [colorot.Look.load(path) for path in find(data, "films/*.cube")]
    methods: dict[str, Callable[[Rgb, Rgb], Rgb]] = {
        "no edit": lambda source, _: source,
        "MKL": lambda source, target: color_matcher(source, target, "mkl"),
    }
    methods |= {
        name: partial(colorot.transfer, match=name) for name in ("palette", "grade", "auto")
    }
    figures = {}
    for kind in "shoot", "strangers":
        trials = list(_trials(kind, photos, films))
        for name, method in methods.items():
            scores = np.array([_score(s, method(s, target), truth) for s, target, truth in trials])
            figures[kind, name] = scores[:, 0].mean(), np.median(scores[:, 1])
    header = ["pairs", "method", "mean ΔE2000", "median share taken"]
    report.table(f"{len(photos)} photos", header, [[*key, *row] for key, row in figures.items()])
    rows = []
    for key, (most, least) in TARGETS.items():
        case, (error, taken) = ", ".join(key), figures[key]
        rows.append(Row(f"{case}: error", error, target=Target(most=most)))
        rows.append(Row(f"{case}: taken", taken, target=Target(least=least)))
    report.compare("Targets", rows)


def _trials(
    kind: str, photos: list[Rgb], films: list[colorot.Look]
) -> Iterator[tuple[Rgb, Rgb, Rgb]]:
    """Source, target and right answer. A shoot is the two halves of one photo."""
    start = STRANGER % len(photos)
    for photo, stranger, film in zip(photos, photos[start:] + photos[:start], cycle(films)):
        source, other = np.array_split(photo, 2, axis=1) if kind == "shoot" else (photo, stranger)
        yield source, film.apply(other, smooth=0), film.apply(source, smooth=0)


def _score(*pictures: Rgb) -> tuple[float, float]:
    source, result, truth = (rgb2lab(each[::2, ::2]) for each in pictures)
    made, due = result - source, truth - source
    return deltaE_ciede2000(result, truth).mean(), (made * due).sum() / (due * due).sum()
