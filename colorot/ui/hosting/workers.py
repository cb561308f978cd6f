"""Heavy work runs here: a few jobs at a time, with a short queue behind them."""

import asyncio
import logging
import threading
from collections.abc import AsyncGenerator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from typing import Any, TypeVar

from colorot.ot.kernels.base import DeviceError
from colorot.ui.hosting.limits import Limits
from colorot.ui.hosting.storage import MissingError

Result = TypeVar("Result")
Frame = dict[str, Any]

# The pauses between a job's frames. Drawing a frame takes CPU time from a solver on the same
# computer, so frames come less often after the first second.
FRAME_SECONDS = (0.25, 0.25, 0.25, 0.25, 0.5)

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

    def shut_down(self) -> None:
        """Drop the jobs that are waiting, and return when the running ones have ended."""
        self._pool.shutdown(cancel_futures=True)


class Job:
    """Work whose progress is streamed to a page, as dictionaries that are called frames.

    It never waits for the page, and it ends when the page disconnects. Its last frame has `done`,
    and also `cancelled` or `failed` if there is no result.
    """

    def __init__(self) -> None:
        self.is_stopped = self.is_abandoned = False
        # Makes costly fields, such as a chart, only when a frame is sent.
        self.live: Callable[[], Frame] = dict
        self._fields: Frame = {"status": "Waiting for a free solver…"}
        self._lock = threading.Lock()
        self._wake: Callable[[], object] = lambda: None

    def update(self, **fields: Any) -> None:
        """Add fields to the next frame. An unsent field of the same name is replaced."""
        with self._lock:
            self._fields |= fields

    def send(self, **fields: Any) -> None:
        """As `update`, and send that frame now."""
        self.update(**fields)
        with suppress(RuntimeError):  # the server is shutting down
            self._wake()

    def should_stop(self) -> bool:
        return self.is_stopped or self.is_abandoned

    def check_stop(self) -> None:
        if self.should_stop():
            raise StopIteration

    async def watch(
        self, workers: Workers, work: Callable[["Job"], None]
    ) -> AsyncGenerator[Frame, None]:
        """Start the work, and yield a frame a few times a second. The last one has `done`."""
        loop, woken = asyncio.get_running_loop(), asyncio.Event()
        self._wake = lambda: loop.call_soon_threadsafe(woken.set)
        try:
            future = workers.submit(lambda: self._run(work))
        except ValueError as error:
            yield {"status": str(error), "failed": True, "done": True}
            return
        try:
            for number in count():
                with suppress(TimeoutError):
                    async with asyncio.timeout(FRAME_SECONDS[min(number, len(FRAME_SECONDS) - 1)]):
                        await woken.wait()
                woken.clear()
                with self._lock:
                    frame, self._fields = self._fields, {}
                yield self.live() | frame
                if frame.get("done"):
                    return
        finally:
            self.is_abandoned, self.live = True, dict
            future.cancel()

    def _run(self, work: Callable[["Job"], None]) -> None:
        try:
            self.check_stop()
            work(self)
            self.send(done=True)
        except StopIteration:
            self.send(status="Stopped.", cancelled=True, done=True)
        except MissingError as error:
            self.send(status=str(error), missing=error.paths, failed=True, done=True)
        except Exception as error:
            self.send(status=explain(error), failed=True, done=True)


def explain(error: Exception) -> str:
    """The message for the visitor. Errors in their input are shown, and all others only logged."""
    if isinstance(error, ValueError | TypeError | DeviceError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this picture."
    _log.error("A job failed", exc_info=error)
    return "Something went wrong on the server. Please try again."
