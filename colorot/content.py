"""The content match: a transport for each region of the source and its like in the target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colorot.arrays import Floats, Singles
from colorot.color.calm import calm_colors
from colorot.color.cells import cell_sums
from colorot.color.cloud import redraw
from colorot.color.color_map import ColorMap
from colorot.color.layers import Layers, thumbnail
from colorot.color.pixels import EVERYWHERE
from colorot.color.regional import Transport, regional_maps, single_map
from colorot.match.gaps import with_gaps
from colorot.match.regions import find_regions
from colorot.match.smoothing import at_places, resize, working_copy
from colorot.ot.solution import Solution, Status
from colorot.ot.solve import solve
from colorot.palette import Palette

POINT_SHARE, FEWEST_POINTS = 32, 64  # a region's cloud, beside that of the whole picture
SAMPLES_PER_POINT = 32
# As unlikeness rises through the first span, the photos cease to be one picture, for which a
# simple grade is exact; through the second, they cease to have anything in common.
SAME, UNLIKE = (0.15, 0.3), (1.25, 1.4)


@dataclass(frozen=True, eq=False)
class Content:
    source: Palette
    regions: Singles  # (h, w, count)
    weights: Singles  # the same, but for zones that one region shows through
    clouds: list[tuple[Floats, Floats]]
    unlikeness: float

    @classmethod
    def of(cls, source: Palette, target: Palette, points: int) -> "Content | None":
        """None if the photos have nothing in common, or the source is all of a piece."""
        weights, lenders, unlikeness = find_regions(source.view, target.view)
        if unlikeness >= UNLIKE[1] or weights.shape[2] == 1:
            return None
        points = min(max(int(points) // POINT_SHARE, FEWEST_POINTS), int(points))
        picture = resize(working_copy(source.view, max(weights.shape[:2])), weights.shape)
        final = with_gaps(weights, picture, source.samples, source.places)
        before, after = (at_places(each, source.places) for each in (weights, final))
        own, other = np.minimum(before, after) ** 2, at_places(lenders, target.places)
        clouds = [
            (_cloud(source, a, points, source.profile), _cloud(target, b, points, source.profile))
            for a, b in zip(own.T, other.T, strict=True)
        ]
        return cls(source, weights, final, clouds, unlikeness)

    def solve(self, whole: Solution, **solver_options: Any) -> list[Solution]:
        """One for each region; none if a solve is cancelled, or their shared time runs out."""
        solutions, limit = [whole], solver_options.pop("time_limit", None)
        for x, y in self.clouds:
            left = limit and max(limit - sum(each.seconds for each in solutions), 1e-9)
            if solutions[-1].status == Status.CANCELLED:
                return []
            solutions.append(solve(x, y, time_limit=left, **solver_options))
            if solutions[-1].gamma == 0 and not solutions[-1].converged:
                return []
        return solutions[1:]

    def layers(self, parts: Sequence[Solution], whole: ColorMap) -> tuple[ColorMap, Layers]:
        """The closest single map, and one for each region. `whole` is the palette match's."""
        view, doubt = (
            self.source.view,
            max(whole.doubt, float(np.interp(self.unlikeness, SAME, (0, 1)))),
        )
        confidence = doubt * float(np.interp(self.unlikeness, UNLIKE, (1, 0)))
        colors, places = self.source.samples[::16].astype(np.float64), self.source.places[:, ::16]
        owners, shares = at_places(self.regions, places), at_places(self.weights, places)
        transports = [
            Transport(x, part.barycentric, y)
            for (x, y), part in zip(self.clouds, parts, strict=True)
        ]
        calms, whole = calm_colors(view, self.weights), replace(whole, doubt=doubt)
        maps = regional_maps(transports, calms, colors, owners, shares, whole, confidence)
        small, aspect = thumbnail(cell_sums(view, EVERYWHERE, 1)), view.shape[1] / view.shape[0]
        layers = Layers(maps, self.weights.astype(np.float16), small, aspect)
        return single_map(maps, colors, shares), layers


def _cloud(palette: Palette, weights: Singles, points: int, profile: bytes | None) -> Floats:
    chosen = palette.samples[redraw(weights + 1e-9, points * SAMPLES_PER_POINT)]
    return replace(palette, samples=chosen).cloud(points, profile)
