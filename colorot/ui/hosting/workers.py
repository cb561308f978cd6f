"""Heavy work runs here: a few jobs at a time, with a short line behind them."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from typing import Any, TypeVar

from colorot.ui.hosting.limits import Limits

Result = TypeVar("Result")

# Each frame costs the browser time on the solver's cores, so after a lively start they thin out.
FRAME_SECONDS = (0.25, 0.25, 0.25, 0.25, 0.5)
ABANDONED_SECONDS = 15

_log = logging.getLogger("colorot")


class Workers:
    def __init__(self, limits: Limits) -> None:
        self._pool = ThreadPoolExecutor(limits.working, thread_name_prefix="colorot-job")
        self._places = threading.BoundedSemaphore(limits.working + limits.waiting)

    def submit(self, work: Callable[[], Result]) -> Future[Result]:
        if not self._places.acquire(blocking=False):
            raise ValueError("Sorry, the server is busy. Please try again in a moment.")
        future = self._pool.submit(work)
        future.add_done_callback(lambda _: self._places.release())
        return future


class Job:
    """Work that a page watches. It never waits for the page, and ends if nobody is watching."""

    def __init__(self) -> None:
        self.status = "Waiting for a free solver…"
        self.failed = False
        self._stopped = False
        self._future: Future[None] | None = None
        self._news = threading.Event()
        self._watched_at = time.monotonic()

    @property
    def is_running(self) -> bool:
        return self._future is not None and not self._future.done()

    @property
    def should_stop(self) -> bool:
        return self._stopped or time.monotonic() - self._watched_at > ABANDONED_SECONDS

    def run(self) -> None:
        raise NotImplementedError

    def frame(self) -> dict[str, Any]:
        """All that the page shows of this job, so that it may skip any frame but the last."""
        running = self.is_running
        status = "Stopping…" if running and self._stopped else self.status
        return {"running": running, "status": status, "failed": self.failed}

    def watch(self, workers: Workers) -> Iterator[dict[str, Any]]:
        """Start the job, and yield its newest state a few times a second until it ends."""
        try:
            self._future = workers.submit(self._run_safely)
            self._future.add_done_callback(lambda _: self._news.set())
        except ValueError as error:
            self.status, self.failed = str(error), True
        try:
            for number in count():
                self._watched_at = time.monotonic()
                self._news.clear()
                frame = self.frame()
                yield frame
                if not frame["running"]:
                    return
                self._news.wait(FRAME_SECONDS[min(number, len(FRAME_SECONDS) - 1)])
        finally:
            self.stop()

    def announce(self) -> None:
        """Send the next frame now."""
        self._news.set()

    def stop(self) -> None:
        self._stopped = True
        if self._future is not None and self._future.cancel():
            self.status = "Stopped."

    def check_stop(self, _: object = None) -> None:
        """Also serves as the solver's `progress`."""
        if self.should_stop:
            raise StopIteration

    def _run_safely(self) -> None:
        try:
            self.check_stop()
            self.run()
        except StopIteration:
            self.status = "Stopped."
        except Exception as error:
            self.status, self.failed = explain(error), True


def explain(error: Exception) -> str:
    """What a visitor is told. Only refusals are shown; anything else goes to the log."""
    if isinstance(error, ValueError | TypeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this picture."
    _log.error("A job failed", exc_info=error)
    return "Something went wrong on the server. Please try again."
