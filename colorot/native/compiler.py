"""From a loop's Python to an object file that needs neither Numba nor Python to run."""

from collections.abc import Iterator
from functools import cache
from types import FunctionType
from typing import Any

import numba.extending
from llvmlite import binding, ir

from colorot.native import intrinsics
from colorot.native.machine_code import ENTRY, Code, LinkError, target_machine
from colorot.native.sources import Source

types: Any = numba.types  # these and `_LLVM` have no annotations
extending: Any = numba.extending
# Without Numba's runtime, a loop can neither allocate nor count references.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_NUMBERS = {bool: types.boolean, int: types.int64, float: types.float64}
_RESULTS = {
    types.none: "",
    types.boolean: "?",
    types.int64: "q",
    types.float32: "f",
    types.float64: "d",
}
_LLVM: Any = ir
_BYTE, _WORD = _LLVM.IntType(8), _LLVM.IntType(64)
_POINTER = _BYTE.as_pointer()
# In words after the header of NumPy's array object, whose layout is part of its stable C interface.
_DATA, _SHAPE, _STRIDES = (object.__basicsize__ // 8 + offset for offset in (0, 2, 3))


@cache
def dispatcher(source: Source, is_for_python: bool = False) -> Any:
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "no_cpython_wrapper": not is_for_python}
    return numba.njit(**options)(_with_helpers(source))


@cache
def _helper(source: Source) -> Any:
    """Unlike a dispatcher, it is not compiled anew for each constant that it is called with."""
    if source.role == "primitive":
        return getattr(intrinsics, source.function.__name__)
    if source.role == "loop":
        return dispatcher(source)
    options = _OPTIONS | {"forceinline": source.role == "inlined"}
    return extending.register_jitable(**options)(_with_helpers(source))


def _with_helpers(source: Source) -> FunctionType:
    helpers = {
        name: _helper(used) for name, used in source.uses.items() if isinstance(used, Source)
    }
    return FunctionType(source.function.__code__, source.function.__globals__ | helpers)


def compile_loop(source: Source, kinds: tuple[Any, ...]) -> Code:
    loop, signature = dispatcher(source), tuple(map(_numba_type, kinds))
    loop.compile(signature)
    found, leaves = loop.overloads[signature], list(_leaves(kinds))
    module = binding.parse_assembly(loop.inspect_llvm(signature))
    inner = module.get_function(found.fndesc.llvm_func_name)
    entry = _entry(inner.name, leaves, expected=len(list(inner.arguments)))
    entry.triple, entry.data_layout = module.triple, module.data_layout
    module.link_in(binding.parse_assembly(str(entry)))
    for each in *module.functions, *module.global_variables:
        if not each.is_declaration and each.name != ENTRY and each.linkage.name != "appending":
            each.linkage = "internal"  # or loops that share a helper would clash
    formats = "".join("d" if leaf is float else "?7x" if leaf is bool else "q" for leaf in leaves)
    result = _RESULTS[types.unliteral(found.signature.return_type)]
    return Code(formats, result, target_machine().emit_object(module))


def _numba_type(kind: Any) -> Any:
    if kind in _NUMBERS:
        return _NUMBERS[kind]
    if len(kind) == 2:
        return types.BaseTuple.from_types(list(map(_numba_type, kind[1])), kind[0])
    dtype, axes, is_contiguous = kind
    return types.Array(numba.from_dtype(dtype), axes, "C" if is_contiguous else "A")


def _leaves(kinds: tuple[Any, ...]) -> Iterator[Any]:
    for kind in kinds:
        yield from _leaves(kind[1]) if kind not in _NUMBERS and len(kind) == 2 else [kind]


def _entry(name: str, leaves: list[Any], expected: int) -> Any:
    """Calls the loop by Numba's convention: result, exception, then the arguments' fields."""
    module, status = _LLVM.Module(), _LLVM.IntType(32)
    entry = _LLVM.Function(module, _LLVM.FunctionType(status, [_POINTER] * 2), ENTRY)
    builder = _LLVM.IRBuilder(entry.append_basic_block())

    def word(base: Any, number: int, kind: Any = _WORD) -> Any:
        address = builder.gep(base, [_WORD(8 * number)])
        return builder.load(builder.bitcast(address, kind.as_pointer()))

    given, result = entry.args
    fields = [result, builder.bitcast(builder.alloca(_POINTER), _POINTER)]
    for number, leaf in enumerate(leaves):
        if leaf in _NUMBERS:
            kind = _LLVM.DoubleType() if leaf is float else _BYTE if leaf is bool else _WORD
            fields.append(word(given, number, kind))
            continue
        array, size = word(given, number, _POINTER), _WORD(1)
        shape, strides = (
            [word(word(array, at, _POINTER), axis) for axis in range(leaf[1])]
            for at in (_SHAPE, _STRIDES)
        )
        for length in shape:
            size = builder.mul(size, length)
        owners, data = [_POINTER(None)] * 2, word(array, _DATA, _POINTER)
        fields += [*owners, size, _WORD(leaf[0].itemsize), data, *shape, *strides]
    if len(fields) != expected:
        raise LinkError("this Numba passes arguments in another way")
    loop = _LLVM.Function(module, _LLVM.FunctionType(status, [each.type for each in fields]), name)
    builder.ret(builder.call(loop, fields))
    return module
