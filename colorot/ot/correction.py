"""A better preconditioner for PNCG than the Sinkhorn direction; not part of the paper.

The Sinkhorn direction corrects each point's marginal separately. As gamma grows, it needs ever more
iterations to shift mass between distant regions. A correction changes only the path that the
iterations take, and not the minimum that they reach.
"""

from colorot.arrays import Floats
from colorot.ot.coarse import CoarseCorrection
from colorot.ot.dual import Dual, Point, dot
from colorot.ot.sketched import SketchedNewton

# No correction is made above this L1 error of the marginals, since so far from the minimum the
# Hessian does not predict where it lies.
MAX_CORRECTED_ERROR = 0.3
# A stage that takes more iterations than this has a plan too sparse for the coarse grid, so a
# sketch is worth its cost. The second limit is for clouds of at most `SMALL_CLOUD` points.
COARSE_ITERATIONS, COARSE_ITERATIONS_IF_SMALL = 55, 9
SMALL_CLOUD = 600  # up to this size, a sketch costs only as much as a few passes


class Correction:
    """Uses the coarse grid until a stage converges slowly, and from then on a sketch of the plan.

    One instance serves a whole solve. It returns to the coarse grid whenever the clouds change.
    """

    def __init__(self) -> None:
        self._dual: Dual | None = None
        self._sketched: SketchedNewton | None = None

    def improve(self, dual: Dual, point: Point, s: Floats) -> Floats:
        """Return a better descent direction than the Sinkhorn direction s (n + m), or else s.

        The result is scaled like s, which is twice too long because it corrects the rows and the
        columns at once.
        """
        if dual is not self._dual:
            if self._dual is None or self._dual.kernel is not dual.kernel:
                self._sketched = None
            self._dual, self._coarse, self._iterations = dual, CoarseCorrection(dual), 0
        if point.error > MAX_CORRECTED_ERROR:
            return s
        self._iterations += 1
        n, m = dual.kernel.n, dual.kernel.m
        if self._sketched is None and self._iterations > (
            COARSE_ITERATIONS if max(n, m) > SMALL_CLOUD else COARSE_ITERATIONS_IF_SMALL
        ):
            self._sketched = SketchedNewton(n, m)
        improved: Floats | None
        if self._sketched is None:
            improved = self._coarse.improve(s, point)
        else:
            improved = self._sketched.direction(dual, point, 2 * s)
        return improved if improved is not None and dot(improved, point.gradient) < 0 else s
