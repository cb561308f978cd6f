"""The Explore tab's work: whole solves at rising gamma_f, for each method."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from skimage.color import deltaE_ciede2000, rgb2lab

from colorot.arrays import Floats
from colorot.checks import check_choice, check_number
from colorot.matches.summary import Summary
from colorot.ot.options import WARM_STARTS
from colorot.picture import Picture, in_srgb, reduced
from colorot.pipeline import fit_look
from colorot.ui.charts import Dot, gamma_label, gap_chart
from colorot.ui.hosting.workers import Job
from colorot.ui.previews import TILE_SIDE, data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import reference_of
from colorot.ui.studio import Studio

METHODS: dict[str, dict[str, Any]] = {
    "Fast path": {},
    "MDOT-PNCG": {"multiscale": False},
    "MDOT-Sinkhorn": {"multiscale": False, "projector": "sinkhorn"},
    "Sinkhorn": {"multiscale": False, "projector": "sinkhorn"},
}
EXPONENTS = range(4, 21)
MOST_RUNS = 20
WHITE_DISTANCE = 3  # the ΔE that the difference view shows as white


@dataclass
class Run:
    method: str
    # For each solve: gamma_f, seconds, passes, gap, cost and lower bound.
    rows: list[list[float]] = field(default_factory=list)
    ending: str = ""


def sweep(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """Solve with each method in turn, at each gamma.

    `sent["earlier"]` holds the rows of earlier sweeps, whose curves stay in the chart.
    """
    check_choice("warm start", sent["warm_start"], WARM_STARTS)
    check_number("time limit", sent["seconds"], least=0, most=studio.limits.sweep_seconds)
    runs = [Run(method) for method in METHODS if method in sent["methods"]]
    earlier = [_dots(rows[: len(EXPONENTS)]) for rows in sent["earlier"][:MOST_RUNS]]
    if not runs:
        raise ValueError("Choose at least one method.")
    source, target = studio.open(recipe.source, "source"), reference_of(studio, recipe)
    if not isinstance(target, Summary):
        raise ValueError("A saved look needs no solve. Choose a photo or a palette to explore.")
    pictures: dict[int, Picture] = {}

    def live() -> dict[str, Any]:
        curves = [*earlier, *(_dots(run.rows[:]) for run in runs)]
        charts = {key: gap_chart(curves, key) for key in ("seconds", "passes")}
        return charts | {"runs": [vars(run) | {"rows": run.rows[:]} for run in runs]}

    job.live = live
    for gamma, run in ((2**exponent, run) for exponent in EXPONENTS for run in runs):
        if run.ending:
            continue
        job.update(status=f"{run.method} at γ = {gamma_label(gamma)}…")
        options = recipe.options | METHODS[run.method] | {"warm_start": sent["warm_start"]}
        options |= {"gamma_f": gamma} | ({"gamma_i": gamma} if run.method == "Sinkhorn" else {})
        left = max(sent["seconds"] - sum(row[1] for row in run.rows), 1e-9)
        look = fit_look(
            source.summary,
            target,
            points=recipe.points,
            should_stop=job.should_stop,
            time_limit=left,
            **options,
        )
        job.check_stop()
        solution = look.solution
        assert solution is not None
        if not solution.converged:
            run.ending = f"{solution.status} at γ = {gamma_label(gamma)}"
            continue
        measures = solution.seconds, solution.passes, solution.gap, solution.cost
        run.rows.append([gamma, *measures, solution.lower_bound])
        if gamma.bit_length() % 2 and gamma not in pictures:
            deep = replace(source.thumbnail, pixels=source.thumbnail.pixels * np.uint16(257))
            raw = look.apply(deep, mask=source.small_mask, smooth=0)
            pictures[gamma] = in_srgb(raw)
            job.update(strip=_strip(pictures))
    status = "Done. Change a setting and run again to compare."
    if not any(run.rows for run in runs):
        status = "No solve was finished in time. Try fewer points, or a longer time limit."
    job.update(status=status)


def _dots(rows: list[list[float]]) -> list[Dot]:
    return [(float(row[0]), float(row[1]), float(row[2]), float(row[3])) for row in rows]


def _strip(pictures: dict[int, Picture]) -> list[dict[str, str]]:
    labs = {gamma: rgb2lab(picture.pixels[..., :3]) for gamma, picture in pictures.items()}
    strip = []
    for gamma, picture in pictures.items():
        distances: Floats = deltaE_ciede2000(labs[gamma], labs[max(labs)])  # type: ignore[no-untyped-call]
        levels = (255 * np.sqrt(distances / WHITE_DISTANCE)).clip(0, 255).astype(np.uint8)
        strip.append(
            {
                "image": data_url(reduced(picture, TILE_SIDE)),
                "difference": data_url(Picture(levels)),
                "gamma": f"γ = {gamma_label(gamma)}",
                "distance": "sharpest" if gamma == max(labs) else f"ΔE {distances.mean():.2f}",
            }
        )
    return strip
