"""Calling a loop: the kinds of its arguments choose the machine code."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np

from colorot.native import machine_code
from colorot.native.sources import Function, Source

# An array's (dtype, axes, whether it is contiguous); bool, int or float; or a tuple's type and
# the list of its items' kinds, as a tuple.
Kind = Any

_lock = threading.RLock()
_announcers: list[Callable[[], object]] = []


def compiled(function: Function) -> Function:
    """Compile on first use. It takes arrays, numbers and tuples of them, and may give a number."""
    return cast(Function, _Loop(function))


@contextmanager
def on_first_compile(announce: Callable[[], object]) -> Iterator[None]:
    """Inside this block, call `announce` once if a loop is not in the cache and is compiled."""
    _announcers.append(announce)
    try:
        yield
    finally:
        with _lock:
            _announcers[:] = (each for each in _announcers if each is not announce)


class _Loop(Source):
    def __init__(self, function: Any) -> None:
        super().__init__(function, "loop")
        self._versions: dict[Kind, machine_code.Entry] = {}

    def __call__(self, *arguments: Any) -> Any:
        values: list[Any] = []
        kinds = _flatten(arguments, values)
        return (self._versions.get(kinds) or self._make(kinds))(values, arguments)

    def _make(self, kinds: Kind) -> machine_code.Entry:
        with _lock:
            if kinds not in self._versions:
                self._versions[kinds] = self._link(kinds)
            return self._versions[kinds]

    def _link(self, kinds: Kind) -> machine_code.Entry:
        name = f"{self.function.__module__}.{self.function.__name__}"
        file = machine_code.file_name(name, self.digest, repr(kinds))
        try:
            return machine_code.link(machine_code.read(file) or self._compile(kinds, file))
        except machine_code.LinkError:
            from colorot.native.compiler import dispatcher

            through_numba = dispatcher(self, is_for_python=True)
            return lambda _, arguments: through_numba(*arguments)

    def _compile(self, kinds: Kind, file: str) -> machine_code.Code:
        while _announcers:
            _announcers.pop()()
        from colorot.native.compiler import compile_loop

        machine_code.write(file, code := compile_loop(self, kinds))
        return code


def _flatten(arguments: tuple[Any, ...], values: list[Any]) -> Kind:
    """Lists each number, and the address of each array's object."""
    kinds: list[Kind] = []
    for each in arguments:
        if isinstance(each, np.ndarray):
            kinds.append((each.dtype, each.ndim, each.flags.c_contiguous))
            values.append(id(each))
        elif isinstance(each, tuple):
            kinds.append((type(each), _flatten(each, values)))
        else:
            kinds.append(_NUMBERS[type(each)])
            values.append(each)
    return tuple(kinds)


_NUMBERS: dict[type, type] = {
    **dict.fromkeys((bool, np.bool_), bool),
    **dict.fromkeys((int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])), int),
    **dict.fromkeys((float, *(np.dtype(code).type for code in np.typecodes["Float"])), float),
}
