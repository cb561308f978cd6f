"""The one route by which progress leaves a solve, and by which a solve is stopped."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from colorot.ot.solution import Solution

MAX_PASSES = 50_000


class Status(StrEnum):
    CONVERGED = "converged"
    RUNNING = "running"
    CANCELLED = "cancelled"
    TIME_LIMIT = "time limit"
    PASS_LIMIT = "pass limit"
    PRECISION_LIMIT = "precision limit"


class Stopped(Exception):
    """Unwinds the solver's loops."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


@dataclass(frozen=True, slots=True)
class Step:
    """The state of a solve after one iteration."""

    gamma: float
    error: float  # L1 distance of the marginals from their smoothed targets
    tolerance: float  # the stage ends when the error is below this
    passes: int  # so far; a pass is one sum over all rows and one over all columns
    seconds: float
    points: int  # source points in this stage, fewer than n while it runs on coarse clouds
    # On the step that ends a stage: call it, from any thread, for that stage's rounded result.
    solution: Callable[[], "Solution"] | None = field(default=None, repr=False, compare=False)


class Monitor:
    """Counts passes and time, keeps the trace, and raises `Stopped` at a limit or on request."""

    def __init__(self, progress: Callable[[Step], object] | None, time_limit: float | None) -> None:
        self.trace: list[Step] = []
        self.passes = 0
        self._progress, self._time_limit = progress, time_limit
        self._start = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def begin_pass(self) -> None:
        if self.passes >= MAX_PASSES:
            raise Stopped(Status.PASS_LIMIT)
        if self._time_limit is not None and self.seconds > self._time_limit:
            raise Stopped(Status.TIME_LIMIT)
        self.passes += 1

    def report(
        self,
        gamma: float,
        error: float,
        tolerance: float,
        points: int,
        solution: Callable[[], "Solution"] | None = None,
    ) -> None:
        step = Step(gamma, error, tolerance, self.passes, self.seconds, points)
        self.trace.append(step)  # without `solution`, which would keep every stage in memory
        if self._progress is not None:
            try:
                self._progress(replace(step, solution=solution))
            except StopIteration:
                raise Stopped(Status.CANCELLED) from None
