"""Newton's direction for a sketch of the plan, as PNCG's preconditioner; not part of the paper.

The dual's Hessian is the Laplacian of the graph whose edges are the plan's entries. A few entries a
point, drawn by their mass, make a graph that is much like it at any gamma, and cheap to factor.
"""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.dual import Dual, Point
from colorot.ot.laplacian import Factor, Ints, factorize, join_islands
from colorot.ot.problem import LEAF

ENTRIES = 11  # for each point
# An entry is sure to be drawn from this share of its point's mass on. Where the plan is sparse,
# that share falls, and the sketch becomes exact.
HIGHEST_FLOOR, LOWEST_FLOOR = 0.15, 1e-8
FAINTER = 30  # each search for links between islands goes this much lower
FIRM = 0.1  # a link with this share of a level's mass joins two islands
MOST_DAMPING, DAMPING = 1e-3, 0.03  # the second is a share of the error
PATIENCE = 25
STALE = 4.0  # the change of a potential at which a new sketch is drawn


class SketchedNewton:
    """For the stages on one pair of clouds: each sketch learns its floors from the last."""

    def __init__(self, n: int, m: int) -> None:
        self._signs = np.append(np.ones(n), -np.ones(m))  # with v negated, P depends on differences
        self._floors = np.full(n + m, HIGHEST_FLOOR)
        self._factor: Factor | None = None
        self._gamma, self._z, self._uses = 0.0, self._signs, 0

    def direction(self, dual: Dual, point: Point, s: Floats) -> Floats | None:
        """From the Sinkhorn direction s, which is the shortfall's log."""
        marginals = np.exp(point.log_marginals) + 1e-300
        is_old = self._gamma != dual.gamma or self._uses >= PATIENCE
        if is_old or abs(point.z - self._z).max() > STALE:
            self._factor = self._factorize(dual, point, marginals)
            self._gamma, self._z, self._uses = dual.gamma, point.z, 0
        self._uses += 1
        if self._factor is None:
            return None
        # P ignores a shift from v to u, and along it the inverse would blow up rounding noise.
        shares, shortfall = marginals / marginals.sum(), s * marginals * self._signs
        step = self._factor.solve(shortfall - shares * shortfall.sum())
        return np.asarray((step - (step * shares).sum()) * self._signs)

    def _factorize(self, dual: Dual, point: Point, marginals: Floats) -> Factor | None:
        """Damped, since the islands of a cold plan would take unbounded steps."""
        size, damping = len(marginals), min(MOST_DAMPING, DAMPING * point.error)
        level, islands = HIGHEST_FLOOR, self._signs
        ends, weights = np.empty((2, 0), np.int32), np.empty(0)
        # Chance can miss all the few links between two islands, so those are drawn again, and
        # more surely, for as long as no link of about that level's mass joins them.
        while level > damping / FAINTER:
            dual.monitor.begin_pass()
            floors = np.minimum(self._floors, level) * marginals
            sketch = dual.sums.sketch(point.z, floors, islands, 2 * ENTRIES * size)
            if sketch is None:
                return None
            if level == HIGHEST_FLOOR:
                self._adapt_floors(sketch.ends)
            ends, weights, islands, count = join_islands(
                ends, weights, *sketch, islands, FIRM * level * marginals
            )
            if count == 1:
                break
            level /= FAINTER
        degrees = np.bincount(ends[0], weights, size) + np.bincount(ends[1], weights, size)
        scales = np.sqrt(marginals / (degrees + 1e-300))  # chance has given some too much or little
        weights = weights * scales[ends[0]] * scales[ends[1]]
        return factorize(ends, weights, np.where(degrees > 0, damping, 1) * marginals)

    def _adapt_floors(self, ends: Ints) -> None:
        """By each leaf's mean count of entries, which chance moves less than a point's."""
        size = len(self._floors)
        starts = np.arange(0, size, LEAF)
        counts = np.bincount(ends.ravel() // LEAF, minlength=len(starts)) / np.diff(
            starts, append=size
        )
        ratios = (counts / ENTRIES).repeat(LEAF)[:size]
        ratios *= np.minimum(ratios / 0.7, 1) ** 3  # few entries then mean that there are few
        self._floors = (self._floors * ratios).clip(LOWEST_FLOOR, HIGHEST_FLOOR)
