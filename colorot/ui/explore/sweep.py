"""The Explore tab's work: whole solves at rising gamma_f, for each method."""

from typing import Any

import numpy as np
from skimage.color import deltaE_ciede2000, rgb2lab

from colorot.arrays import Pixels
from colorot.ot.solution import Solution
from colorot.path import Match
from colorot.picture import Picture, in_srgb, reduced
from colorot.ui.charts import gamma_label
from colorot.ui.explore.runs import MEASURES, runs_frame
from colorot.ui.hosting.visits import Run, Visit
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import ROLES, Pick
from colorot.ui.previews import data_url
from colorot.ui.studio import Studio

METHODS = ("MDOT-PNCG", "MDOT-Sinkhorn", "Sinkhorn")
EXPONENTS = range(4, 21)
MOST_RUNS = 18
STRIP_SIDE = 320


class Sweep(Job):
    def __init__(
        self, studio: Studio, visit: Visit, sent: dict[str, Any], methods: list[str],
        seconds: float, points: int, options: dict[str, Any],
    ) -> None:  # fmt: skip
        super().__init__()
        self._studio, self._visit, self._sent = studio, visit, sent
        self._methods = [method for method in METHODS if method in methods]
        self._seconds = min(seconds, studio.limits.sweep_seconds)
        self._points, self._options = points, options
        self._pictures: dict[float, tuple[Picture, str]] = {}
        self._strip: list[dict[str, str]] = []

    def run(self) -> None:
        self._studio.check(self._points, self._options)
        source, target = (Pick.parse(self._sent.get(role)) for role in ROLES)
        if source is None or target is None:
            raise ValueError("Add two photos on the Recolor tab first, or pick an example there.")
        if not self._methods:
            raise ValueError("Choose at least one method.")
        self._studio.wait_until_warm(self)
        own = self._studio.open(self._visit, source, "source")
        other = self._studio.open(self._visit, target, "target")
        match = Match.of(own.palette, other.palette, self._points)
        shared = {"source": source.name, "target": target.name, "points": self._points}
        runs = [Run({"method": method} | shared | self._options) for method in self._methods]
        self._visit.runs = [*self._visit.runs, *runs][-MOST_RUNS:]
        self._sweep(runs, match, reduced(own.small, STRIP_SIDE), own.small_mask)
        self.status = "Done. Change a setting and run again to compare."
        if not any(run.rows for run in runs):
            self.status = "No solve was finished in time. Try fewer points, or a longer time limit."

    def frame(self) -> dict[str, Any]:
        return super().frame() | runs_frame(self._visit.runs) | {"strip": self._strip}

    def _sweep(
        self, runs: list[Run], match: Match, thumbnail: Picture, mask: Pixels | None
    ) -> None:
        """The methods take turns, so that their curves grow side by side."""
        for exponent in EXPONENTS:
            for run in runs:
                if run.ending:
                    continue
                self.status = f"{run.settings['method']} at γ = {gamma_label(2**exponent)}…"
                solution = self._solve(run, match, 2**exponent)
                self.check_stop()
                if not solution.converged:
                    run.ending = f"{solution.status} at γ = {gamma_label(2**exponent)}"
                    continue
                measures = solution.seconds, solution.passes, solution.gap, solution.cost
                row = 2**exponent, *measures, solution.lower_bound
                run.rows.append(dict(zip(MEASURES, row, strict=True)))
                if exponent % 2 == 0 and 2**exponent not in self._pictures:
                    raw = match.look(solution).apply(thumbnail, smooth=0, mask=mask)
                    self._add_to_strip(2**exponent, in_srgb(raw))

    def _solve(self, run: Run, match: Match, gamma: float) -> Solution:
        method = run.settings["method"]
        options: dict[str, Any] = dict(
            self._options, projector="pncg" if method == "MDOT-PNCG" else "sinkhorn"
        )
        if method == "Sinkhorn":
            options |= {"gamma_i": gamma, "multiscale": False}
        left = max(self._seconds - sum(row["seconds"] for row in run.rows), 1e-9)
        return match.solve(gamma_f=gamma, time_limit=left, progress=self.check_stop, **options)

    def _add_to_strip(self, gamma: float, sharpest: Picture) -> None:
        self._pictures[gamma] = sharpest, data_url(sharpest)
        self._strip = [
            {
                "image": url,
                "gamma": f"γ = {gamma_label(at)}",
                "distance": "sharpest" if at == gamma else f"ΔE {_distance(picture, sharpest):.2f}",
            }
            for at, (picture, url) in self._pictures.items()
        ]


def _distance(a: Picture, b: Picture) -> float:
    labs = (rgb2lab(picture.pixels[::2, ::2, :3]) for picture in (a, b))
    return float(np.mean(deltaE_ciede2000(*labs)))  # type: ignore[no-untyped-call]
