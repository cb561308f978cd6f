"""From a transport's barycenters to the tables that a picture goes through."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from colorot.arrays import Floats
from colorot.color.clouds.algebra import LUMA, mix, respread
from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.tables.bounded import Slopes, bounded_nodes, restored_contrast
from colorot.color.tables.curves import Curves, fit_affine, fit_curves
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.monochrome import toned
from colorot.color.tables.table import SIZE, Table, as_table, node_colors

PLAIN_STIFFNESS, GRADED_STIFFNESS = 1e-5, 5e-4  # less follows the plan's noise, more blurs the map
# From each first value on it is doubted that two photos differ by a grade alone, and from the
# second it is ruled out.
UNEXPLAINED = 0.06, 0.13  # the share of the target's spread that the grade misses
UNEVEN = 0.45, 0.65  # the deviation of the log of its contrast: wild curves can explain anything
GRAIN_MARGIN = 1.2  # for the error of measuring noise; without it, restored detail is dulled
MILD_CONTRAST = 1.3  # a picture that regains more was dark or faded
UNHELD = 1.0  # a grain so high that no noise is held back


@dataclass(frozen=True, eq=False)
class ColorMap:
    """Two tables, each made when it is first needed."""

    make_smooth: Callable[[], Table]  # for smooth = 1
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
    def of(cls, table: Table, target_grain: float = 0.0) -> "ColorMap":
        return cls(partial(Table, *table), partial(Table, *table), target_grain)

    def changed(self, change: Callable[[Table], Table]) -> "ColorMap":
        clean, plain = lambda: change(self.smooth), lambda: change(self.plain)
        return replace(self, make_smooth=clean, make_plain=plain)

    @cached_property
    def smooth(self) -> Table:
        return self.make_smooth()

    @cached_property
    def plain(self) -> Table:
        return self.make_plain()


def fit_color_map(
    x: Floats, barycenters: Floats, y: Floats, smooth: SmoothAreas, grain: float
) -> ColorMap:
    wanted = respread(barycenters, y)
    curves, contrast = fit_curves(x, wanted), restored_contrast(x, y)
    doubt = _doubt(curves, x, wanted, y)
    clean = partial(_clean_table, x, wanted, y, smooth, curves, doubt)
    return ColorMap(clean, partial(plain_table, x, barycenters), grain, doubt, contrast)


def _clean_table(
    x: Floats, wanted: Floats, y: Floats, smooth: SmoothAreas, curves: Curves, doubt: float
) -> Table:
    """A simple grade as far as one explains the transport, and a bounded table otherwise."""
    nodes = np.zeros((SIZE**3, 3))
    if doubt < 1:
        base = curves(node_colors(SIZE))
        nodes += (1 - doubt) * fit_nodes(x, wanted.clip(0, 1), base, GRADED_STIFFNESS, SIZES[1])
    if doubt > 0:
        nodes += doubt * bounded_nodes(x, wanted, y, smooth, restored_contrast(x, y), Slopes())
    return as_table(toned(nodes, x, y))


def plain_table(x: Floats, barycenters: Floats) -> Table:
    """The barycentric map alone, carried on to other colors by its affine part."""
    base = fit_affine(x, barycenters)(node_colors(SIZE))
    return as_table(fit_nodes(x, barycenters, base, PLAIN_STIFFNESS, SIZE))


def _doubt(curves: Curves, x: Floats, wanted: Floats, y: Floats) -> float:
    spread = y.var(axis=0).sum()
    lost = max(spread - wanted.var(axis=0).sum(), 0)  # such as the colors that a gray photo lacks
    missed = ((curves(x).clip(0, 1) - wanted) ** 2).sum(axis=1).mean()
    unexplained = np.sqrt((missed + lost) / (spread + 1e-6))
    slopes = mix(curves(x + 0.01) - curves(x - 0.01), LUMA) / 0.02
    uneven = np.log(slopes.clip(0) + 0.05).std()
    return float(
        max(np.interp(unexplained, UNEXPLAINED, (0, 1)), np.interp(uneven, UNEVEN, (0, 1)))
    )
