"""Numba's decorators with colorot's options, and a disk cache that never serves outdated code."""

import hashlib
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Python's error model would check every division for zero, which prevents vector code.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_ROOT = Path(__file__).parents[2]  # the folder that holds the package
_IMPORT = re.compile(rb"^from (colorot[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled(function: Function) -> Function:
    """Compile a function on first use, keep its machine code on disk, and release the GIL in it.

    Numba checks only the function's own file for changes, although helpers, constants and named
    tuples from other files are compiled into it. Numba names its cache files after the function,
    so a digest of all those files becomes part of that name.
    """
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)))}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable, so every process has to compile anew
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Mark a small helper that is compiled into each loop that calls it."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def nested(function: Function) -> Function:
    """Mark a large helper that compiled loops call, and that stays a function of its own."""
    return register_jitable(**_OPTIONS)(function)


@contextmanager
def on_first_compile(announce: Callable[[], object]) -> Iterator[None]:
    """Inside this block, call `announce` once if a loop is not in the cache and is compiled."""
    with event.install_listener("numba:compile", _Announcer(announce)):
        yield


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce, self._has_announced = announce, False

    def on_start(self, event: object) -> None:
        if not self._has_announced:
            self._has_announced = True
            self._announce()

    def on_end(self, event: object) -> None:
        """Numba requires this method."""


@cache
def _digest(file: Path) -> str:
    """A digest of a source file and of the package's files that it imports, directly or not."""
    files = [file]
    for each in files:  # the list grows until no file brings a new import
        files += [imported for imported in _imports(each) if imported not in files]
    return hashlib.sha256(b"".join(map(_source, files))).hexdigest()[:12]


@cache
def _imports(file: Path) -> list[Path]:
    found: list[Path] = []
    for module, names in _IMPORT.findall(_source(file)):
        path = _ROOT.joinpath(*module.decode().split("."))
        submodules = (path / f"{name}.py" for name in re.findall(r"\w+", names.decode()))
        found += filter(Path.is_file, [path.with_suffix(".py"), path / "__init__.py", *submodules])
    return list(dict.fromkeys(found))


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes()
