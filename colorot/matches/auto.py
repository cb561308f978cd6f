"""The auto match: a few dials, fitted to one transport between all colors of the two photos.

It leaves two cases to other matches: a shared view to the scene match, and a pair in which the user
has said what corresponds to the palette match.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from colorot.arrays import Floats
from colorot.color.lab import Chromas, chromas
from colorot.color.oklab import from_oklab, joined, to_oklab
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.dials import fit_dials, whiteness
from colorot.color.tables.guard import guarded
from colorot.color.tables.monochrome import apply_toning
from colorot.color.tables.own_colors import with_own_colors
from colorot.color.tables.table import SIZE, Table, as_table, between, node_colors
from colorot.files.pictures.profiles import convert_pixels
from colorot.look import Look
from colorot.matches.base import Match, NoMatchError, Solver
from colorot.matches.grade import GradeMatch
from colorot.matches.palette import PaletteMatch
from colorot.matches.scene import SceneMatch
from colorot.matches.summary import SetSummary, Summary, compare
from colorot.native import concurrently
from colorot.ot.solution import Solution
from colorot.vision.subject import subject_shares

# Photos of one shoot need the grade alone. The dials fade into it as the photos' similarity crosses
# the first range, and as the color difference (ΔE76) that the grade leaves between like patches
# crosses the second. With laxer ranges, a day view takes little from a sunset; with stricter ones,
# a shoot's photos take the colors of each other's things.
ONE_SHOOT, EXPLAINED = (0.45, 0.65), (17, 30)
# The subject's colors count this much extra, and wish to stay this far from the grade toward their
# own. With less, a dog turns the color of the reference's sky; with more, a close-up takes nothing.
SUBJECT_WEIGHT, SUBJECT_HOLD = 2, 0.35


@dataclass(frozen=True, eq=False)
class AutoMatch(Match):
    grade: GradeMatch
    grade_share: float  # of the result: 1 within a shoot, and 0 between unrelated photos

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> Match:
        pair, unmasked = (source, target, points), source.pictures[0].unmasked
        if unmasked and (not target.pictures or target.pictures[0].unmasked):
            return PaletteMatch(*pair)
        if not target.pictures:
            return cls(*pair, GradeMatch.from_comparison(None, *pair), 0.0)
        # The case is decided on the whole photos, so that refining a mask cannot change it.
        whole = unmasked or source, target.pictures[0].unmasked or target, points
        comparison = None
        if not (scene := _shared_view(*whole, searches=False)):  # which spares the model's run
            comparison, scene = concurrently(
                partial(compare, *whole[:2]), partial(_shared_view, *whole)
            )
        # Of a masked set, only one picture is kept whole, and the view may be in another.
        if whole != pair and (scene or len(source.pictures) + len(target.pictures) > 2):
            scene = _shared_view(*pair) or scene
        if scene:
            return scene
        grade, share = GradeMatch.from_comparison(comparison, *whole), 0.0
        if comparison and (share := float(np.interp(comparison.similarity, ONE_SHOOT, (0, 1)))):
            residual = comparison.residual(grade.first_grade)
            share *= float(np.interp(residual, EXPLAINED, (1, 0)))
        grade = grade if whole == pair else GradeMatch.of(*pair)
        return grade if share == 1 else cls(*pair, grade, share)

    @property
    def relatedness(self) -> float:
        return self.grade.relatedness

    def fit(self, solver: Solver) -> Look:
        solution = solver.solve(*self.clouds)
        if self.grade_share and solution.converged:
            return self._blended(solution, self.grade.fit(solver))
        return self.preview(solution)

    def preview(self, solution: Solution) -> Look:
        return self._blended(solution, self.grade.preview(solution) if self.grade_share else None)

    def _blended(self, solution: Solution, graded: Look | None) -> Look:
        table, grain = self._dialed(solution.barycentric), self.target.grain
        if graded:
            color_map = graded._transform.color_map
            table = between(table, color_map.smooth, self.grade_share)
            grain += self.grade_share * (color_map.target_grain - grain)
        taken = "reference" if self.target.pictures else "palette"
        look = self.make_look(ColorMap.of(table, grain), solution, f"took the {taken}'s mood")
        is_set = isinstance(self.source, SetSummary) or isinstance(self.target, SetSummary)
        report = replace(
            look._report,
            match="grade",  # `Look.match` names the released match that comes closest
            is_auto=True,
            suggestion="content" if self.relatedness and not is_set else None,
        )
        return replace(look, _report=report)

    def _dialed(self, barycenters: Floats) -> Table:
        (x, y), nodes = self.clouds, node_colors(SIZE)
        colors, wishes = to_oklab(x), to_oklab(barycenters)
        start = self._start(x, colors)
        toning = self.grade.toning(x, y)
        subject = self._subject(x) * (1 - toning)
        held = start + SUBJECT_HOLD * (chromas(colors) - start)
        wishes = joined(wishes[:, 0], chromas(wishes) + subject * (held - chromas(wishes)))
        dials = fit_dials(colors, start, wishes, 1 + SUBJECT_WEIGHT * subject)
        outputs = dials(oklab := to_oklab(nodes), self._start(nodes, oklab))
        # Skies and lawns may lose their color to the reference's mood, but the subject may not.
        colors = with_own_colors(
            from_oklab(outputs), self.grade.balance, x, y, self._subject(nodes)
        )
        return guarded(x, as_table(apply_toning(colors, x, y, toning)))

    def _start(self, rgb: Floats, oklab: Floats) -> Chromas:
        """The colors' a + ib under the grade's statistics, except that white keeps its own."""
        graded = chromas(to_oklab(self.grade.balance(rgb)))
        return graded + whiteness(oklab[:, 0]) * (chromas(oklab) - graded)

    def _subject(self, rgb: Floats) -> Floats:
        """How far each color belongs to the subject. What is masked is there to be changed."""
        picture = self.source.pictures[0]
        if picture.unmasked or picture.patches is None:
            return np.zeros(len(rgb))
        colors = convert_pixels(rgb.astype(np.float32), self.source.profile, picture.profile)
        return subject_shares(picture.small_copy, picture.patches, colors)


def _shared_view(
    source: Summary, target: Summary, points: int, searches: bool = True
) -> SceneMatch | None:
    """None also where one table cannot explain the shared view, as between day and night."""
    with suppress(NoMatchError):
        if (scene := SceneMatch.of(source, target, points, searches)).from_pixels is not None:
            return scene
    return None
