"""The content match: a transport from each region of the source to the target's similar region."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.sampling import resample_indices
from colorot.color.clouds.smooth_areas import smooth_areas
from colorot.color.rendering.region_maps import RegionMaps
from colorot.files.errors import message
from colorot.look import Look
from colorot.matches.base import Match, NoMatchError, Solver, fewer_points
from colorot.matches.content.gaps import with_gaps
from colorot.matches.content.maps import Transport, regional_maps, single_map
from colorot.matches.content.matte import fit_matte
from colorot.matches.content.regions import Regions, find_regions
from colorot.matches.palette import PaletteMatch
from colorot.matches.summary import SAMPLES_PER_POINT, PictureSummary, Summary, compare
from colorot.native import concurrently
from colorot.vision.smoothing import sample_at

POINT_DIVISOR, FEWEST_POINTS = 32, 64  # a region's cloud has this fraction of the user's points
SAMPLED_POINTS = 1024  # the regions draw on the samples of this many points; fewer miss a small one
FITTED_POINTS = 256  # the same for the fits that span all regions; more only cost time
# Below this similarity, regions would be paired with things that are nothing like them.
LEAST_SIMILARITY = 0.33
# Across this range of similarity, the photos become one picture, for which one table is exact.
SAME_PICTURE = 0.96, 0.98
_CUT_SHORT = "the solve stopped before the regions were matched; the palette match is used"


@dataclass(frozen=True, eq=False)
class ContentMatch(PaletteMatch):
    """`source`, `target` and `points` are those of a palette match of the whole pictures."""

    source: PictureSummary
    regions: Regions
    weights: (
        Floats32  # as `regions.source`, but a sky has taken over the leaves that it shows through
    )
    picture: Floats32  # the small copy of the source that the weights lie on
    samples: PictureSummary  # a few of the source's
    region_clouds: list[tuple[Floats, Floats]]
    difference: float  # 0 for two copies of one picture, and 1 for two pictures

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> Match:
        comparison = compare(source, target)
        if comparison is None:  # the note on the missing model has told the user of this
            return PaletteMatch(source, target, points)
        if comparison.similarity < LEAST_SIMILARITY:
            raise NoMatchError(f"shows nothing that is like anything in {target.name}")
        assert isinstance(source, PictureSummary) and isinstance(target, PictureSummary)
        regions, picture = find_regions(comparison), comparison.source.picture
        if regions.source.shape[2] == 1:
            raise NoMatchError("cannot be divided into regions")
        few = fewer_points(points, POINT_DIVISOR, FEWEST_POINTS)
        weights = with_gaps(regions.source, picture, source.samples[::2], source.places[:, ::2])
        x, y = (each.thinned(max(SAMPLED_POINTS, 8 * few)) for each in (source, target))
        # Squared, so that the blends along a region's outline count for little in its cloud.
        x_weights = np.minimum(*(sample_at(w, x.places) for w in (regions.source, weights))) ** 2
        clouds = [
            (_cloud(x, in_x, few, x.profile), _cloud(y, in_y, few, x.profile))
            for in_x, in_y in zip(x_weights.T, sample_at(regions.target, y.places).T, strict=True)
        ]
        difference = float(np.interp(comparison.similarity, SAME_PICTURE, (1, 0)))
        if difference == 1:  # the whole pictures' transport is then only a fallback
            points = 2 * few if points >= 2 * FEWEST_POINTS else points
            source, target = source.thinned(points), target.thinned(points)
        samples = x.thinned(FITTED_POINTS)
        return cls(source, target, points, regions, weights, picture, samples, clouds, difference)

    @property
    def has_previews(self) -> bool:
        return False

    def fit(self, solver: Solver) -> Look:
        outlines = partial(fit_matte, self.weights, self.picture)
        solved, matte = concurrently(partial(self._solve, solver), outlines)
        whole: Look = solved[0]
        transports: list[Transport] = solved[1]
        if len(transports) < len(self.region_clouds):
            notes = *whole._report.notes, message(self.source.name, _CUT_SHORT)
            return replace(whole, _report=replace(whole._report, match="palette", notes=notes))
        small_copy, whole_map = self.source.small_copy, whole._transform.color_map
        whole_map = replace(whole_map, irregularity=max(whole_map.irregularity, self.difference))
        colors, places = self.samples.samples.astype(np.float64), self.samples.places
        owners, shares = sample_at(self.regions.source, places), sample_at(self.weights, places)
        smooth = smooth_areas(small_copy, self.weights)
        maps = regional_maps(transports, smooth, colors, owners, shares, whole_map)
        assert whole.solution is not None
        look = self.make_look(
            single_map(maps, colors, shares),
            whole.solution,
            f"matched {len(maps)} regions to similar ones in the reference",
            RegionMaps.of(maps, matte, small_copy),
        )
        return replace(look, _report=replace(look._report, regions=self.regions))

    def _solve(self, solver: Solver) -> tuple[Look, list[Transport]]:
        """The look of the whole pictures, and each region's transport until one is stopped."""
        whole, transports = super().fit(solver), []
        for x, y in self.region_clouds:
            if (solution := solver.solve_secondary(x, y)) is None:
                break
            transports.append(Transport(x, solution.barycentric, y))
        return whole, transports


def _cloud(summary: Summary, weights: Floats32, points: int, profile: bytes | None) -> Floats:
    chosen = summary.samples[resample_indices(weights + 1e-9, points * SAMPLES_PER_POINT)]
    return replace(summary, samples=chosen).cloud(points, profile)
