"""The vision model's jobs: which photos count as alike, and what a tap selects."""

import time
from collections.abc import Iterable
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image
from scipy import ndimage

import colorot
from benchmarks import report
from benchmarks.datasets import Rgb, large_photo, read_rgb, region_pairs, unrelated_pairs
from benchmarks.report import Row, Target
from benchmarks.timing import median_ratio, timed
from colorot.matches.grade import RELATED
from colorot.matches.summary import compare
from colorot.pipeline import summarize

SMALLEST = 0.02  # of the picture, for a labelled region to count


def run(data: Path, out: Path, quick: bool) -> None:
    pairs = region_pairs(data)[: 1 if quick else None]
    photos = [read_rgb(path) for paths in pairs for path in paths[:2]]  # a source, then its target
    labels = [path for paths in pairs for path in paths[2:]]
    unrelated = _percent_alike(unrelated_pairs(data)[: 2 if quick else None])
    related = _percent_alike(zip(photos[::2], photos[1::2], strict=True))
    overlaps = [
        overlap
        for photo, path in zip(photos, labels, strict=True)
        for overlap in _overlaps(photo, path)
    ]
    rows = [
        Row("unrelated pairs that count as alike", unrelated, "%", target=Target(most=4)),
        Row("pairs of like scenes that do", related, "%", target=Target(least=80)),
        Row(f"mean IoU of {len(overlaps)} taps", np.mean(overlaps), target=Target(least=0.7)),
    ]
    report.compare("Similarity and selection", rows)
    sizes = {"0.3 MP": photos[0], "12.5 MP": read_rgb(large_photo(data, out))}
    rows = [_second_tap(name, photo, 1 if quick else 7) for name, photo in sizes.items()]
    report.compare("A second tap on the same picture", rows, peer="the first tap")


def _percent_alike(pairs: Iterable[tuple[Rgb, Rgb]]) -> float:
    comparisons = (compare(*(summarize(each, "source", 1) for each in pair)) for pair in pairs)
    return 100 * float(np.mean([each.similarity > RELATED[0] for each in comparisons]))


def _overlaps(photo: Rgb, labels_file: Path) -> Iterable[float]:
    """For each labelled region, the intersection over union of a tap at its innermost point."""
    labels = np.array(Image.open(labels_file))
    for region in (labels == label for label in np.unique(labels)):
        if SMALLEST < region.mean() < 1 - SMALLEST:
            depth = ndimage.distance_transform_edt(np.pad(region, 1))[1:-1, 1:-1]
            y, x = np.add(np.unravel_index(depth.argmax(), depth.shape), 0.5) / depth.shape
            mask = colorot.select(photo, [(x, y)]) > 0.5
            yield (mask & region).sum() / (mask | region).sum()


def _second_tap(name: str, photo: Rgb, rounds: int) -> Row:
    firsts, seconds = [], []
    for _ in range(rounds):
        firsts.append(timed(colorot.select, photo, [(0.5, 0.1)])[0])
        start = time.perf_counter()  # `timed` would make colorot forget the picture
        colorot.select(photo, [(0.5, 0.1), (0.3, 0.8)])
        seconds.append(time.perf_counter() - start)
    ratio = median_ratio(seconds, firsts)
    return Row(name, median(seconds), "s", median(firsts), ratio, Target(most=0.25))
