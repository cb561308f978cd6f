"""Photos, color clouds and histograms from the data folder."""

import csv
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from colorot.arrays import Floats
from colorot.matches.summary import Summary

Rgb: TypeAlias = NDArray[np.uint8]
Histograms: TypeAlias = tuple[Floats, Floats]

LARGE_PHOTO = "big_pixel6pro_01.jpg"
SIDE = 64
GRID = np.indices((SIDE, SIDE), dtype=np.float64).reshape(2, -1).T  # a histogram's points


class Pair(NamedTuple):
    source: Path
    target: Path

    @property
    def name(self) -> str:
        return f"{self.source.stem} → {self.target.stem}"

    def clouds(self, points: int) -> tuple[Floats, Floats]:
        """The clouds that `colorot.fit` would match, shuffled: k-d order can slow POT down."""
        rng = np.random.default_rng(0)
        summaries = (Summary.of(read_rgb(p), None, points, p.name) for p in self)
        x, y = (rng.permutation(summary.cloud(points, None)) for summary in summaries)
        return x, y


def unrelated_pairs(data: Path) -> list[tuple[Rgb, Rgb]]:
    """Each ordinary photo with two others."""
    photos = [read_rgb(path) for path in sorted(data.glob("plain/*.jpg"))]
    return [
        (photo, photos[(number + step) % len(photos)])
        for number, photo in enumerate(photos)
        for step in (5, 17)
    ]


def photo_pairs(data: Path) -> list[Pair]:
    folder = data / "photos"
    with (folder / "pairs.csv").open(newline="", encoding="utf-8") as file:
        return [Pair(folder / r["source"], folder / r["target"]) for r in csv.DictReader(file)]


def read_rgb(path: Path) -> Rgb:
    with Image.open(path) as image:
        return np.array(image.convert("RGB"))


def read_small(path: Path, side: int = 640) -> Rgb:
    image = Image.fromarray(read_rgb(path))
    image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.array(image)


def mnist_pairs(data: Path, count: int) -> list[Histograms]:
    """Digits upsampled bilinearly, drawn at random because the file is sorted by digit."""
    rows = np.loadtxt(data / "mnist" / "mnist_5k.csv.gz", np.float32, delimiter=",")
    digits = []
    for row in np.random.default_rng(0).permutation(len(rows))[: 2 * count]:
        digit = Image.fromarray(rows[row, :-1].reshape(28, 28))
        digits.append(_histogram(np.array(digit.resize((SIDE, SIDE), Image.Resampling.BILINEAR))))
    return list(zip(digits[:count], digits[count:], strict=True))


def dotmark_pairs(data: Path) -> dict[str, Histograms]:
    """The first two pictures of each class."""
    pairs = {}
    for folder in sorted(path for path in (data / "dotmark").iterdir() if path.is_dir()):
        files = sorted(folder.glob(f"data{SIDE}_*.csv"))[:2]
        r, c = (_histogram(np.loadtxt(file, delimiter=",")) for file in files)
        pairs[folder.name] = r, c
    return pairs


def _histogram(picture: Floats) -> Floats:
    weights = picture.ravel().astype(np.float64)
    return weights / weights.sum()
