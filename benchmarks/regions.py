"""Whether each thing gets the color of its like, on pairs whose regions are labelled."""

from pathlib import Path

import numpy as np
from PIL import Image
from skimage.color import rgb2lab

import colorot
from benchmarks import report
from benchmarks.color_peers import color_matcher
from benchmarks.datasets import Rgb, read_rgb, region_pairs
from benchmarks.measures import Judge, palette_distance
from benchmarks.report import Row, Target
from benchmarks.sheet import save_sheet
from colorot.arrays import Pixels

SMALLEST = 0.02  # of each picture, for a region to count


def run(data: Path, out: Path, quick: bool) -> None:
    figures: dict[str, list[tuple[float, float, float]]] = {}
    sheet = []
    for paths in region_pairs(data)[: 2 if quick else None]:
        source, target = map(read_rgb, paths[:2])
        labels = [np.array(Image.open(path)) for path in paths[2:]]
        results = {"color-matcher, MKL": color_matcher(source, target, "mkl")}
        results |= {
            kind: colorot.transfer(source, target, match=kind) for kind in ("palette", "content")
        }
        judge = Judge(source, target)
        for name, result in results.items():
            scores = judge.score(result)
            distance = _from_likes(result, target, *labels)
            figures.setdefault(name, []).append((distance, scores.grain, scores.mottle))
        sheet.append({"source": source, "target": target, **results})
    tables = {name: np.array(rows) for name, rows in figures.items()}
    overall = {
        name: (each[:, 0].mean(), *np.median(each[:, 1:], axis=0)) for name, each in tables.items()
    }
    header = ["method", "mean distance", "median grain", "median mottle"]
    report.table(f"{len(sheet)} pairs", header, [[name, *row] for name, row in overall.items()])
    worse = int((tables["content"][:, 0] > tables["palette"][:, 0] + 2).sum())
    checks = zip(
        [*header[1:], "pairs worse than the palette match by 2"],
        [*overall["content"], worse],
        (10, 1.3, 1.15, 2),
        strict=True,
    )
    report.compare(
        "The content match",
        [Row(name, value, target=Target(most=most)) for name, value, most in checks],
    )
    save_sheet(sheet, path := out / "regions.jpg")
    report.note(f"Contact sheet: {path}")


def _from_likes(result: Rgb, target: Rgb, own: Pixels, other: Pixels) -> float:
    got, wanted = rgb2lab(result), rgb2lab(target)
    shared = [k for k in np.unique(own) if (own == k).mean() > SMALLEST < (other == k).mean()]
    distances = [palette_distance(got[own == k], wanted[other == k]) for k in shared]
    return float(np.average(distances, weights=[(own == k).sum() for k in shared]))
