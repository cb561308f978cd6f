"""What the server keeps of its work, so that it need not do it again.

A page holds its own state and sends all of it with each request, so nothing here is ever missed.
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
        """None if it is not kept. Using it keeps it longer."""
        with self._lock:
            if (value := self._kept.get(key)) is not None:
                self._kept[key] = value
            return value

    def put(self, key: Hashable, value: Sized) -> None:
        with self._lock, suppress(ValueError):  # it is larger than all the room
            self._kept[key] = value

    def keep(self, key: Hashable, make: Callable[[], Value], store: bool = True) -> Value:
        """Two requests for one thing make it once. Without `store`, nothing new is kept."""
        if not store:
            return self.get(key) or make()
        with self._lock:
            making = self._making.setdefault(key, threading.RLock())
        with making:
            value: Value | None = self.get(key)
            if value is None:
                self.put(key, value := make())
            return value

    def sweep(self) -> None:
        with self._lock:
            self._kept.expire()
