"""The grade match: it copies the target's tone, cast, split toning and saturation.

A first grade comes from statistics that depend little on the subject. For similar photos,
transports between the colors of like things then refine it.
"""

from dataclasses import dataclass

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.sampling import cell_order
from colorot.color.lab import from_lab, to_lab
from colorot.color.tables.bounded import contrast_ratio
from colorot.color.tables.color_map import ANY_GRAIN, ColorMap
from colorot.color.tables.monochrome import apply_toning, monochrome_weight, toning_weight
from colorot.color.tables.own_colors import with_own_colors
from colorot.color.tables.table import SIZE, as_table, look_up, node_colors
from colorot.files.pictures.profiles import convert_pixels
from colorot.look import Look
from colorot.matches.base import Match, Solver, fewer_points
from colorot.matches.grade.refinement import affinities, fit_correction, paired_masses, terms
from colorot.matches.grade.statistics import SAME_SHOOT, UNRELATED, Statistics, Strengths, graded
from colorot.matches.summary import PictureSummary, Summary, compare
from colorot.ot.solution import Solution
from colorot.vision.similarity import Comparison

POINT_DIVISOR = 16  # the clouds have this fraction of the user's points,
FEWEST_POINTS, MOST_POINTS = (
    128,
    1024,
)  # within these limits, since pairing them takes a dense matrix
ROUNDS = 4  # of refinement; more drift on toward the palette match
RELATED = 0.45, 0.6  # across this range of similarity, two photos come to count as one shoot
LEAST_REFINEMENT = 0.2  # between unrelated photos, more passes on the colors of the target's things
MILD_CONTRAST = 1.7  # a grade with less gain than this amplifies no noise that would show
STATISTICS_SAMPLES = 8192  # with fewer, the black and white points waver
_NO_CORRECTION = np.zeros((terms(np.zeros((1, 3))).shape[1], 3))


@dataclass(frozen=True, eq=False)
class GradeMatch(Match):
    likeness: float  # 1 within a shoot, and 0 between unrelated photos
    affinity: Floats | float  # (points, points): how far two points show like things
    statistics: tuple[Statistics, Statistics]

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "GradeMatch":
        return cls.from_comparison(compare(source, target), source, target, points)

    @classmethod
    def from_comparison(
        cls, comparison: Comparison | None, source: Summary, target: Summary, points: int
    ) -> "GradeMatch":
        """Without a comparison, the photos count as unrelated."""
        points = min(fewer_points(points, POINT_DIVISOR, FEWEST_POINTS), MOST_POINTS)
        relatedness = float(np.interp(comparison.similarity, RELATED, (0, 1))) if comparison else 0
        most_cast = _strengths(relatedness).most_cast
        old, new = (_statistics(each, source.profile, most_cast) for each in (source, target))
        source, target = source.thinned(points), target.thinned(points)
        affinity: Floats | float = 1.0
        # The samples of a set come from many pictures, and so have no place among the patches.
        placed = [each for each in (source, target) if isinstance(each, PictureSummary)]
        if comparison and relatedness and len(placed) == 2:
            places = (_places(each, points, source.profile) for each in placed)
            affinity = affinities(comparison, *places)
        return cls(source, target, points, relatedness, affinity, (old, new))

    @property
    def relatedness(self) -> float:
        return self.likeness

    def fit(self, solver: Solver) -> Look:
        """The look's solution is that of the last round."""
        x, y = self.clouds
        source, target, solution, correction = to_lab(x), to_lab(y), None, _NO_CORRECTION
        start = self.first_grade(source)
        for _ in range(ROUNDS if self.relatedness else 1):
            current = start + terms(source) @ correction
            r, c, trust = paired_masses(current, target, self.affinity)
            solve = solver.solve_secondary if solution else solver.solve
            found = solve(from_lab(current), y, r, c)
            solution = found or solution
            if found and (found.gamma > 0 or found.converged):
                moves = trust * (to_lab(found.barycentric) - start)
                correction = fit_correction(source, moves, r)
        assert solution is not None
        return self._corrected(correction, solution)

    def preview(self, solution: Solution) -> Look:
        return self._corrected(_NO_CORRECTION, solution)

    def first_grade(self, lab: Floats) -> Floats:
        """Colors in CIELAB, graded by the two photos' statistics alone."""
        return graded(lab, *self.statistics, _strengths(self.relatedness))

    def balance(self, rgb: Floats) -> Floats:
        """The same for colors in RGB."""
        return from_lab(self.first_grade(to_lab(rgb)))

    def toning(self, x: Floats, y: Floats) -> float:
        """How far the result goes onto the target's line of tones. Swatches show no thing."""
        return toning_weight(x, y) if self.target.pictures else monochrome_weight(x, y)

    def _corrected(self, correction: Floats, solution: Solution) -> Look:
        def refined(lab: Floats) -> Floats:
            share = max(self.relatedness, LEAST_REFINEMENT)
            moves = np.einsum("nk,kc->nc", terms(lab), correction)
            return np.asarray(self.first_grade(lab) + share * moves)

        outputs = refined(to_lab(node_colors(SIZE)))
        if self.relatedness and _shows_faces(self.source) and _shows_faces(self.target):
            faces, wanted = to_lab(self.source.faces), to_lab(self.target.faces)
            mend = _overshoot(outputs[:, 0], faces[:, 0], refined(faces)[:, 0], wanted[:, 0])
            outputs[:, 0] -= self.relatedness * mend
        x, y = self.clouds
        colors = with_own_colors(from_lab(outputs), self.balance, x, y)
        table = as_table(apply_toning(colors, x, y, self.toning(x, y)))
        is_mild = contrast_ratio(x, look_up(table, x).astype(np.float64)) < MILD_CONTRAST
        color_map = ColorMap.of(table, ANY_GRAIN if is_mild else self.target.grain)
        return self.make_look(color_map, solution, "copied the reference's tone and color balance")


def _shows_faces(summary: Summary) -> bool:
    """Of one whole photo. A mask may leave its faces out, and a set's are not always sought."""
    is_whole_photo = isinstance(summary, PictureSummary) and summary.unmasked is None
    return is_whole_photo and len(summary.faces) > 0


def _overshoot(lightness: Floats, before: Floats, after: Floats, wanted: Floats) -> Floats:
    """What to take off each graded lightness, so that faces end between their own and the target's.

    Two photos of a shoot show other amounts of dark clothes and bright sky, which the statistics
    take for a change of exposure. Their faces tell better. Black and white stay as they are graded.
    """
    ends = np.median(before), np.median(wanted)
    reached = np.median(after)
    excess = reached - np.clip(reached, min(ends), max(ends))
    return np.asarray(np.interp(lightness, (0, reached, 100), (0, excess, 0)))


def _strengths(relatedness: float) -> Strengths:
    return Strengths(*(UNRELATED + relatedness * np.subtract(SAME_SHOOT, UNRELATED)))


def _statistics(summary: Summary, profile: bytes | None, most_cast: float) -> Statistics:
    samples = summary.samples[:: len(summary.samples) // STATISTICS_SAMPLES or 1]
    colors = convert_pixels(samples, summary.profile, profile)
    if summary.backdrop is not None:  # it was left out of the samples, but shows best what gray is
        backdrop = np.broadcast_to(summary.backdrop, (len(samples) // 2, 3))
        colors = np.vstack([colors, backdrop])
    return Statistics.of(to_lab(colors), most_cast)


def _places(summary: PictureSummary, points: int, profile: bytes | None) -> Floats32:
    """(2, points, samples): where the samples behind each point of the summary's cloud lie."""
    order = cell_order(convert_pixels(summary.samples, summary.profile, profile), points)
    return np.asarray(summary.places[:, order])
