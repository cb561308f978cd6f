"""Several photos at once, in bounded memory: one thread reads them, and the others work."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

from colorot.native import CORES

Result = TypeVar("Result")

# Of the photos under way. With more, no further one is read. Work on them takes 3 times as much.
MOST_BYTES = 200 * 2**20
MOST_WORKERS = 4  # each spreads its loops over all cores; more would only wait for Python's lock


@dataclass(frozen=True)
class Job(Generic[Result]):
    work: Callable[[], Result]
    nbytes: int | None = None  # of its photo; None for one that runs alone, as a clip does


def in_order(
    readers: Sequence[Callable[[], Job[Result]]], stop: Callable[[], None]
) -> Generator[Future[Result], None, None]:
    """How each job ended. If the caller leaves early, `stop` has to end those under way."""
    workers, pending = min(CORES, MOST_WORKERS), deque[tuple[Future[Result], int]]()
    pool = ThreadPoolExecutor(workers, "colorot-batch")
    try:
        for read in readers:
            job = _read(read)
            if job.nbytes is None or job.nbytes > MOST_BYTES or len(readers) == 1 or workers == 1:
                while pending:
                    yield _ended(pending)
                yield _now(job.work)
            else:
                pending.append((pool.submit(job.work), job.nbytes))
            del job  # or this photo would stay while the next is read
            while pending and (
                pending[0][0].done()
                or len(pending) > workers
                or sum(nbytes for _, nbytes in pending) > MOST_BYTES
            ):
                yield _ended(pending)
        while pending:
            yield _ended(pending)
    finally:
        stop()
        pool.shutdown(cancel_futures=True)


def _read(read: Callable[[], Job[Result]]) -> Job[Result]:
    """A failure waits for its turn."""
    try:
        return read()
    except Exception as error:
        failure = Future[Result]()
        failure.set_exception(error)
        return Job(failure.result, 0)


def _ended(pending: deque[tuple[Future[Result], int]]) -> Future[Result]:
    first = pending.popleft()[0]
    first.exception()  # which waits
    return first


def _now(work: Callable[[], Result]) -> Future[Result]:
    outcome = Future[Result]()
    try:
        outcome.set_result(work())
    except Exception as error:
        outcome.set_exception(error)
    return outcome
