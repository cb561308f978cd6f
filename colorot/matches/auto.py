"""The auto match: the simplest map that explains the two photos, and then one guard.

1. The photos share a view: the scene match.
2. They show like things: one grade if that explains them, and otherwise a map for each region.
3. Nothing is alike: the grade, and a part of the palette match.

The guard limits every result that the photos themselves do not vouch for. Skin is kept last.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from colorot.color.lab import chromas, from_lab, to_lab
from colorot.color.tables.guard import guarded
from colorot.color.tables.table import SIZE, Table, as_table, node_colors
from colorot.look import Look
from colorot.matches.base import Match, NoMatchError, Solver
from colorot.matches.content import ContentMatch
from colorot.matches.grade import GradeMatch
from colorot.matches.palette import PaletteMatch
from colorot.matches.scene import SceneMatch
from colorot.matches.summary import SetSummary, Summary, compare
from colorot.native import concurrently
from colorot.ot.solution import Solution

# The similarity from which two photos show like things. With less, a dog is painted like a car;
# with more, a night view of a town is no longer a reference for a day view of another.
ALIKE = 0.472
# The color difference (ΔE76) that one grade may leave between like patches. With less, photos of
# one shoot are cut into regions; with more, a blue sky is not turned into a sunset.
EXPLAINED = 17.5
# How far an unrelated photo's result goes from the grade toward the palette match. With more,
# whites turn muddy and things take foreign colors; with less, little seems to have happened.
LIGHTNESS_SHARE, COLOR_SHARE = 0.1, 0.55
# Across this range of chroma, a color counts as a thing's own, and takes no part of the palette.
# With a higher range a red car turns brown, and with a lower one a blue sky keeps its color.
VIVID = 25, 60


@dataclass(frozen=True, eq=False)
class AutoMatch(Match):
    chosen: Match
    grade: GradeMatch | None = None  # if set, the result goes from this part of the way to `chosen`
    is_guarded: bool = False  # nothing in the photos vouches for the result
    is_alike: bool = True

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "AutoMatch":
        pair = source, target, points
        auto, palette = partial(cls, *pair), PaletteMatch(*pair)
        if not target.pictures:
            return auto(palette, is_guarded=True, is_alike=False)
        # With two masks, the user has said what corresponds.
        masked = [each.pictures[0].unmasked for each in (source, target)]
        if all(masked):
            return auto(palette)
        # The case is decided on the whole photos, so that refining a mask cannot change it.
        whole = masked[0] or source, masked[1] or target, points
        comparison, scene = concurrently(
            partial(compare, *whole[:2]), partial(_shared_view, *whole)
        )
        if scene:
            return auto(scene if whole == pair else _shared_view(*pair) or scene)
        if comparison is None or comparison.similarity < ALIKE:
            grade = GradeMatch.from_comparison(None, *pair)
            return auto(palette, grade, is_guarded=True, is_alike=False)
        grade = GradeMatch.from_comparison(comparison, *whole)
        is_explained = comparison.residual(grade.first_grade) < EXPLAINED
        # One table must serve a set, and people would take each other's hair and clothes.
        if (
            is_explained
            or isinstance(source, SetSummary)
            or isinstance(target, SetSummary)
            or len(source.faces)
        ):
            grade = grade if whole == pair else GradeMatch.of(*pair)
            return auto(grade, is_guarded=not is_explained)
        with suppress(NoMatchError):
            return auto(
                ContentMatch.from_comparison(
                    comparison.within(source.pictures[0].small_copy, target.pictures[0].small_copy),
                    *pair,
                )
            )
        return auto(palette)  # the source is a single region

    @property
    def has_previews(self) -> bool:
        return self.chosen.has_previews

    @property
    def shows_right_skin(self) -> bool:
        return self.chosen.shows_right_skin

    @property
    def is_related(self) -> bool:
        return self.is_alike

    def fit(self, solver: Solver) -> Look:
        return self._finished(lambda match: match.fit(solver))

    def preview(self, solution: Solution) -> Look:
        return self._finished(lambda match: match.preview(solution))

    def _finished(self, look_of: Callable[[Match], Look]) -> Look:
        look = look_of(self.chosen)
        color_map, report = look._transform.color_map, look._report
        if self.grade:
            graded = look_of(self.grade)._transform.color_map.smooth
            color_map = color_map.changed(partial(_part_way, graded))
            description = "copied the reference's tone and some of its colors"
            report = replace(report, match="grade", description=description)
        if self.is_guarded:
            color_map = color_map.changed(partial(guarded, self.chosen.clouds[0]))
        return Look(replace(look._transform, color_map=color_map), report)


def _shared_view(source: Summary, target: Summary, points: int) -> SceneMatch | None:
    """None also where one table cannot explain the shared view, as between day and night."""
    with suppress(NoMatchError):
        if (scene := SceneMatch.of(source, target, points)).from_pixels is not None:
            return scene
    return None


def _part_way(grade: Table, palette: Table) -> Table:
    start, end = (to_lab(each.values.reshape(-1, 3)) for each in (grade, palette))
    lightness = start[:, 0] + LIGHTNESS_SHARE * (end[:, 0] - start[:, 0])
    # A light color's chroma would be garish in a shadow that does not become as light.
    dimming = np.minimum((lightness + 16) / (end[:, 0] + 16), 1)
    share = np.interp(abs(chromas(to_lab(node_colors(SIZE)))), VIVID, (COLOR_SHARE, 0))
    colors = (1 - share) * chromas(start) + share * dimming * chromas(end)
    return as_table(from_lab(np.column_stack([lightness, colors.real, colors.imag])))
