"""From a transport's barycenters to the tables that a picture goes through."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from colorot.arrays import Floats
from colorot.color.bounds import LUMA, bounded_nodes, restored_contrast
from colorot.color.calm import Calm
from colorot.color.fitting import SIZES, fit_nodes
from colorot.color.grade import Grade, fit_affine, fit_grade, mix, respread
from colorot.color.table import SIZE, Table, as_table, node_colors
from colorot.color.toning import toned

PLAIN_STIFFNESS, GRADED_STIFFNESS, PAIRED_STIFFNESS = 1e-5, 5e-4, 3e-3
# From each first value on it is doubted that two photos differ by a grade alone, and from the
# second it is ruled out.
UNEXPLAINED = 0.06, 0.13  # the share of the target's spread that the grade misses
UNEVEN = 0.45, 0.65  # the deviation of the log of its contrast: wild curves can explain anything
GRAIN_MARGIN = 1.2
MILD_CONTRAST = 1.3


@dataclass(frozen=True, eq=False)
class ColorMap:
    """Two tables, each made when it is first needed."""

    make_clean: Callable[[], Table]  # for smooth = 1
    make_plain: Callable[[], Table]  # for smooth = 0
    target_grain: float = 0.0
    doubt: float = 0.0  # that the photos differ by a simple grade
    contrast: float = 1.0  # how much of it the picture regains

    @property
    def grain(self) -> float:
        """A grade may stretch noise up to this level, since the target has as much."""
        return (1 - self.doubt) ** 3 * GRAIN_MARGIN * self.target_grain

    @property
    def evenness(self) -> float:
        """How firmly faint patches are held back. In a dark or faded photo they are the picture."""
        return self.doubt * min(MILD_CONTRAST / self.contrast, 1) ** 2

    @classmethod
    def of(cls, table: Table) -> "ColorMap":
        return cls(partial(Table, *table), partial(Table, *table))

    @cached_property
    def clean(self) -> Table:
        return self.make_clean()

    @cached_property
    def plain(self) -> Table:
        return self.make_plain()


def fit_color_map(x: Floats, barycenters: Floats, y: Floats, calm: Calm, grain: float) -> ColorMap:
    wanted = respread(barycenters, y)
    grade, contrast = fit_grade(x, wanted), restored_contrast(x, y)
    doubt = _doubt(grade, x, wanted, y)
    clean = partial(_clean_table, x, wanted, y, calm, grade, doubt)
    return ColorMap(clean, partial(plain_table, x, barycenters), grain, doubt, contrast)


def _clean_table(
    x: Floats, wanted: Floats, y: Floats, calm: Calm, grade: Grade, doubt: float
) -> Table:
    """A simple grade as far as one explains the transport, and a bounded table otherwise."""
    nodes = np.zeros((SIZE**3, 3))
    if doubt < 1:
        base = grade(node_colors(SIZE))
        nodes += (1 - doubt) * fit_nodes(x, wanted.clip(0, 1), base, GRADED_STIFFNESS, SIZES[1])
    if doubt > 0:
        nodes += doubt * bounded_nodes(x, wanted, y, calm, restored_contrast(x, y))
    return as_table(toned(nodes, x, y))


def refine_paired(
    paired: Table, x: Floats, barycenters: Floats, y: Floats, grain: float
) -> ColorMap:
    """Paired pixels know more than a transport can, so it only corrects their table broadly."""
    base, wanted = paired.values.reshape(-1, 3), respread(barycenters, y).clip(0, 1)
    nodes = fit_nodes(x, wanted, base, PAIRED_STIFFNESS, SIZES[0])
    return ColorMap(partial(as_table, nodes), partial(plain_table, x, barycenters), grain)


def plain_table(x: Floats, barycenters: Floats) -> Table:
    """The barycentric map alone, carried on to other colors by its affine part."""
    base = fit_affine(x, barycenters)(node_colors(SIZE))
    return as_table(fit_nodes(x, barycenters, base, PLAIN_STIFFNESS, SIZE))


def _doubt(grade: Grade, x: Floats, wanted: Floats, y: Floats) -> float:
    spread = y.var(axis=0).sum()
    lost = max(spread - wanted.var(axis=0).sum(), 0)  # such as the colors that a gray photo lacks
    missed = ((grade(x).clip(0, 1) - wanted) ** 2).sum(axis=1).mean()
    unexplained = np.sqrt((missed + lost) / (spread + 1e-6))
    slopes = mix(grade(x + 0.01) - grade(x - 0.01), LUMA) / 0.02
    uneven = np.log(slopes.clip(0) + 0.05).std()
    return float(
        max(np.interp(unexplained, UNEXPLAINED, (0, 1)), np.interp(uneven, UNEVEN, (0, 1)))
    )
