"""Photos, color clouds and histograms from the data folder.

Each function takes what the folder has, and raises FileNotFoundError if that is too little.
`photo_pairs` and `large_photo` fall back on scikit-image's photos instead.
"""

import csv
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from benchmarks import report
from colorot.arrays import Floats
from colorot.matches.summary import PictureSummary

Rgb: TypeAlias = NDArray[np.uint8]
Histograms: TypeAlias = tuple[Floats, Floats]

LARGE_PHOTO, LARGE_SIZE = "big_pixel6pro_01.jpg", (4080, 3072)
PAIRS = (
    ("pot_ocean_day.jpg", "pot_ocean_sunset.jpg"),
    ("pitie_scotland_house.png", "pitie_scotland_plain.png"),
    ("otct_pexelA.png", "otct_pexelB.png"),
    ("pengbo_house.jpeg", "pengbo_hats.png"),
    ("pengbo_tower.jpeg", "pengbo_sunset.jpg"),
    ("pot_fallingwater.jpg", "pot_autumn.jpg"),
    ("pot_woods.jpg", "pot_autumn.jpg"),
    ("kodim04.png", "kodim15.png"),
    ("kodim20.png", "pot_ocean_sunset.jpg"),
    ("lowq_nokia_n70.jpg", "kodim23.png"),
)
# These photos are installed with scikit-image, which downloads most of its others on demand.
BUNDLED = Path(str(files("skimage") / "data"))
BUNDLED_PAIRS = (
    ("rocket.jpg", "coffee.png"),
    ("astronaut.png", "chelsea.png"),
    ("motorcycle_left.png", "rocket.jpg"),
)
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
        summaries = (PictureSummary.of(read_rgb(p), None, points, p.name) for p in self)
        x, y = (rng.permutation(summary.cloud(points, None)) for summary in summaries)
        return x, y


def photo_pairs(data: Path) -> list[Pair]:
    """The pairs in photos/pairs.csv, or else in PAIRS, of which both photos are there."""
    folder, names = data / "photos", list(PAIRS)
    if (listing := folder / "pairs.csv").is_file():
        with listing.open(newline="", encoding="utf-8") as file:
            names = [(row["source"], row["target"]) for row in csv.DictReader(file)]
    pairs = (Pair(folder / source, folder / target) for source, target in names)
    if complete := [pair for pair in pairs if all(map(Path.is_file, pair))]:
        return complete
    report.note("The pairs of photos are scikit-image's. The targets were set on other photos.")
    return [Pair(BUNDLED / source, BUNDLED / target) for source, target in BUNDLED_PAIRS]


def large_photo(data: Path, out: Path) -> Path:
    """A JPEG of 12.5 megapixels. If the data folder has none, one is made in `out`."""
    if (path := data / "photos" / LARGE_PHOTO).is_file():
        return path
    report.note("The large photo is scikit-image's motorcycle, enlarged and given grain.")
    with Image.open(BUNDLED / "motorcycle_left.png") as small:
        enlarged = np.array(ImageOps.fit(small, LARGE_SIZE))
    # Without grain, an enlarged photo would be quicker to decode and encode than a camera's.
    grain = np.random.default_rng(0).integers(-4, 5, (*enlarged.shape[:2], 1), np.int16)
    grainy = Image.fromarray((enlarged + grain).clip(0, 255).astype(np.uint8))
    grainy.save(path := out / "large-photo.jpg", quality=95)
    return path


def find(data: Path, pattern: str, least: int = 1) -> list[Path]:
    """The files that match a glob pattern, in the order of their names."""
    paths = sorted(data.glob(pattern))
    if len(paths) < least:
        raise FileNotFoundError(f"the data folder needs at least {least} of {pattern}")
    return paths


def find_sets(data: Path, prefix: str, *endings: str) -> list[list[Path]]:
    """The complete sets of files whose names differ only in these endings, in that order."""
    stems = (str(path).removesuffix(endings[0]) for path in sorted(data.glob(prefix + endings[0])))
    sets = ([Path(stem + ending) for ending in endings] for stem in stems)
    if complete := [paths for paths in sets if all(map(Path.is_file, paths))]:
        return complete
    raise FileNotFoundError(f"the data folder needs {' with '.join(prefix + e for e in endings)}")


def region_pairs(data: Path) -> list[list[Path]]:
    """For each pair of like scenes: the source, the target, and the labels of each."""
    endings = "-source.jpg", "-target.jpg", "-source-labels.png", "-target-labels.png"
    return find_sets(data, "regions/*", *endings)


def people(data: Path) -> list[list[Path]]:
    """Each photo of people, with the mask of their skin."""
    return find_sets(data, "people/*", ".jpg", "-skin.png")


def unrelated_pairs(data: Path) -> list[tuple[Rgb, Rgb]]:
    """Each ordinary photo with two others."""
    steps = 5, 17  # with no more photos than a step, a photo could be paired with itself
    photos = [read_rgb(path) for path in find(data, "plain/*.jpg", max(steps) + 1)]
    return [
        (photo, photos[(number + step) % len(photos)])
        for number, photo in enumerate(photos)
        for step in steps
    ]


def read_rgb(path: Path) -> Rgb:
    with Image.open(path) as image:
        return np.array(image.convert("RGB"))


def read_small(path: Path, side: int = 640) -> Rgb:
    image = Image.fromarray(read_rgb(path))
    image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.array(image)


def second_shot(photo: Rgb) -> Rgb:
    """A darker, smaller crop, as a target for the scene and content matches.

    With an unrelated target they would fall back on the palette match, and that would be timed.
    """
    return np.array(Image.fromarray(photo[:, photo.shape[1] // 4 :] // 2).reduce(2))


def mnist_pairs(data: Path, count: int) -> list[Histograms]:
    """Digits upsampled bilinearly, drawn at random because the file is sorted by digit."""
    [path] = find(data, "mnist/mnist_5k.csv.gz")
    rows = np.loadtxt(path, np.float32, delimiter=",")
    digits = []
    for row in np.random.default_rng(0).permutation(len(rows))[: 2 * count]:
        digit = Image.fromarray(rows[row, :-1].reshape(28, 28))
        digits.append(_histogram(np.array(digit.resize((SIDE, SIDE), Image.Resampling.BILINEAR))))
    return list(zip(digits[:count], digits[count:], strict=True))


def dotmark_pairs(data: Path) -> dict[str, Histograms]:
    """The first two pictures of each class."""
    pairs = {}
    for paths in find_sets(data, f"dotmark/*/data{SIDE}_", "1001.csv", "1002.csv"):
        r, c = (_histogram(np.loadtxt(path, delimiter=",")) for path in paths)
        pairs[paths[0].parent.name] = r, c
    return pairs


def _histogram(picture: Floats) -> Floats:
    weights = picture.ravel().astype(np.float64)
    return weights / weights.sum()
