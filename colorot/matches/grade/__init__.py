"""The grade match: the target's tone, cast, split toning and saturation, and not its things."""

from dataclasses import dataclass

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.sampling import cell_order
from colorot.color.lab import from_lab, to_lab
from colorot.color.tables.bounded import restored_contrast
from colorot.color.tables.color_map import UNHELD, ColorMap
from colorot.color.tables.monochrome import toned
from colorot.color.tables.table import SIZE, as_table, look_up, node_colors
from colorot.files.pictures.profiles import convert_pixels
from colorot.look import Look
from colorot.matches.base import Match, Solver, fewer_points
from colorot.matches.grade.refinement import affinities, fit_correction, paired_masses, terms
from colorot.matches.grade.statistics import ALIKE, STRANGERS, Boldness, Traits, regraded
from colorot.matches.summary import Summary
from colorot.ot.solution import Solution
from colorot.vision.likeness import Likeness, find_likeness

POINT_SHARE, POINTS = 16, (128, 1024)  # of the user's points, within these; pairing them is dense
ROUNDS = 3  # more drift on toward the palette match
UNRELATED = 1.0, 1.3  # the span of unlikeness through which two photos cease to be one shoot
LEAST_TRUST = 0.1  # in the rounds; between strangers, more passes on the target's things
MILD = 1.7  # up to this gain in contrast, no noise is held back, and the table is the picture
TRAIT_SAMPLES = 4096  # with fewer, the black and white points waver
_NO_CORRECTION = np.zeros((terms(np.zeros((1, 3))).shape[1], 3))


@dataclass(frozen=True, eq=False)
class GradeMatch(Match):
    kinship: float  # 1 within a shoot, and 0 between strangers
    affinity: Floats | float
    traits: tuple[Traits, Traits]

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "GradeMatch":
        seen = None if target.swatches else find_likeness(source.view, target.view)
        return cls.by(seen, source, target, points)

    @classmethod
    def by(
        cls, seen: Likeness | None, source: Summary, target: Summary, points: int, doubt: float = 0
    ) -> "GradeMatch":
        """`doubt` is added to the unlikeness that was seen."""
        points = min(fewer_points(points, POINT_SHARE, POINTS[0]), POINTS[1])
        own, other = (_traits(each, source.profile) for each in (source, target))
        source, target = source.thinned(points), target.thinned(points)
        kinship = kinship_at(seen.unlikeness + doubt) if seen else 0
        affinity: Floats | float = 1.0
        if seen and not (source.is_set or target.is_set):  # whose samples have no places
            places = (_places(each, points, source.profile) for each in (source, target))
            affinity = affinities(seen, *places)
        return cls(source, target, points, kinship, affinity, (own, other))

    def fit(self, solver: Solver) -> Look:
        """Its solution is the last round's."""
        x, y = self.clouds
        own, other, solution, correction = to_lab(x), to_lab(y), None, _NO_CORRECTION
        start = self._by_traits(own)
        for _ in range(ROUNDS if self.kinship else 1):
            graded = start + terms(own) @ correction
            r, c = paired_masses(graded, other, self.affinity)
            found = (solver.solve_secondary if solution else solver.solve)(
                from_lab(graded), y, r, c
            )
            solution = found or solution
            if found and (found.gamma > 0 or found.converged):
                correction = fit_correction(own, to_lab(found.barycentric) - start, r)
        assert solution is not None
        return self._corrected(correction, solution)

    def preview(self, solution: Solution) -> Look:
        return self._corrected(_NO_CORRECTION, solution)

    def _by_traits(self, lab: Floats) -> Floats:
        bold = Boldness(*np.add(STRANGERS, self.kinship * np.subtract(ALIKE, STRANGERS)))
        return regraded(lab, *self.traits, bold)

    def _corrected(self, correction: Floats, solution: Solution) -> Look:
        nodes, trust = to_lab(node_colors(SIZE)), max(self.kinship, LEAST_TRUST)
        graded = self._by_traits(nodes) + trust * np.einsum("nk,kc->nc", terms(nodes), correction)
        table = as_table(toned(from_lab(graded), *self.clouds))
        own = self.clouds[0]
        is_mild = restored_contrast(own, look_up(table, own).astype(np.float64)) < MILD
        color_map = ColorMap.of(table, UNHELD if is_mild else self.target.grain)
        return self.make_look(color_map, solution, "the target's look")


def kinship_at(unlikeness: float) -> float:
    return float(np.interp(unlikeness, UNRELATED, (1, 0)))


def _traits(summary: Summary, profile: bytes | None) -> Traits:
    samples = summary.samples[:: len(summary.samples) // TRAIT_SAMPLES or 1]
    return Traits.of(to_lab(convert_pixels(samples, summary.profile, profile)))


def _places(summary: Summary, points: int, profile: bytes | None) -> Floats32:
    """(2, points, samples), in the order of the summary's cloud."""
    order = cell_order(convert_pixels(summary.samples, summary.profile, profile), points)
    return np.asarray(summary.places[:, order])
