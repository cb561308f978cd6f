"""What every match does: it takes two summaries, solves transports, and returns a look."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.rendering.region_maps import RegionMaps
from colorot.color.tables.color_map import ColorMap
from colorot.color.transform import TableSpace, Transform
from colorot.look import Look
from colorot.matches.summary import Summary
from colorot.native import concurrently
from colorot.ot.solution import Solution, Status, Step
from colorot.ot.solve import solve
from colorot.report import Report


class NoMatchError(Exception):
    """The pictures lack what a match needs. The message follows the source's name in a note."""


def fewer_points(points: int, divisor: int, fewest: int) -> int:
    """The size of a secondary cloud: a fraction of the user's `points`, and never more than all."""
    return min(max(int(points) // divisor, fewest), int(points))


class Solver:
    """Solves all transports of one match with the user's options, within one shared time limit.

    `on_step` gets each step of each solve, and the number of that solve, counted from 1.
    """

    def __init__(
        self,
        on_step: Callable[[Step, int], None],
        time_limit: float | None = None,
        **options: Any,
    ) -> None:
        self._on_step, self._seconds_left, self._options = on_step, time_limit, options
        self._last: Solution | None = None
        self._count = 0

    def solve(self, x: Floats | Floats32, y: Floats, *weights: Floats) -> Solution:
        """A transport that the match cannot do without. If it is stopped, it is still usable."""
        self._count += 1
        self._last = solve(
            x,
            y,
            *weights,
            time_limit=self._seconds_left,
            progress=lambda step: self._on_step(step, self._count),
            **self._options,
        )
        if self._seconds_left is not None:
            self._seconds_left = max(self._seconds_left - self._last.seconds, 1e-9)
        return self._last

    def solve_secondary(self, x: Floats, y: Floats, *weights: Floats) -> Solution | None:
        """A transport that refines the match. None after a cancel, or if time has run out."""
        if self._last is not None and self._last.status == Status.CANCELLED:
            return None
        solution = self.solve(x, y, *weights)
        return solution if solution.gamma > 0 or solution.converged else None


@dataclass(frozen=True, eq=False)
class Match(ABC):
    """A rule for what corresponds in two pictures. A subclass needs only `preview`."""

    source: Summary
    target: Summary
    points: int  # the size of each color cloud

    @classmethod
    def of(cls, source: Summary, target: Summary, points: int) -> "Match":
        """Analyze the two pictures, before any solve. This may raise `NoMatchError`."""
        return cls(source, target, points)

    @cached_property
    def clouds(self) -> list[Floats]:
        """The source's and the target's colors (points, 3), both in the source's RGB space."""
        both = self.source, self.target
        return concurrently(
            *(partial(each.cloud, self.points, self.source.profile) for each in both)
        )

    def fit(self, solver: Solver) -> Look:
        """The finished look. Override this for a match that needs more than one transport."""
        return self.preview(solver.solve(*self.clouds))

    def without_transport(self) -> Look | None:
        """The finished look, if no transport could change it. It then has no solution."""
        return None

    @abstractmethod
    def preview(self, solution: Solution) -> Look:
        """The look that the first transport gives alone, at its end or at any earlier stage."""

    @property
    def has_previews(self) -> bool:
        """Whether `preview` comes close enough to the finished look to be shown while waiting."""
        return True

    @property
    def shows_right_skin(self) -> bool:
        """Whether the target shows the source's own people, and so the color they should get."""
        return False

    @property
    def relatedness(self) -> float:
        """From 0 to 1, how alike the photos are. At 1, a natural complexion is no mere luck."""
        return 1.0

    def make_look(
        self,
        color_map: ColorMap,
        solution: Solution | None,
        description: str = "",
        regions: RegionMaps | None = None,
    ) -> Look:
        """Complete a color map with what every match passes on from its two summaries."""
        source, backdrops = self.source, [self.source.backdrop, self.target.backdrop]
        transform = Transform(
            color_map,
            TableSpace(source.profile),
            backdrop=None if any(each is None for each in backdrops) else np.array(backdrops),
            keeps_borders=True,
            regions=regions,
        )
        report = Report(
            match=type(self).__name__.removesuffix("Match").lower(),
            solution=solution,
            description=description,
            notes=(*source.notes, *self.target.notes),
            is_approximate=regions is not None,
            clouds=tuple(self.clouds) if solution else (),
        )
        return Look(transform, report)
