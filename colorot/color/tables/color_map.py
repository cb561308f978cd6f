"""From a transport's barycenters to the tables that a picture goes through."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from colorot.arrays import Floats
from colorot.color.clouds.algebra import LUMA, match_covariance, mix
from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.tables.bounded import Slopes, bounded_nodes, contrast_ratio
from colorot.color.tables.curves import Curves, fit_affine, fit_curves
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.monochrome import apply_toning
from colorot.color.tables.table import SIZE, Table, as_table, node_colors

# The penalty on a table's roughness. With less it follows the plan's noise, and with more it blurs.
PLAIN_STIFFNESS, GRADED_STIFFNESS = 1e-5, 5e-4
# A *simple grade* is a color matrix and three tone curves. Across each of these two ranges, a
# transport ceases to count as one.
UNEXPLAINED = 0.06, 0.13  # the share of the target's spread that the best simple grade misses
UNEVEN = 0.45, 0.65  # the deviation of the log of its slope, since steep curves can fit anything
GRAIN_MARGIN = 1.2  # allows for the error of measuring noise; without it, restored detail is dulled
MILD_CONTRAST = 1.3  # a picture that gains more contrast than this was dark or faded
ANY_GRAIN = 1.0  # a target this grainy lets all noise be amplified


@dataclass(frozen=True, eq=False)
class ColorMap:
    """The two tables that the `smooth` control blends, each made when it is first needed."""

    make_smooth: Callable[[], Table]  # for smooth = 1
    make_plain: Callable[[], Table]  # for smooth = 0
    target_grain: float = 0.0  # the standard deviation of the target's noise
    irregularity: float = 0.0  # 0 if the photos differ by a simple grade, and 1 if by much more
    contrast: float = 1.0  # the factor by which the range of lightness grows

    @property
    def grain(self) -> float:
        """The level up to which noise may be amplified, since a graded copy has as much."""
        return (1 - self.irregularity) ** 3 * GRAIN_MARGIN * self.target_grain

    @property
    def patch_suppression(self) -> float:
        """How firmly faint patches are kept from growing. In a dark photo, they are the picture."""
        return self.irregularity * min(MILD_CONTRAST / self.contrast, 1) ** 2

    @classmethod
    def of(cls, table: Table, target_grain: float = 0.0) -> "ColorMap":
        """A map that uses one table at any smoothness."""
        return cls(partial(Table, *table), partial(Table, *table), target_grain)

    def changed(self, change: Callable[[Table], Table]) -> "ColorMap":
        smooth, plain = lambda: change(self.smooth), lambda: change(self.plain)
        return replace(self, make_smooth=smooth, make_plain=plain)

    @cached_property
    def smooth(self) -> Table:
        return self.make_smooth()

    @cached_property
    def plain(self) -> Table:
        return self.make_plain()


def fit_color_map(
    x: Floats, barycenters: Floats, y: Floats, smooth: SmoothAreas, grain: float
) -> ColorMap:
    """The map for a transport of the cloud x onto the cloud y. `grain` is the target's noise."""
    goals = match_covariance(barycenters, y)
    curves, contrast = fit_curves(x, goals), contrast_ratio(x, y)
    irregularity = _irregularity(curves, x, goals, y)
    make_smooth = partial(_smooth_table, x, goals, y, smooth, curves, irregularity)
    return ColorMap(
        make_smooth, partial(plain_table, x, barycenters), grain, irregularity, contrast
    )


def _smooth_table(
    x: Floats, goals: Floats, y: Floats, smooth: SmoothAreas, curves: Curves, irregularity: float
) -> Table:
    """A simple grade as far as one explains the transport, and a bounded table otherwise."""
    nodes = np.zeros((SIZE**3, 3))
    if irregularity < 1:
        base = curves(node_colors(SIZE))
        nodes += (1 - irregularity) * fit_nodes(
            x, goals.clip(0, 1), base, GRADED_STIFFNESS, SIZES[1]
        )
    if irregularity > 0:
        nodes += irregularity * bounded_nodes(x, goals, y, smooth, contrast_ratio(x, y), Slopes())
    return as_table(apply_toning(nodes, x, y))


def plain_table(x: Floats, barycenters: Floats) -> Table:
    """The barycentric map alone, carried on to other colors by its affine part."""
    base = fit_affine(x, barycenters)(node_colors(SIZE))
    return as_table(fit_nodes(x, barycenters, base, PLAIN_STIFFNESS, SIZE))


def _irregularity(curves: Curves, x: Floats, goals: Floats, y: Floats) -> float:
    spread = y.var(axis=0).sum()
    lost = max(spread - goals.var(axis=0).sum(), 0)  # such as the colors that a gray photo lacks
    missed = ((curves(x).clip(0, 1) - goals) ** 2).sum(axis=1).mean()
    unexplained = np.sqrt((missed + lost) / (spread + 1e-6))
    slopes = mix(curves(x + 0.01) - curves(x - 0.01), LUMA) / 0.02
    uneven = np.log(slopes.clip(0) + 0.05).std()
    return float(
        max(np.interp(unexplained, UNEXPLAINED, (0, 1)), np.interp(uneven, UNEVEN, (0, 1)))
    )
