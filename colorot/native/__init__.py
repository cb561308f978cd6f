"""Compiled loops: how they are built, cached and spread over the cores.

The loops release the GIL and run on plain Python threads. Numba's own pools would abort the
process when two callers enter at once (macOS, Windows) or after a fork (GNU OpenMP).
"""

import hashlib
import os
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Follows the process's CPU affinity and NUMBA_NUM_THREADS.
CORES: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Without `_nrt=False` each call counts references to its arrays, atomically, on all cores.
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code for later runs where a disk allows."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder is writable
        dispatcher.enable_caching()
        # Numba looks only at the loop's own file, and would miss a change to an inlined helper.
        index = cast(Any, dispatcher)._cache._cache_file
        index._source_stamp = index._source_stamp, _sources_digest()
        index.save = partial(_save_alone, index.save, f"{index._index_path}.lock")
    return cast(Function, dispatcher)


def _save_alone(save: Callable[..., None], lock: str, *entry: Any) -> None:
    """Two processes that each added a signature at once would mix up their files."""
    from filelock import FileLock

    with FileLock(lock):
        save(*entry)


@cache
def _sources_digest() -> str:
    """Of every module with compiled code, and of those that it takes helpers and constants from."""
    package = Path(__file__).parents[1]
    sources = {
        ".".join(path.relative_to(package).with_suffix("").parts): path.read_bytes()
        for path in package.rglob("*.py")
    }
    used = {name for name in sources if name.startswith("native.")}
    for name, source in sources.items():
        if re.search(rb"^@(compiled|inlined|nested)", source, re.MULTILINE):
            imported = re.findall(rb"^from colorot\.([\w.]+) import", source, re.MULTILINE)
            used |= {name, *map(bytes.decode, imported)}
    return hashlib.sha256(b"".join(sources.get(name, b"") for name in sorted(used))).hexdigest()


def inlined(function: Function) -> Function:
    """Compile a helper, which may not allocate, into the loops that call it."""
    return cast(Function, numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def nested(function: Function) -> Function:
    """As `inlined`, for a large helper that stays a function. Python cannot call it."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def spread(loop: Callable[..., Any], parts: int, *arguments: Any) -> list[Any]:
    """Run `loop(part, parts, *arguments)` for every part at once, and list the results."""
    others = [_pool.submit(loop, part, parts, *arguments) for part in range(1, parts)]
    results = [loop(0, parts, *arguments)]
    # A part that is still queued is done sooner here; the pool takes them from the other end.
    taken = {
        part: loop(part, parts, *arguments)
        for part in range(parts - 1, 0, -1)
        if others[part - 1].cancel()
    }
    return results + [taken[k] if k in taken else others[k - 1].result() for k in range(1, parts)]


def together(*tasks: Callable[[], Any]) -> list[Any]:
    """Run tasks side by side as far as there are cores, and list their results."""
    return spread(lambda part, _: tasks[part](), len(tasks))


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(max(1, CORES - 1), thread_name_prefix="colorot")


_pool: ThreadPoolExecutor
_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)
