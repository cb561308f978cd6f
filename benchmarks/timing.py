"""Wall-clock time and peak memory."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from statistics import median
from typing import Any, Self, TypeVar

import psutil

from colorot.vision.cache import forget

Result = TypeVar("Result")

SAMPLE_SECONDS = 0.005


def timed(work: Callable[..., Result], *arguments: Any, **keywords: Any) -> tuple[float, Result]:
    forget()  # or a second round would not look at its pictures
    start = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - start, result


def take_turns(works: Sequence[Callable[[], object]], rounds: int) -> list[list[float]]:
    """Each work's times after a warm-up. Taking turns spreads the machine's drift over all."""
    times = [[timed(work)[0] for work in works] for _ in range(1 + rounds)]
    return [list(each) for each in zip(*times[1:], strict=True)]


def median_ratio(above: Sequence[float], below: Sequence[float]) -> float:
    """Of times taken side by side, which a drift changes less than it does their medians."""
    return median(a / b for a, b in zip(above, below, strict=True))


class PeakMemory:
    """The most resident memory that a process and its children held inside a `with` block.

    It is sampled, since the system's own record is not portable and can include the parent's.
    """

    def __init__(self, pid: int) -> None:
        self.gigabytes = 0.0
        self._process = psutil.Process(pid)
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        with suppress(psutil.NoSuchProcess):
            # On Windows a virtual environment's Python is a launcher for the real one.
            time.sleep(10 * SAMPLE_SECONDS)
            family = [self._process, *self._process.children(recursive=True)]
            while True:
                resident = sum(process.memory_info().rss for process in family)
                self.gigabytes = max(self.gigabytes, resident / 1e9)
                if self._done.wait(SAMPLE_SECONDS):
                    return
