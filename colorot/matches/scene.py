"""The scene match: both pictures cut down to the view that they share."""

from dataclasses import dataclass, replace

import numpy as np

from colorot.color.clouds.sampling import resample_indices, sample_pixels
from colorot.color.pixels import as_pixels
from colorot.color.tables.pairs import fit_pairs, refine_paired
from colorot.color.tables.table import Table, look_up
from colorot.files.pictures.profiles import convert_pixels
from colorot.look import Look
from colorot.matches.base import NoMatchError, Solver
from colorot.matches.palette import PaletteMatch
from colorot.matches.summary import Summary
from colorot.ot.solution import Solution
from colorot.vision.backdrop import BLANK, distances
from colorot.vision.overlap import find_overlap


@dataclass(frozen=True, eq=False)
class SceneMatch(PaletteMatch):
    # The table fitted to the paired pixels; None if no table explains them, as from day to night.
    from_pixels: Table | None

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "SceneMatch":
        seen, shown = source.pictures[0], target.pictures[0]
        overlap = find_overlap(seen.small_copy, shown.small_copy)
        if overlap is None:
            raise NoMatchError(f"shares no view with {target.name}")
        count = len(source.samples)
        pixels = as_pixels(convert_pixels(overlap.source.clip(0, 1), seen.profile, source.profile))
        weights = overlap.weights
        if source.backdrop is not None:
            weights = weights * np.maximum(
                distances(pixels, source.backdrop) > BLANK, np.float32(1e-6)
            )
        places = sample_pixels(pixels, weights, count // 2, "source")
        x = pixels[places]
        y = convert_pixels(overlap.target[places].clip(0, 1), shown.profile, source.profile)
        table, trust = fit_pairs(x, y)
        kept = resample_indices(trust, count)
        target = replace(target, samples=y[kept], profile=source.profile)
        return cls(replace(source, samples=x[kept]), target, points, table)

    @property
    def shows_right_skin(self) -> bool:
        return self.from_pixels is not None

    def fit(self, solver: Solver) -> Look:
        x, y = self.clouds
        return self.preview(
            solver.solve(x if self.from_pixels is None else look_up(self.from_pixels, x), y)
        )

    def preview(self, solution: Solution) -> Look:
        if self.from_pixels is None:
            return super().preview(solution)
        x, y = self.clouds
        color_map = refine_paired(self.from_pixels, x, solution.barycentric, y, self.target.grain)
        return self.make_look(color_map, solution, "matched the scene that both photos show")
