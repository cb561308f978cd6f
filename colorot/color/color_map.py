"""From a transport's barycenters to the tables that a picture goes through."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from colorot.arrays import Floats
from colorot.color.bounds import bounded_nodes, restored_contrast
from colorot.color.calm import Calm
from colorot.color.fitting import SIZES, fit_nodes
from colorot.color.grade import fit_affine, fit_grade, respread
from colorot.color.table import SIZE, Table, as_table, node_colors

PLAIN_STIFFNESS, GRADED_STIFFNESS, PAIRED_STIFFNESS = 1e-5, 5e-4, 3e-3
# The share of the target's spread that a grade leaves unexplained: from the first value on, it is
# doubted that the photos differ by that grade alone, and from the second it is ruled out.
DOUBTED, RULED_OUT = 0.06, 0.13
MILD_CONTRAST = 1.3


@dataclass(frozen=True, eq=False)
class ColorMap:
    clean: Table  # for smooth = 1
    make_plain: Callable[[], Table] | None = None
    grain: float = 0.0  # noise may be stretched up to this level, since the target has as much
    evenness: float = 0.0  # how firmly broad, faint patches are held back too

    @cached_property
    def plain(self) -> Table:
        """For smooth = 0. Most pictures never need it."""
        return self.clean if self.make_plain is None else self.make_plain()


def fit_color_map(x: Floats, barycenters: Floats, y: Floats, calm: Calm, grain: float) -> ColorMap:
    """A simple grade as far as one explains the transport, and a bounded table otherwise."""
    wanted = respread(barycenters, y)
    grade = fit_grade(x, wanted)
    spread = y.var(axis=0).sum()
    lost = max(spread - wanted.var(axis=0).sum(), 0)  # such as the colors that a gray photo lacks
    missed = ((grade(x).clip(0, 1) - wanted) ** 2).sum(axis=1).mean()
    unexplained = np.sqrt((missed + lost) / (spread + 1e-6))
    doubt = float(np.interp(unexplained, [DOUBTED, RULED_OUT], [0, 1]))
    nodes = np.zeros((SIZE**3, 3))
    if doubt < 1:
        base = grade(node_colors(SIZE))
        nodes += (1 - doubt) * fit_nodes(x, wanted.clip(0, 1), base, GRADED_STIFFNESS, SIZES[1])
    if doubt > 0:
        nodes += doubt * bounded_nodes(x, wanted, y, calm)
    # In a dark or faded photo, faint patches are the picture itself.
    evenness = doubt * min(MILD_CONTRAST / restored_contrast(x, y), 1) ** 2
    plain = partial(plain_table, x, barycenters)
    return ColorMap(as_table(nodes), plain, (1 - doubt) ** 3 * grain, evenness)


def refine_paired(
    paired: Table, x: Floats, barycenters: Floats, y: Floats, grain: float
) -> ColorMap:
    """Paired pixels know more than a transport can, so it only corrects their table broadly."""
    base, wanted = paired.values.reshape(-1, 3), respread(barycenters, y).clip(0, 1)
    nodes = fit_nodes(x, wanted, base, PAIRED_STIFFNESS, SIZES[0])
    return ColorMap(as_table(nodes), partial(plain_table, x, barycenters), grain)


def plain_table(x: Floats, barycenters: Floats) -> Table:
    """The barycentric map alone, carried on to other colors by its affine part."""
    base = fit_affine(x, barycenters)(node_colors(SIZE))
    return as_table(fit_nodes(x, barycenters, base, PLAIN_STIFFNESS, SIZE))
