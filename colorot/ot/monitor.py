"""Progress reports and stopping. The rest of the solver does both only through `Monitor`."""

import time
from collections.abc import Callable
from dataclasses import replace

from colorot.ot.solution import Solution, Status, Step

MAX_PASSES = 50_000


class Stopped(Exception):
    """Ends a solve early, from inside its loops. `status` says why."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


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
        """Count one pass, or raise `Stopped` if the limit on passes or on time is reached."""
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
        solution: Callable[[], Solution] | None = None,
    ) -> None:
        """Record a step and pass it to `progress`, which may cancel by raising StopIteration."""
        step = Step(gamma, error, tolerance, self.passes, self.seconds, points)
        self.trace.append(step)  # without `solution`, which would keep every stage in memory
        if self._progress is not None:
            try:
                self._progress(replace(step, solution=solution))
            except StopIteration:
                raise Stopped(Status.CANCELLED) from None
