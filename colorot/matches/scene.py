"""The scene match: both pictures cut down to the view that they share."""

from dataclasses import dataclass, replace

import numpy as np

from colorot.arrays import Floats32
from colorot.color.clouds.sampling import resample_indices, sample_pixels
from colorot.color.pixels import as_pixels
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.pairs import CELLS, PER_CELL, fit_pairs, refine_paired
from colorot.color.tables.table import Table, look_up
from colorot.files.pictures.profiles import convert_pixels
from colorot.look import Look
from colorot.matches.base import NoMatchError, Solver
from colorot.matches.palette import PaletteMatch
from colorot.matches.summary import PictureSummary, SetSummary, Summary
from colorot.ot.solution import Solution
from colorot.vision.backdrop import BLANK, distances
from colorot.vision.overlap import Overlap
from colorot.vision.views import shared_views

_DONE = "matched the scene that both photos show"


@dataclass(frozen=True, eq=False)
class SceneMatch(PaletteMatch):
    # The table fitted to the paired pixels; None if no table explains them, as from day to night.
    from_pixels: Table | None
    is_lined_up: bool  # all pairs of pictures had the same framing

    @classmethod
    def of(
        cls, source: Summary, target: Summary, points: int, searches: bool = True
    ) -> "SceneMatch":
        """Without `searches`, only pictures that already line up share a view."""
        found = _overlaps(source, target, searches)
        if not found:
            raise NoMatchError(f"shares no view with {target.name}")
        is_lined_up, count = all(each[2].is_lined_up for each in found), len(source.samples)
        share = -(-(CELLS * PER_CELL if is_lined_up else count // 2) // len(found))
        x, y = np.hstack([_paired_colors(*each, source, share) for each in found])
        table, trust = fit_pairs(x, y)
        if is_lined_up:  # there are fewer pairs to draw from
            count = int(points) * -(-len(x) // int(points))
        kept = resample_indices(trust, count)
        target = replace(target, samples=y[kept], profile=source.profile)
        return cls(replace(source, samples=x[kept]), target, points, table, is_lined_up)

    @property
    def shows_right_skin(self) -> bool:
        return self.from_pixels is not None

    def without_transport(self) -> Look | None:
        if self.from_pixels is None or not self.is_lined_up:
            return None
        return self.make_look(ColorMap.of(self.from_pixels, self.target.grain), None, _DONE)

    def fit(self, solver: Solver) -> Look:
        x, y = self.clouds
        return self.preview(
            solver.solve(x if self.from_pixels is None else look_up(self.from_pixels, x), y)
        )

    def preview(self, solution: Solution) -> Look:
        if self.from_pixels is None:
            return super().preview(solution)
        (x, y), table, grain = self.clouds, self.from_pixels, self.target.grain
        if self.is_lined_up:  # a transport could only blur what these pixels say
            color_map = ColorMap.of(table, grain)
        else:
            color_map = refine_paired(table, x, solution.barycentric, y, grain)
        return self.make_look(color_map, solution, _DONE)


def _overlaps(
    source: Summary, target: Summary, searches: bool
) -> list[tuple[PictureSummary, PictureSummary, Overlap]]:
    """Each picture of the source that shares a view with one of the target, with that one."""
    seen, shown = source.pictures, target.pictures
    is_paired = isinstance(target, SetSummary) and target.is_paired
    pairs = [
        (i, j)
        for i, j in np.ndindex(len(seen), len(shown))
        if not is_paired or seen[i].number == shown[j].number
    ]
    views = [[each.view for each in side] for side in (seen, shown)]
    found = shared_views(views[0], views[1], pairs, searches)
    return [(seen[i], shown[j], overlap) for (i, j), overlap in found.items()]


def _paired_colors(
    seen: PictureSummary, shown: PictureSummary, overlap: Overlap, source: Summary, count: int
) -> Floats32:
    """(2, count, 3): colors that correspond in the two pictures, in the source's RGB space."""
    pixels = as_pixels(convert_pixels(overlap.source.clip(0, 1), seen.profile, source.profile))
    weights = overlap.weights
    if source.backdrop is not None:
        weights = weights * np.maximum(distances(pixels, source.backdrop) > BLANK, np.float32(1e-6))
    places = sample_pixels(pixels, weights, count, "source")
    goals = convert_pixels(overlap.target[places].clip(0, 1), shown.profile, source.profile)
    return np.stack([pixels[places], goals])
