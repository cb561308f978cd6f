"""Numba's decorators with colorot's options, and a disk cache that never serves outdated code."""

import hashlib
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Python's error model would check every division for zero, which prevents vector code.
_OPTIONS: Any = {"error_model": "numpy"}
_ROOT = Path(__file__).parents[2]  # the folder that holds the package
_IMPORT = re.compile(rb"^from (colorot[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled(function: Function) -> Function:
    """Compile a function on first use, keep its machine code on disk, and release the GIL in it.

    Numba checks only the function's own file for changes, although helpers, constants and named
    tuples from other files are compiled into it. Numba names its cache files after the function,
    so a digest of all those files becomes part of that name.

    A cache that is damaged or cannot be written costs only time.
    """
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)))}"
    jit: Callable[..., Any] = partial(numba.njit, function, nogil=True, **_OPTIONS)
    try:
        loop = jit(cache=True)
    except RuntimeError:  # no folder is writable, so every process has to compile anew
        return cast(Function, jit())

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        nonlocal loop
        # Numba reads and writes its cache before the loop starts, so it is safe to try again.
        for _ in range(2):
            try:
                return loop(*arguments, **named)
            except MemoryError:  # the loop itself raises this, maybe after it has changed an array
                raise
            except Exception:  # unpickling a damaged file can raise nearly any type
                with suppress(OSError, RuntimeError):
                    jit(cache=True).recompile()  # having no code yet, it only empties the cache
        loop = jit()
        return loop(*arguments, **named)

    # Another compiled loop that calls this one gets the function itself.
    overload(call, jit_options=_OPTIONS, strict=False)(lambda *_, **__: function)
    return cast(Function, call)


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
