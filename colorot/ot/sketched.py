"""Newton's direction for a sketch of the plan, as PNCG's preconditioner; not part of the paper.

With v negated, the dual's Hessian is the Laplacian of the bipartite graph whose edge weights are
the plan's entries. Sampling a few entries for each point, with probabilities proportional to their
mass, gives a sparse graph that approximates it at any gamma and is cheap to factor.
"""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.dual import Dual, Point
from colorot.ot.laplacian import Factor, Ints, factorize, merge_components
from colorot.ot.problem import LEAF

ENTRIES = 11  # the number of sampled entries to aim at for each point
# The range of each point's sampling threshold, as a fraction of its mass. An entry above the
# threshold is always sampled. Where the plan is sparse the threshold falls, and the sketch becomes
# exact.
MAX_THRESHOLD, MIN_THRESHOLD = 0.15, 1e-8
# Each further search for edges between components lowers the threshold by this factor.
THRESHOLD_STEP = 30
# An edge connects two components if it has this fraction of the current search's threshold.
MIN_LINK = 0.1
# The Hessian's diagonal is raised by a fraction that is `DAMPING_PER_ERROR` times the marginal
# error, up to `MAX_DAMPING`.
MAX_DAMPING, DAMPING_PER_ERROR = 1e-3, 0.03
MAX_USES = 25  # a new sketch is drawn after this many iterations
MAX_DRIFT = 4.0  # a new sketch is also drawn once any potential has changed by this much
# Points that get less than this fraction of `ENTRIES` are taken to lie where the plan is sparse.
SPARSE_RATIO = 0.7


class SketchedNewton:
    """Draws the sketches for all stages on one pair of clouds; each tunes the next one."""

    def __init__(self, n: int, m: int) -> None:
        # With v negated, P depends only on differences of potentials, as a Laplacian requires.
        self._signs = np.append(np.ones(n), -np.ones(m))
        self._thresholds = np.full(n + m, MAX_THRESHOLD)
        self._factor: Factor | None = None
        self._gamma, self._z, self._uses = 0.0, self._signs, 0

    def direction(self, dual: Dual, point: Point, s: Floats) -> Floats | None:
        """Return Newton's direction (n + m) for the sketch, or None if the sums overflow.

        `s` is the Sinkhorn direction, log(target / marginals). Its product with the marginals
        stands in for the negative gradient, so the result scales with `s`.
        """
        marginals = np.exp(point.log_marginals) + 1e-300
        is_old = self._gamma != dual.gamma or self._uses >= MAX_USES
        if is_old or abs(point.z - self._z).max() > MAX_DRIFT:
            self._factor = self._factorize(dual, point, marginals)
            self._gamma, self._z, self._uses = dual.gamma, point.z, 0
        self._uses += 1
        if self._factor is None:
            return None
        # Adding a constant to u and subtracting it from v leaves P unchanged. That direction is
        # projected out, because along it the inverse would amplify rounding errors.
        shares, shortfall = marginals / marginals.sum(), s * marginals * self._signs
        step = self._factor.solve(shortfall - shares * shortfall.sum())
        return np.asarray((step - (step * shares).sum()) * self._signs)

    def _factorize(self, dual: Dual, point: Point, marginals: Floats) -> Factor | None:
        """Sample a sketch of the plan and factor its Laplacian. Return None on overflow.

        The Laplacian is damped. At a high gamma the plan falls apart into nearly disconnected
        components, and the undamped step between them would be unbounded.
        """
        size, damping = len(marginals), min(MAX_DAMPING, DAMPING_PER_ERROR * point.error)
        cap, components = MAX_THRESHOLD, self._signs
        ends, weights = np.empty((2, 0), np.int32), np.empty(0)
        # Sampling can miss all of the few edges between two components. So the edges between
        # components are sampled again, with ever lower thresholds, until the graph is connected by
        # edges of about the threshold's mass, or those are negligible beside the damping.
        while cap > damping / THRESHOLD_STEP:
            dual.monitor.begin_pass()
            thresholds = np.minimum(self._thresholds, cap) * marginals
            sketch = dual.sums.sketch(point.z, thresholds, components, 2 * ENTRIES * size)
            if sketch is None:
                return None
            if cap == MAX_THRESHOLD:
                self._adapt_thresholds(sketch.ends)
            ends, weights, components, count = merge_components(
                ends, weights, *sketch, components, MIN_LINK * cap * marginals
            )
            if count == 1:
                break
            cap /= THRESHOLD_STEP
        degrees = np.bincount(ends[0], weights, size) + np.bincount(ends[1], weights, size)
        # Sampling leaves some points with too much or too little mass, which this scaling reduces.
        scales = np.sqrt(marginals / (degrees + 1e-300))
        weights = weights * scales[ends[0]] * scales[ends[1]]
        return factorize(ends, weights, np.where(degrees > 0, damping, 1) * marginals)

    def _adapt_thresholds(self, ends: Ints) -> None:
        """Adjust the thresholds so that the next sketch has about `ENTRIES` for each point.

        The counts are averaged over runs of `LEAF` points, since a single point's is too noisy.
        """
        size = len(self._thresholds)
        starts = np.arange(0, size, LEAF)
        counts = np.bincount(ends.ravel() // LEAF, minlength=len(starts)) / np.diff(
            starts, append=size
        )
        ratios = (counts / ENTRIES).repeat(LEAF)[:size]
        # Where the plan is sparse, a lower threshold adds few entries, so it may fall much faster.
        ratios *= np.minimum(ratios / SPARSE_RATIO, 1) ** 3
        self._thresholds = (self._thresholds * ratios).clip(MIN_THRESHOLD, MAX_THRESHOLD)
