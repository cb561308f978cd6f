"""A cache for what was found in a picture, which often gets look after look, or tap after tap."""

from collections.abc import Callable, Hashable
from hashlib import sha1
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from cachetools import LRUCache

from colorot.arrays import Floats32, Pixels

Result = TypeVar("Result")

RECENT = 24  # results that are kept although nothing else refers to them; each takes up to 1 MB

_lock = Lock()
_in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_in_progress: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()  # a lock for each key
_recent: "LRUCache[Hashable, Any]" = LRUCache(RECENT)


def remember(kind: Hashable, picture: Pixels, analyze: Callable[[], Result]) -> Result:
    """Call `analyze`, unless its result for this kind and these pixels is still kept.

    A result is kept for as long as anything refers to it, so it must allow weak references. Threads
    that ask at the same time share one call.
    """
    key = kind, picture.shape, sha1(np.ascontiguousarray(picture).data).digest()
    with _lock:
        turn = _in_progress.setdefault(key, Lock())
    with turn:
        with _lock:
            result: Result | None = _in_use.get(key)
        result = analyze() if result is None else result
        with _lock:
            _in_use[key] = _recent[key] = result
        return result


def forget() -> None:
    """Drop the results that nothing else refers to, as a server must once a photo has expired."""
    with _lock:
        _recent.clear()


class _Box:
    """Lets any value be referred to weakly."""

    def __init__(self, value: Any) -> None:
        self.value = value


def remembered(analyze: Callable[[Floats32], Result]) -> Callable[[Floats32], Result]:
    """Decorate a function of one picture, so that its recent results are kept."""

    def cached(picture: Floats32) -> Result:
        result: Result = remember(analyze, picture, lambda: _Box(analyze(picture))).value
        return result

    return cached
