"""Running work on several cores.

The compiled loops release the GIL and run on plain Python threads. Numba's own thread pools would
abort the process when two callers enter at once (macOS, Windows) or after a fork (GNU OpenMP).
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import loky


def _count_cores() -> int:
    """Return NUMBA_NUM_THREADS if it is a positive number, or else the number of usable cores.

    A container may see all of its host's cores, and have a quota of only a few.
    """
    if (wanted := os.environ.get("NUMBA_NUM_THREADS", "").strip()).isdecimal() and int(wanted):
        return int(wanted)
    return int(loky.cpu_count())


CORES = _count_cores()


def run_in_parallel(loop: Callable[..., Any], parts: int, *arguments: Any) -> list[Any]:
    """Run `loop(part, parts, *arguments)` for every part in parallel, and list the results."""
    others = [_pool.submit(loop, part, parts, *arguments) for part in range(1, parts)]
    results = [loop(0, parts, *arguments)]
    # Rather than wait for a part that is still queued, this thread cancels it and runs it. It
    # starts from the last part, since the pool starts from the first.
    taken = {
        part: loop(part, parts, *arguments)
        for part in range(parts - 1, 0, -1)
        if others[part - 1].cancel()
    }
    return results + [taken[k] if k in taken else others[k - 1].result() for k in range(1, parts)]


def run_serially(loop: Callable[..., Any], parts: int, *arguments: Any) -> list[Any]:
    """As `run_in_parallel`, but run the parts one after another on the calling thread."""
    return [loop(part, parts, *arguments) for part in range(parts)]


def concurrently(*tasks: Callable[[], Any]) -> list[Any]:
    """Run the tasks in parallel, as far as there are cores, and list their results in order."""
    return run_in_parallel(lambda part, _: tasks[part](), len(tasks))


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(max(1, CORES - 1), thread_name_prefix="colorot")


_pool: ThreadPoolExecutor
_start_pool()
# A forked child inherits the pool without its threads, so it needs a new one.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)
