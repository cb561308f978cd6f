"""What `keep_skin` does to the cheeks and to the backdrop, for every portrait in every look."""

from pathlib import Path

import numpy as np
from skimage import draw
from skimage.color import rgb2lab

import colorot
from benchmarks import report
from benchmarks.datasets import Rgb, read_small
from benchmarks.report import Row, Target
from benchmarks.sheet import save_sheet
from colorot.arrays import Pixels
from colorot.seeing.faces import find_faces


def run(data: Path, out: Path, quick: bool) -> None:
    portraits, looks = (
        [read_small(path) for path in sorted((data / name).iterdir())[: 2 if quick else None]]
        for name in ("portraits", "looks")
    )
    turns, moves, sheet = [], [], []
    for portrait in portraits:
        (cheeks, backdrop), before, row = _parts(portrait), rgb2lab(portrait), {"source": portrait}
        for number, target in enumerate(looks):
            look = colorot.fit(portrait, target)
            results = [look.apply(portrait, keep_skin=share) for share in (0, 1)]
            labs = [rgb2lab(result) for result in results]
            old, *new = (lab[cheeks].mean(axis=0) @ [0, 1, 1j] for lab in (before, *labs))
            turns.append(abs(np.angle(np.divide(new, old), deg=True)))
            free, kept = (np.linalg.norm((lab - before)[backdrop], axis=1).mean() for lab in labs)
            moves.append(kept / free)
            row[f"look {number + 1}"] = results[1]
        sheet.append(row)
    free, kept = np.max(turns, axis=0)
    rows = [
        Row("largest turn of the cheeks' hue, keep_skin=0", free, "°"),
        Row("the same, keep_skin=1", kept, "°", target=Target(most=15)),
        Row("least share of its move that a backdrop keeps", min(moves), target=Target(least=0.85)),
    ]
    report.compare(f"{len(portraits)} portraits in {len(looks)} looks", rows)
    save_sheet(sheet, path := out / "skin.jpg")
    report.note(f"Contact sheet: {path}")


def _parts(portrait: Rgb) -> tuple[Pixels, Pixels]:
    """Discs halfway from each eye to the mouth's corner; and all that is well clear of the head."""
    box, marks = find_faces((portrait / 255).astype(np.float32))[0]
    height, (middle, _) = box[3] - box[1], marks.mean(axis=0)
    cheeks, backdrop = np.zeros((2, *portrait.shape[:2]), bool)
    for x, y in (marks[:2] + marks[3:]) / 2:
        cheeks[draw.disk((y, x), 0.06 * height, shape=cheeks.shape)] = True
    backdrop[: int(box[3]), abs(np.arange(portrait.shape[1]) - middle) > 0.7 * height] = True
    return cheeks, backdrop
