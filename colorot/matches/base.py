"""What every match is: two summaries in, transports to solve, and a recoloring out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from colorot.arrays import Floats, Singles
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.monochrome import monochromy
from colorot.matches.summary import Summary
from colorot.native import together
from colorot.ot.solution import Solution, Status
from colorot.ot.solve import solve
from colorot.recoloring import Recoloring


class NoMatchError(Exception):
    """The source lacks what a match needs. The text goes on from its name."""


def fewer_points(points: int, share: int, fewest: int) -> int:
    """For a lesser transport: that share of the user's points, and never more than all."""
    return min(max(int(points) // share, fewest), int(points))


class Solver:
    """Solves a match's transports under the user's options. They share one time limit."""

    def __init__(self, time_limit: float | None = None, **options: Any) -> None:
        self._left, self._options, self._is_cancelled = time_limit, options, False

    def first(self, x: Floats | Singles, y: Floats, *weights: Floats) -> Solution:
        solution = solve(x, y, *weights, time_limit=self._left, **self._options)
        self._left = self._left and max(self._left - solution.seconds, 1e-9)
        self._is_cancelled = solution.status == Status.CANCELLED
        return solution

    def further(self, x: Floats, y: Floats, *weights: Floats) -> Solution | None:
        """None after a cancel, or if no stage is finished in time."""
        solution = None if self._is_cancelled else self.first(x, y, *weights)
        return solution if solution and (solution.gamma > 0 or solution.converged) else None


@dataclass(frozen=True, eq=False)
class Match(ABC):
    source: Summary
    target: Summary
    points: int

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "Match":
        """Look at both, before any solve. May raise `NoMatchError`."""
        return cls(source, target, points)

    @cached_property
    def clouds(self) -> list[Floats]:
        """The source's and the target's, both in the source's RGB space."""
        both = self.source, self.target
        return together(*(partial(each.cloud, self.points, self.source.profile) for each in both))

    def fit(self, solver: Solver) -> Recoloring:
        return self.sketch(solver.first(*self.clouds))

    @abstractmethod
    def sketch(self, solution: Solution) -> Recoloring:
        """What the first transport gives by itself, also at a stage that `progress` hands out."""

    def regions(self) -> tuple[Singles, Singles] | None:
        """Weights (h, w, count) on the source and the target, if parts are matched one by one."""
        return None

    def recoloring(self, color_map: ColorMap, solution: Solution, remark: str = "") -> Recoloring:
        return Recoloring(
            color_map, solution, self.source.profile, spares_borders=True, remark=remark,
            match=type(self).__name__.removesuffix("Match").lower(),
            notes=(*self.source.notes, *self.target.notes),
            skin=self.source.skin if self.source.is_set else None,
            backdrop=self.source.backdrop,
            suits_skin=monochromy(*self.clouds) < 0.5,
        )  # fmt: skip
