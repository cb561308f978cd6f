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
from colorot.match.faces import find_faces
from colorot.match.gaps import with_gaps
from colorot.match.regions import find_regions
from colorot.match.smoothing import at_places, working_copy
from colorot.ot.solution import Solution, Status
from colorot.ot.solve import solve
from colorot.palette import SAMPLES_PER_POINT, Palette

POINT_SHARE, FEWEST_POINTS = 32, 64  # a region's cloud, beside that of the whole picture
# Spans of unlikeness, through which the photos cease to be one picture, for which a simple grade
# is exact; and cease to have anything in common. A face shows a wrong match sooner.
SAME, UNLIKE, UNLIKE_A_FACE = (0.15, 0.3), (1.45, 1.65), (1.15, 1.3)


@dataclass(frozen=True, eq=False)
class Content:
    source: Palette
    regions: Singles  # (h, w, count)
    weights: Singles  # the same, but for zones that one region shows through
    lenders: Singles  # where in the target each takes its colors from
    clouds: list[tuple[Floats, Floats]]
    likeness: float  # 0 for photos with nothing in common
    difference: float  # 0 for two copies of one picture

    @classmethod
    def of(cls, source: Palette, target: Palette, points: int) -> "Content | None":
        """None if the photos have nothing in common, or the source is all of a piece."""
        weights, lenders, unlikeness = find_regions(source.view, target.view)
        picture = working_copy(source.view, max(weights.shape[:2]))
        is_delicate = unlikeness > UNLIKE_A_FACE[0] and find_faces(picture[..., :3])
        likeness = float(np.interp(unlikeness, UNLIKE_A_FACE if is_delicate else UNLIKE, (1, 0)))
        if likeness == 0 or weights.shape[2] == 1:
            return None
        points = min(max(int(points) // POINT_SHARE, FEWEST_POINTS), int(points))
        final = with_gaps(weights, picture, source.samples[::2], source.places[:, ::2])
        source, target = (each.thinned(max(1024, 8 * points)) for each in (source, target))
        before, after = (at_places(each, source.places) for each in (weights, final))
        own, other = np.minimum(before, after) ** 2, at_places(lenders, target.places)
        clouds = [
            (_cloud(source, a, points, source.profile), _cloud(target, b, points, source.profile))
            for a, b in zip(own.T, other.T, strict=True)
        ]
        difference = float(np.interp(unlikeness, SAME, (0, 1)))
        return cls(source, weights, final, lenders, clouds, likeness, difference)

    def whole(self, source: Palette, target: Palette, points: int) -> tuple[Palette, Palette, int]:
        """What the whole pictures are matched by: few points, unless the result leans on them."""
        if min(self.likeness, self.difference) < 1:
            return source, target, points
        points = 2 * len(self.clouds[0][0]) if points >= 2 * FEWEST_POINTS else points
        return source.thinned(points), target.thinned(points), points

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
        view, doubt = self.source.view, max(whole.doubt, self.difference)
        few = self.source.thinned(256)
        colors, places = few.samples.astype(np.float64), few.places
        owners, shares = at_places(self.regions, places), at_places(self.weights, places)
        transports = [
            Transport(x, part.barycentric, y)
            for (x, y), part in zip(self.clouds, parts, strict=True)
        ]
        calms, whole = calm_colors(view, self.weights), replace(whole, doubt=doubt)
        maps = regional_maps(
            transports, calms, colors, owners, shares, whole, doubt * self.likeness
        )
        small, aspect = thumbnail(cell_sums(view, EVERYWHERE, 1)), view.shape[1] / view.shape[0]
        layers = Layers(maps, self.weights.astype(np.float16), small, aspect)
        return single_map(maps, colors, shares), layers


def _cloud(palette: Palette, weights: Singles, points: int, profile: bytes | None) -> Floats:
    chosen = palette.samples[redraw(weights + 1e-9, points * SAMPLES_PER_POINT)]
    return replace(palette, samples=chosen).cloud(points, profile)
