"""What improves on the Sinkhorn direction as PNCG's preconditioner; not part of the paper.

That direction fixes each point's own marginal, and needs ever more iterations to shift mass
between distant regions as gamma grows. A correction changes the path, not the minimum.
"""

from colorot.arrays import Floats
from colorot.ot.coarse import CoarseCorrection
from colorot.ot.dual import Dual, Point, dot
from colorot.ot.sketched import SketchedNewton

NEAR_ENOUGH = 0.3  # the marginal error below which the Hessian says something of the minimum
# Iterations of one stage after which the plan is too sparse for a coarse grid, and a sketch pays:
SLOW, SLOW_IF_FEW = 55, 9
FEW_POINTS = 600  # up to here a sketch costs as much as a few passes


class Correction:
    """A coarse grid while that is enough, and from then on a sketch of the plan."""

    def __init__(self) -> None:
        self._dual: Dual | None = None
        self._sketched: SketchedNewton | None = None

    def improve(self, dual: Dual, point: Point, s: Floats) -> Floats:
        """In the scale of s, which overshoots by 2 since rows and columns both move."""
        if dual is not self._dual:
            if self._dual is None or self._dual.kernel is not dual.kernel:
                self._sketched = None
            self._dual, self._coarse, self._iterations = dual, CoarseCorrection(dual), 0
        if point.error > NEAR_ENOUGH:
            return s
        self._iterations += 1
        n, m = dual.kernel.n, dual.kernel.m
        if self._sketched is None and self._iterations > (
            SLOW if max(n, m) > FEW_POINTS else SLOW_IF_FEW
        ):
            self._sketched = SketchedNewton(n, m)
        improved: Floats | None
        if self._sketched is None:
            improved = self._coarse.improve(s, point)
        else:
            improved = self._sketched.direction(dual, point, 2 * s)
        return improved if improved is not None and dot(improved, point.gradient) < 0 else s
