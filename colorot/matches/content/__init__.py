"""The content match: a transport for each region of the source and its like in the target."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.sampling import redraw
from colorot.color.clouds.smooth_areas import smooth_areas
from colorot.color.rendering.region_maps import RegionMaps
from colorot.files.errors import message
from colorot.look import Look, color_map_of, report_of, with_report
from colorot.matches.base import NoMatchError, Solver, fewer_points
from colorot.matches.content.gaps import with_gaps
from colorot.matches.content.maps import Transport, regional_maps, single_map
from colorot.matches.content.matte import fit_matte
from colorot.matches.content.regions import find_regions
from colorot.matches.palette import PaletteMatch
from colorot.matches.summary import SAMPLES_PER_POINT, Summary
from colorot.native import together
from colorot.vision.likeness import Likeness, find_likeness
from colorot.vision.smoothing import at_places

POINT_SHARE, FEWEST_POINTS = 32, 64  # a region's cloud, beside that of the whole picture
DRAWN_FROM, FITTED_ON = 1024, 256  # points whose samples serve all regions; fewer miss a small one
# Spans of unlikeness, through which the photos cease to be one picture, for which a simple grade
# is exact; and cease to have anything in common. A face shows a wrong match sooner.
SAME, UNLIKE, UNLIKE_A_FACE = (0.15, 0.3), (1.45, 1.65), (1.15, 1.3)
_CUT_SHORT = "the solve stopped before the regions were matched; the palette match is used"


@dataclass(frozen=True, eq=False)
class ContentMatch(PaletteMatch):
    """Its own `source`, `target` and `points` are for the match of the whole pictures."""

    samples: Summary  # a few of the source's, for fitting across regions
    owners: Floats32  # (h, w, regions)
    weights: Floats32  # the same, but for zones that one region shows through
    picture: Floats32  # that they lie on
    lenders: Floats32  # where in the target each takes its colors from
    parts: list[tuple[Floats, Floats]]  # each region's clouds
    likeness: float  # 0 for photos with nothing in common
    difference: float  # 0 for two copies of one picture

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "ContentMatch":
        return cls.by(find_likeness(source.view, target.view), source, target, points)

    @classmethod
    def by(cls, seen: Likeness, source: Summary, target: Summary, points: int) -> "ContentMatch":
        unlikeness, picture = seen.unlikeness, seen.pictures[0]
        is_delicate = UNLIKE_A_FACE[0] < unlikeness < UNLIKE[1] and len(source.faces)
        likeness = float(np.interp(unlikeness, UNLIKE_A_FACE if is_delicate else UNLIKE, (1, 0)))
        regions = find_regions(seen) if likeness else None
        if regions is None or regions.source.shape[2] == 1:
            raise NoMatchError(f"has no regions with a like in {target.name}")
        weights, lenders = regions
        few = fewer_points(points, POINT_SHARE, FEWEST_POINTS)
        final = with_gaps(weights, picture, source.samples[::2], source.places[:, ::2])
        own, other = (each.thinned(max(DRAWN_FROM, 8 * few)) for each in (source, target))
        kept = np.minimum(*(at_places(each, own.places) for each in (weights, final))) ** 2
        parts = [
            (_cloud(own, a, few, own.profile), _cloud(other, b, few, own.profile))
            for a, b in zip(kept.T, at_places(lenders, other.places).T, strict=True)
        ]
        difference = float(np.interp(unlikeness, SAME, (0, 1)))
        if min(likeness, difference) == 1:  # the result does not lean on the whole pictures
            points = 2 * few if points >= 2 * FEWEST_POINTS else points
            source, target = source.thinned(points), target.thinned(points)
        found = (
            own.thinned(FITTED_ON),
            weights,
            final,
            picture,
            lenders,
            parts,
            likeness,
            difference,
        )
        return cls(source, target, points, *found)

    def fit(self, solver: Solver) -> Look:
        outlines = partial(fit_matte, self.weights, self.picture)
        solved, matte = together(partial(self._solve, solver), outlines)
        whole: Look = solved[0]
        transports = solved[1]
        if len(transports) < len(self.parts):
            notes = *report_of(whole).notes, message(self.source.name, _CUT_SHORT)
            return with_report(whole, match="palette", notes=notes)
        view, doubt = self.source.view, max(color_map_of(whole).doubt, self.difference)
        colors, places = self.samples.samples.astype(np.float64), self.samples.places
        owners, shares = at_places(self.owners, places), at_places(self.weights, places)
        maps = regional_maps(
            transports,
            smooth_areas(view, self.weights),
            colors,
            owners,
            shares,
            replace(color_map_of(whole), doubt=doubt),
            doubt * self.likeness,
        )
        regions, remark = RegionMaps.of(maps, matte, view), f"{len(maps)} regions matched"
        single = single_map(maps, colors, shares)
        assert whole.solution is not None
        look = self.make_look(single, whole.solution, remark, regions)
        return with_report(look, regions=(self.owners, self.lenders))

    def _solve(self, solver: Solver) -> tuple[Look, list[Transport]]:
        """The match of the whole pictures, and each region's transport until one is stopped."""
        whole, transports = super().fit(solver), []
        for x, y in self.parts:
            if (solution := solver.solve_secondary(x, y)) is None:
                break
            transports.append(Transport(x, solution.barycentric, y))
        return whole, transports

    @property
    def has_previews(self) -> bool:
        return False


def _cloud(summary: Summary, weights: Floats32, points: int, profile: bytes | None) -> Floats:
    chosen = summary.samples[redraw(weights + 1e-9, points * SAMPLES_PER_POINT)]
    return replace(summary, samples=chosen).cloud(points, profile)
