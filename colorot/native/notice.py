"""Telling the user that a pause is the compiler at work."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from numba.core import event


class _FirstStart(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce = announce
        self._has_announced = False

    def on_start(self, _: Any) -> None:
        if not self._has_announced:
            self._has_announced = True
            self._announce()

    def on_end(self, _: Any) -> None:
        pass


def on_first_compile(announce: Callable[[], object]) -> AbstractContextManager[object]:
    """Inside this block, call `announce` once if a loop is not in the cache and is compiled."""
    return event.install_listener("numba:compile", _FirstStart(announce))
