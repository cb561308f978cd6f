"""From a transport's barycenters to the tables that a picture goes through."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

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


class TableFit(ABC):
    """The arrays that a table is fitted to.

    A fit takes about as long as a solve, and many tables are never used. So it waits for its first
    use, when it can also run beside the measuring of the picture.
    """

    @cached_property
    def table(self) -> Table:
        return self._fit()

    @abstractmethod
    def _fit(self) -> Table: ...


@dataclass(frozen=True, eq=False)
class ColorMap:
    """The two tables that the `smooth` control blends."""

    smooth_source: Table | TableFit  # for smooth = 1
    plain_source: Table | TableFit  # for smooth = 0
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
        return cls(table, table, target_grain)

    def changed(self, change: Callable[[Table], Table]) -> "ColorMap":
        smooth = change(self.smooth)
        plain = smooth if self.plain_source is self.smooth_source else change(self.plain)
        return replace(self, smooth_source=smooth, plain_source=plain)

    @property
    def smooth(self) -> Table:
        return _table_of(self.smooth_source)

    @property
    def plain(self) -> Table:
        return _table_of(self.plain_source)


def _table_of(source: Table | TableFit) -> Table:
    return source.table if isinstance(source, TableFit) else source


def fit_color_map(
    x: Floats, barycenters: Floats, y: Floats, smooth: SmoothAreas, grain: float
) -> ColorMap:
    """The map for a transport of the cloud x onto the cloud y. `grain` is the target's noise."""
    goals = match_covariance(barycenters, y)
    curves, contrast = fit_curves(x, goals), contrast_ratio(x, y)
    irregularity = _irregularity(curves, x, goals, y)
    smooth_fit = SmoothFit(x, goals, y, smooth, curves, irregularity)
    return ColorMap(smooth_fit, PlainFit(x, barycenters), grain, irregularity, contrast)


@dataclass(eq=False)
class SmoothFit(TableFit):
    """A simple grade as far as one explains the transport, and a bounded table otherwise."""

    x: Floats
    goals: Floats
    y: Floats
    smooth: SmoothAreas
    curves: Curves
    irregularity: float

    def _fit(self) -> Table:
        x, goals, y, nodes = self.x, self.goals, self.y, np.zeros((SIZE**3, 3))
        if self.irregularity < 1:
            base = self.curves(node_colors(SIZE))
            graded = fit_nodes(x, goals.clip(0, 1), base, GRADED_STIFFNESS, SIZES[1])
            nodes += (1 - self.irregularity) * graded
        if self.irregularity > 0:
            bounded = bounded_nodes(x, goals, y, self.smooth, contrast_ratio(x, y), Slopes())
            nodes += self.irregularity * bounded
        return as_table(apply_toning(nodes, x, y))


@dataclass(eq=False)
class PlainFit(TableFit):
    """The barycentric map alone, carried on to other colors by its affine part."""

    x: Floats
    barycenters: Floats

    def _fit(self) -> Table:
        base = fit_affine(self.x, self.barycenters)(node_colors(SIZE))
        return as_table(fit_nodes(self.x, self.barycenters, base, PLAIN_STIFFNESS, SIZE))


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
