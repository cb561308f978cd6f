"""A loop's machine code: kept on disk, and linked into the process."""

import ctypes
import hashlib
import os
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

Entry: TypeAlias = Callable[[list[Any], tuple[Any, ...]], Any]  # takes the arguments flat and whole

ENTRY = "colorot_entry"
C_FUNCTIONS = ("memcpy", "memmove", "memset", "pow")  # all that a loop may call
_RESULTS: dict[str, Any] = {
    "f": ctypes.c_float,
    "d": ctypes.c_double,
    "q": ctypes.c_int64,
    "?": ctypes.c_bool,
}
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_void_p)
_engines: list[Any] = []  # LLVM unloads one that nothing refers to


class LinkError(Exception):
    """Only Numba itself can run this loop here."""


class Code(NamedTuple):
    """`ENTRY(arguments, result)` gives 0 if all went well. Formats are those of `struct`."""

    arguments: str  # 8 bytes each
    result: str  # empty for none
    image: bytes  # an object file


def file_name(loop: str, digest: str, kinds: str) -> str:
    """Several kinds of machine may share one folder."""
    version = hashlib.sha256(repr((kinds, _host(), sys.implementation.cache_tag)).encode())
    return f"{loop}-{version.hexdigest()[:16]}-{digest[:16]}.loop"


def read(name: str) -> Code | None:
    for folder in _folders():
        with suppress(OSError, ValueError):
            checksum, content = (folder / name).read_bytes().split(b" ", 1)
            if checksum == _checksum(content):
                arguments, result, image = content.split(b" ", 2)
                return Code(arguments.decode(), result.decode(), image)
    return None


def write(name: str, code: Code) -> None:
    """Where a disk allows. A file that is cut short, or mixed by two writers, fails its sum."""
    content = f"{code.arguments} {code.result} ".encode() + code.image
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(_checksum(content) + b" " + content)
            for outdated in set(folder.glob(f"{name.rpartition('-')[0]}-*")) - {folder / name}:
                outdated.unlink()
            return


def link(code: Code) -> Entry:
    from llvmlite import binding

    # The engine that Numba itself uses, and so the one that is tried on every system.
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
    if missing := [name for name in C_FUNCTIONS if not binding.address_of_symbol(name)]:
        raise LinkError(f"this process lacks {missing}")  # LLVM would end the process
    engine.add_object_file(binding.ObjectFileRef.from_data(code.image))
    engine.finalize_object()
    if not (address := engine.get_function_address(ENTRY)):
        raise LinkError("the code has no entry")
    _engines.append(engine)
    entry, pack = _PROTOTYPE(address), struct.Struct(f"={code.arguments}").pack
    make_result = _RESULTS.get(code.result)

    def call(values: list[Any], _: tuple[Any, ...]) -> Any:
        room = ctypes.c_int64()
        if entry(pack(*values), ctypes.byref(room)):
            raise ValueError("a compiled loop was given arguments that do not fit each other")
        return make_result and make_result.from_buffer(room).value

    return call


def target_machine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple, processor, features = _host()
    return binding.Target.from_triple(triple).create_target_machine(
        processor, features, opt=3, jit=True
    )


@cache
def _host() -> tuple[str, str, str]:
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        features = binding.get_host_cpu_features().flatten()
    return binding.get_process_triple(), binding.get_host_cpu_name(), features


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "colorot")
        return
    yield Path(__file__).with_name("__pycache__")
    from platformdirs import user_cache_path

    yield user_cache_path("colorot", appauthor=False) / "loops"


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
