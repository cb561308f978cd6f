"""Finished pictures beside other tools', and how consistent colorot's own results are."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

import colorot
from benchmarks import color_peers, report
from benchmarks.datasets import Rgb, photo_pairs, read_rgb, read_small
from benchmarks.measures import Judge, Scores, delta_e
from benchmarks.report import Row, Target
from benchmarks.sheet import save_sheet

LARGEST_SIDE, REDUCED_SIDE = 1100, 700  # the measures' filter widths assume about this size
DEFAULT, PLAIN = "colorot", "colorot, smooth=0"
SCORE_TARGETS = {
    (DEFAULT, "palette"): Target(most=6.5),
    (DEFAULT, "grain"): Target(most=1.3),
    (DEFAULT, "mottle"): Target(most=1.5),
    (PLAIN, "palette"): Target(most=3.7),
}
CONSISTENCY_TARGETS = {
    "matched to itself, against the picture": Target(most=1),
    "baked .cube file, against the finished picture": Target(most=2.5),
    "half-size copy's result, against the halved result": None,
}


def run(data: Path, out: Path, quick: bool) -> None:
    pairs, peers = photo_pairs(data)[: 1 if quick else None], _peers()
    scores: dict[str, list[Scores]] = {}
    differences, sheet = [], []
    for pair in pairs:
        source, target = map(_load, pair)
        look = colorot.fit(source, target)
        results = {DEFAULT: look.apply(source), PLAIN: look.apply(source, smooth=0)}
        results |= {name: peer(source, target) for name, peer in peers.items()}
        judge = Judge(source, target)
        for name, result in {"no edit": source, **results}.items():
            scores.setdefault(name, []).append(judge.score(result))
        differences.append(_consistency(source, target, look, results[DEFAULT]))
        sheet.append({"source": source, "target": target, **results})
    _report_scores({name: Scores(*np.mean(each, axis=0)) for name, each in scores.items()})
    _report_consistency(differences)
    save_sheet(sheet, path := out / "contact-sheet.jpg")
    report.note(f"Means over {len(pairs)} pairs. Contact sheet: {path}")


def _peers() -> dict[str, Callable[[Rgb, Rgb], Rgb]]:
    peers = {
        "color-matcher, MKL": partial(color_peers.color_matcher, method="mkl"),
        "color-matcher, HM-MKL-HM": partial(color_peers.color_matcher, method="hm-mkl-hm"),
        f"POT, EMDTransport on {color_peers.EMD_PIXELS} pixels": color_peers.emd_transport,
    }
    if find_spec("python_color_transfer"):
        return peers | {"python-color-transfer, IDT + regrain": color_peers.idt_regrain}
    report.note(f"IDT with regrain is left out; to add it: `{color_peers.IDT_INSTALL}`")
    return peers


def _load(path: Path) -> Rgb:
    photo = read_rgb(path)
    return photo if max(photo.shape) <= LARGEST_SIDE else read_small(path, REDUCED_SIDE)


def _consistency(source: Rgb, target: Rgb, look: colorot.Look, result: Rgb) -> list[float]:
    """In the order of CONSISTENCY_TARGETS."""
    with TemporaryDirectory() as folder:
        look.bake(source).save(path := Path(folder, "look.cube"))
        baked = colorot.Look.load(path)
    return [
        delta_e(colorot.transfer(source, source), source),
        delta_e(baked.apply(source, smooth=0), result),
        delta_e(colorot.transfer(_halve(source), target), _halve(result)),
    ]


def _halve(picture: Rgb) -> Rgb:
    return np.array(Image.fromarray(picture).reduce(2))


def _report_scores(means: dict[str, Scores]) -> None:
    rows = [[name, *(f"{value:.3f}" for value in scores)] for name, scores in means.items()]
    report.table("Scores", ["method", *Scores._fields], rows)
    checks = [
        Row(f"{name}: {measure}", getattr(means[name], measure), target=target)
        for (name, measure), target in SCORE_TARGETS.items()
    ]
    report.compare("Targets", checks)


def _report_consistency(differences: list[list[float]]) -> None:
    rows = [
        Row(f"{case} (worst pair {report.number(max(values))})", np.mean(values), target=target)
        for (case, target), *values in zip(CONSISTENCY_TARGETS.items(), *differences, strict=True)
    ]
    report.compare("Mean ΔE2000", rows)
