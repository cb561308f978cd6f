"""Several photos at once, in bounded memory: one thread reads them, and the others work."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

from colorot.media import Media, Photo
from colorot.native import CORES
from colorot.picture import Picture

Result = TypeVar("Result")

# While the photos in progress take more bytes than this, no further one is read. Working on them
# takes three times as much memory.
MOST_BYTES = 200 * 2**20
MOST_WORKERS = 4  # each worker already uses all cores; more would only wait for the GIL


@dataclass(frozen=True)
class Job(Generic[Result]):
    work: Callable[[], Result]
    nbytes: int | None = None  # the size of its photo; None if it must run alone, as a clip does


def job_for(source: Media, work: Callable[[], Result]) -> Job[Result]:
    return Job(work, photo_bytes(source))


def photo_bytes(source: Media) -> int | None:
    """None for a clip."""
    is_photo = isinstance(source, Photo)
    return (
        source.picture.pixels.nbytes if is_photo and isinstance(source.picture, Picture) else None
    )


def in_order(
    readers: Sequence[Callable[[], Job[Result]]], stop: Callable[[], None]
) -> Generator[Future[Result], None, None]:
    """Yield each job's finished future, in order.

    If the caller stops early, `stop` is called, and must make the running jobs end.
    """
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
            del job  # frees this photo before the next one is read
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
    """If reading fails, the job raises that error, so that it is reported in the inputs' order."""
    try:
        return read()
    except Exception as error:
        failure = Future[Result]()
        failure.set_exception(error)
        return Job(failure.result, 0)


def _ended(pending: deque[tuple[Future[Result], int]]) -> Future[Result]:
    first = pending.popleft()[0]
    first.exception()  # blocks until the job has ended
    return first


def _now(work: Callable[[], Result]) -> Future[Result]:
    outcome = Future[Result]()
    try:
        outcome.set_result(work())
    except Exception as error:
        outcome.set_exception(error)
    return outcome
