"""The server's cache of decoded pictures, masks and results.

A page sends all of its state with each request, so any entry can be dropped and made again.
"""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, Protocol, TypeVar
from weakref import WeakValueDictionary

from cachetools import TTLCache

from colorot.ui.hosting.limits import Limits


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Value = TypeVar("Value", bound=Sized)


class Memory:
    def __init__(self, limits: Limits) -> None:
        self._kept: TTLCache[Hashable, Any] = TTLCache(
            limits.memory_bytes, 60 * limits.keep_minutes, getsizeof=lambda value: value.nbytes
        )
        self._making: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._lock = threading.RLock()

    def get(self, key: Hashable) -> Any:
        """The cached value, or None. Reading a value restarts its time to live."""
        with self._lock:
            if (value := self._kept.get(key)) is not None:
                self._kept[key] = value
            return value

    def put(self, key: Hashable, value: Sized) -> None:
        # Raised for a value that is larger than the whole cache.
        with self._lock, suppress(ValueError):
            self._kept[key] = value

    def keep(self, key: Hashable, make: Callable[[], Value], store: bool = True) -> Value:
        """The cached value, or else that of `make`, which is cached only if `store` is set.

        Threads that ask for the same key at once share one call of `make`.
        """
        if not store:
            return self.get(key) or make()
        with self._lock:
            making = self._making.setdefault(key, threading.RLock())
        with making:
            value: Value | None = self.get(key)
            if value is None:
                self.put(key, value := make())
            return value

    def drop(self, is_unwanted: Callable[[Hashable], bool]) -> None:
        with self._lock:
            for key in [*filter(is_unwanted, self._kept)]:
                self._kept.pop(key, None)

    def sweep(self) -> None:
        with self._lock:
            self._kept.expire()
