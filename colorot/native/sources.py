"""Functions that are meant for the compiler, and a digest of all that goes into one."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import CodeType
from typing import Any, Literal, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Role = Literal["loop", "nested", "inlined", "primitive"]


class Source:
    def __init__(self, function: Any, role: Role) -> None:
        self.function, self.role = function, role
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @property
    def uses(self) -> dict[str, Any]:
        """The globals that it names."""
        known = self.function.__globals__
        names = (name for code in _nested_code(self.function.__code__) for name in code.co_names)
        return {name: known[name] for name in names if name in known}

    @cached_property
    def digest(self) -> str:
        """Changes with its code, its constants, its helpers and the compiler."""
        digest = hashlib.sha256(_compiler_digest())
        for code in _nested_code(self.function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            digest.update(code.co_code + repr((code.co_names, constants)).encode())
        for value in self.uses.values():
            digest.update(_spelled(value))
        return digest.hexdigest()


def inlined(function: Function) -> Function:
    """A helper that is compiled into the loops that call it."""
    return cast(Function, Source(function, "inlined"))


def nested(function: Function) -> Function:
    """As `inlined`, for a large helper that stays a function."""
    return cast(Function, Source(function, "nested"))


def primitive(function: Function) -> Function:
    """In a loop, its namesake in `intrinsics` takes its place."""
    return cast(Function, Source(function, "primitive"))


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


def _spelled(value: Any) -> bytes:
    if isinstance(value, Source):
        return f"{value.role} {value.function.__name__} {value.digest}".encode()
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape}".encode() + value.tobytes()
    return str(getattr(value, "__name__", value)).encode()


@cache
def _compiler_digest() -> bytes:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(each.read_bytes() for each in files)).digest()
