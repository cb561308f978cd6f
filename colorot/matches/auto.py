"""The auto match: what a person would pick among the others, and whether to keep skin."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from colorot.arrays import Floats
from colorot.color.clouds.algebra import LUMA, mix
from colorot.color.tables.skin import tint_change
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors
from colorot.look import (
    Look,
    color_map_of,
    protection_of,
    report_of,
    with_protection,
    with_report,
    with_tables,
)
from colorot.matches.base import Match, NoMatchError, Solver, fewer_points
from colorot.matches.content import ContentMatch
from colorot.matches.grade import GradeMatch, kinship_at
from colorot.matches.palette import PaletteMatch
from colorot.matches.scene import SceneMatch
from colorot.matches.summary import Summary
from colorot.native import together
from colorot.ot.solution import Solution
from colorot.vision.likeness import find_likeness

# Spans of unlikeness through which the grade gains its share, and the move gets its bounds. Lower
# ones hold back day to night, and higher ones trust likes that are none.
EASED, BOUNDED = (1.2, 1.5), (1.38, 1.52)
PEOPLE_DOUBT = 0.3  # with less, two portraits pass for one shoot, and a red hat turns tan
GRADE_SHARE = 0.5  # between strangers; more is faint, and less is garish or muddy
POINT_SHARE, FEWEST_POINTS = 4, 256  # for the palette's share, in which more would not show
LIGHT_LEAD = 0.25  # lightness goes further toward the grade, or a stranger's makes whites muddy
# Through this span of chroma, a color is a thing's own, and gives up this much of a stranger's
# palette. With less, a red door turns brown; with more, the mood is faint.
VIVID, VIVID_HOLD = (0.25, 0.6), 0.75
LEAST_CONTRAST = 0.7  # of the picture's own; with less, it looks washed out and not hazy
MOST_MOVES = 0.13, 0.26  # mean changes of light and of color; beyond them, the picture is harmed
# Skin that takes none of the light's color looks pasted on, so its tint may change by this share.
SKIN_LEEWAY, SKIN_KEPT = 0.33, (0.6, 0.92)


@dataclass(frozen=True, eq=False)
class AutoMatch(Match):
    lead: Match
    grade: GradeMatch | None = None  # toward which the lead is eased
    share: float = 0.0
    caution: float = 0.0  # 1 between sure strangers

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "AutoMatch":
        pair = source, target, points
        if target.swatches:
            return cls(*pair, PaletteMatch(*pair))

        def view_or_faces() -> SceneMatch | None:
            if (scene := _by_view(*pair)) is None:
                _ = source.faces  # which are found once, and needed whatever else is chosen
            return scene

        unshared, shared = together(partial(cls._by_likeness, *pair), view_or_faces)
        return cls(*pair, shared) if shared else unshared

    @classmethod
    def _by_likeness(cls, source: Summary, target: Summary, points: int) -> "AutoMatch":
        pair, seen = (source, target, points), find_likeness(source.view, target.view)
        is_told = source.is_masked and target.is_masked  # the user has said what corresponds
        unlikeness = 0 if is_told else seen.unlikeness
        share = float(np.interp(unlikeness, EASED, (0, GRADE_SHARE)))
        caution = float(np.interp(unlikeness, BOUNDED, (0, 1)))
        grade = partial(GradeMatch.by, seen, *pair)
        # All people are alike to the network, yet their hair, clothes and walls are their own.
        has_people = not is_told and caution < 1 and len(source.faces)
        if not (source.is_set or target.is_set or has_people) and share < GRADE_SHARE:
            lead: Match = PaletteMatch(*pair)  # which is like to like, for a source of one piece
            with suppress(NoMatchError):
                lead = ContentMatch.by(seen, *pair)
            return cls(*pair, lead, grade() if share else None, share, caution)
        # With one table for all, the grade's own rounds are the closest thing to like to like.
        found, kinship = grade(PEOPLE_DOUBT if has_people else 0), kinship_at(seen.unlikeness)
        if kinship == 1:
            return cls(*pair, found)
        few = fewer_points(points, POINT_SHARE, FEWEST_POINTS)
        lead = PaletteMatch(source.thinned(few), target.thinned(few), few)
        caution = 1 - kinship if has_people else caution
        return cls(*pair, lead, found, max(GRADE_SHARE, kinship), caution)

    @property
    def clouds(self) -> list[Floats]:
        return self.lead.clouds

    @property
    def has_previews(self) -> bool:
        return self.lead.has_previews

    def fit(self, solver: Solver) -> Look:
        return self._finished(*(each.fit(solver) for each in (self.lead, self.grade) if each))

    def preview(self, solution: Solution) -> Look:
        return self._finished(
            self.lead.preview(solution), self.grade.preview(solution) if self.grade else None
        )

    def _finished(self, lead: Look, grade: Look | None = None) -> Look:
        if grade is not None:
            lead = with_tables(lead, partial(self._eased, color_map_of(grade).smooth))
            if protection_of(lead).allows_skin:  # a monochrome look has to go all the way
                lead = with_tables(lead, self._restraint(color_map_of(lead).smooth))
            if self.share >= GRADE_SHARE:
                remark = f"{report_of(grade).description} and some of its colors"
                lead = with_report(lead, match=grade.match, description=remark)
        if not protection_of(lead).allows_skin or not len(self.source.faces):
            return lead
        turn = tint_change(self.source.faces, color_map_of(lead).smooth)
        kept = round(float(np.clip(1 - SKIN_LEEWAY / (turn + 1e-9), *SKIN_KEPT)), 2)
        return with_protection(
            lead, skin=self.source.skin._replace(is_feathered=True), keep_skin=kept
        )

    def _restraint(self, look: Table) -> Callable[[Table], Table]:
        """Fog or deep water as a stranger's reference would wash the picture out or drown it."""
        nodes, colors = node_colors(SIZE), self.clouds[0]
        moves = look_up(look, colors) - colors
        light = mix(moves, LUMA)
        sizes = np.array([abs(light).mean(), np.linalg.norm(moves - light[:, None], axis=1).mean()])
        own = mix(colors, LUMA)
        flattening = -np.cov(own, light, bias=True)[0, 1] / (own.var() + 1e-9)
        sizes[0] = max(sizes[0], MOST_MOVES[0] * flattening / (1 - LEAST_CONTRAST))
        excess = (1 - np.divide(MOST_MOVES, sizes + 1e-9)).clip(0) * self.caution

        def restrained(table: Table) -> Table:
            moves = table.values.reshape(-1, 3) - nodes
            light = mix(moves, LUMA)[:, None]
            return as_table(nodes + moves - excess[0] * light - excess[1] * (moves - light))

        return restrained

    def _eased(self, grade: Table, lead: Table) -> Table:
        start, way = lead.values.reshape(-1, 3), (grade.values - lead.values).reshape(-1, 3)
        light, rest = mix(way, LUMA)[:, None], 1 - self.share
        hold = np.interp(np.ptp(node_colors(SIZE), axis=1, keepdims=True), VIVID, (0, VIVID_HOLD))
        more = min(LIGHT_LEAD * self.caution, rest) * light
        more = more + min(self.share / GRADE_SHARE, 1) * rest * hold * (way - light)
        return as_table(start + self.share * way + more)


def _by_view(source: Summary, target: Summary, points: int) -> SceneMatch | None:
    """Only where color follows from color: from day to night, regions do better."""
    with suppress(NoMatchError):
        if (scene := SceneMatch.of(source, target, points)).paired is not None:
            return scene
    return None
