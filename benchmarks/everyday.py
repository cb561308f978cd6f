"""Whether `auto` is both bold and steady on everyday pairs. docs/performance.md has the terms."""

import io
from pathlib import Path

import numpy as np
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab

import colorot
from benchmarks import report
from benchmarks.datasets import Rgb, find, read_rgb
from benchmarks.measures import mean_palette_distance
from benchmarks.report import Row, Target


def run(data: Path, out: Path, quick: bool) -> None:
    shares, changes = [], []
    for path in find(data, "everyday/*-source.jpg")[: 1 if quick else None]:
        source, target = map(
            read_rgb, (path, path.with_name(path.name.replace("source", "target")))
        )
        result = colorot.transfer(source, target, match="auto")
        left, whole = (
            mean_palette_distance(rgb2lab(each), rgb2lab(target)) for each in (result, source)
        )
        shares.append(1 - left / whole)
        again = colorot.transfer(_resaved(source), _resaved(target), match="auto")
        small = (rgb2lab(Image.fromarray(each).reduce(8)) for each in (_cropped(result), again))
        changes.append(deltaE_ciede2000(*small).mean())
    rows = [
        Row("share of the distance that is closed", np.mean(shares), target=Target(least=0.46)),
        Row("faint", 100 * np.mean(np.less(shares, 0.3)), "%", target=Target(most=10)),
        Row("flipped", 100 * np.mean(np.greater(changes, 4)), "%", target=Target(most=2)),
    ]
    report.compare(f"{len(shares)} everyday pairs", rows)


def _cropped(picture: Rgb) -> Rgb:
    return picture[len(picture) // 50 :, picture.shape[1] // 50 :]


def _resaved(picture: Rgb) -> Rgb:
    Image.fromarray(_cropped(picture)).save(file := io.BytesIO(), "JPEG", quality=85)
    return np.asarray(Image.open(file))
