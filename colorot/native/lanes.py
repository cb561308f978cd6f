"""SIMD vectors of eight numbers ("lanes") for compiled loops, through Numba's extension API.

Numba's auto-vectorizer leaves `exp` and short reductions scalar. A loop written with these
intrinsics is vector code by construction, for AVX, SSE or NEON. The operators + - * / and `abs`
work on lanes too. An offset counts elements from the start of a C-contiguous array, whatever its
shape, and is not checked. Only `white_level` can also be called from Python.

Each intrinsic receives the Numba types of its arguments, after a typing context that callers do
not pass, and returns a signature and a function that writes LLVM code.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numba.extending
from llvmlite import ir
from numba.core import cgutils

from colorot.native.jit import inlined

WIDTH = 8

# Most of Numba and llvmlite has no type annotations.
types: Any = numba.types
extending: Any = numba.extending
llvm: Any = ir
carray: Any = numba.carray  # type: ignore[attr-defined]
_struct: Any = cgutils.create_struct_proxy
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


class Lanes(numba.types.Type):
    """The Numba type of `WIDTH` numbers in one register."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


class _LanesModel(numba.extending.models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, llvm.VectorType(element, WIDTH))  # type: ignore[no-untyped-call]


extending.register_model(Lanes)(_LanesModel)


def white_level(pixels: Any) -> float:
    """The value that stands for 1 in these pixels. In a compiled loop it is a constant."""
    return 1.0 if pixels.dtype.kind == "f" else float(256**pixels.itemsize - 1)


def _compiled_white_level(pixels: Any) -> Callable[[Any], float]:
    level = 1.0 if isinstance(pixels.dtype, types.Float) else float(2**pixels.dtype.bitwidth - 1)

    def constant(pixels: Any) -> float:
        return level

    return constant


extending.overload(white_level)(_compiled_white_level)


def local(shape: int | tuple[int, ...], dtype: Any) -> Any:
    """An uninitialized array on the stack, of a small and constant shape.

    Unlike one from `np.empty`, it costs no allocation, and the compiler knows that no other array
    overlaps it, which lets plain loops over it become vector code.
    """
    raise NotImplementedError("only compiled loops have arrays on the stack")


def _compiled_local(shape: Any, dtype: Any) -> Any:
    sides = getattr(shape, "types", [shape])
    if not all(isinstance(side, types.IntegerLiteral) for side in sides):
        return None
    lengths = tuple(side.literal_value for side in sides)

    def build(context: Any, builder: Any) -> Any:
        with builder.goto_entry_block():
            return builder.alloca(context.get_value_type(element), math.prod(lengths))

    element = dtype.dtype
    allocate = intrinsic(lambda _: _emit(types.CPointer(element), (), build))
    return lambda shape, dtype: carray(allocate(), lengths)


# The memory belongs to the function that allocates it, so this must be inlined into its caller.
extending.overload(local, inline="always", prefer_literal=True, strict=False)(_compiled_local)


@inlined
def borrowed(array: Any) -> Any:
    """A view of a C-contiguous array that Numba does not count references to.

    Numba counts each array that a loop hands to a helper, with an atomic operation for which the
    threads then compete. The caller must keep the array alive for as long as the view is used.
    """
    return carray(_pointer_to(array), array.shape)


@intrinsic
def _pointer_to(_: Any, array: Any) -> Any:
    def build(context: Any, builder: Any, data: Any) -> Any:
        return _address(context, builder, array, data, llvm.IntType(64)(0))

    return _emit(types.CPointer(array.dtype), (array,), build)


@intrinsic
def item(_: Any, array: Any, offset: Any) -> Any:
    """Read one number."""

    def build(context: Any, builder: Any, *at: Any) -> Any:
        return builder.load(_address(context, builder, array, *at))

    return _emit(array.dtype, (array, types.intp), build)


@intrinsic
def put(_: Any, array: Any, offset: Any, number: Any) -> Any:
    """Write one number, converted to the array's type."""

    def build(context: Any, builder: Any, data: Any, at: Any, value: Any) -> None:
        builder.store(value, _address(context, builder, array, data, at))

    return _emit(types.none, (array, types.intp, array.dtype), build)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """Read eight numbers, from the offset on."""
    lanes = Lanes(array.dtype)

    def build(context: Any, builder: Any, *at: Any) -> Any:
        pointer = context.get_value_type(lanes).as_pointer()
        address = builder.bitcast(_address(context, builder, array, *at), pointer)
        return builder.load(address, align=4)

    return _emit(lanes, (array, types.intp), build)


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write eight numbers, from the offset on."""

    def build(context: Any, builder: Any, data: Any, at: Any, value: Any) -> None:
        address = _address(context, builder, array, data, at)
        builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=4)

    return _emit(types.none, (array, types.intp, Lanes(array.dtype)), build)


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """Put one number in every lane."""

    def build(_: Any, builder: Any, value: Any) -> Any:
        empty = llvm.Constant(llvm.VectorType(value.type, WIDTH), llvm.Undefined)
        first = builder.insert_element(empty, value, llvm.IntType(32)(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return _emit(Lanes(number), (number,), build)


@intrinsic
def pick(_: Any, lanes: Any, places: Any) -> Any:
    """Reorder the lanes. `places` holds a whole number from 0 to 7 in each lane."""

    def build(_: Any, builder: Any, value: Any, order: Any) -> Any:
        picked = value
        for lane in map(llvm.IntType(32), range(WIDTH)):  # LLVM makes one instruction of this
            one = builder.extract_element(value, builder.extract_element(order, lane))
            picked = builder.insert_element(picked, one, lane)
        return picked

    return _emit(lanes, (lanes, places), build)


@intrinsic
def convert(_: Any, lanes: Any, like: Any) -> Any:
    """Convert the lanes to the precision of the array `like`."""
    result = Lanes(like.dtype)

    def build(context: Any, builder: Any, value: Any, _: Any) -> Any:
        if lanes == result:
            return value
        change = builder.fpext if like.dtype == types.float64 else builder.fptrunc
        return change(value, context.get_value_type(result))

    return _emit(result, (lanes, like), build)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """The fused multiply-add a * b + c."""
    return _emit(a, (a, a, a), lambda _, builder, *values: _call(builder, "fmuladd", *values))


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    """The larger of two values, lane by lane."""
    return _emit(a, (a, a), lambda _, builder, *values: _choose(builder, ">", *values))


@intrinsic
def minimum(_: Any, a: Any, b: Any) -> Any:
    """The smaller of two values, lane by lane."""
    return _emit(a, (a, a), lambda _, builder, *values: _choose(builder, "<", *values))


@intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    """The square root of each lane."""
    return _emit(lanes, (lanes,), lambda _, builder, value: _call(builder, "sqrt", value))


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the eight lanes."""
    return _emit(lanes.dtype, (lanes,), lambda _, b, value: _reduce(b, value, b.fadd))


@intrinsic
def largest(_: Any, lanes: Any) -> Any:
    """The largest of the eight lanes."""

    def build(_: Any, builder: Any, value: Any) -> Any:
        return _reduce(builder, value, lambda a, b: _choose(builder, ">", a, b))

    return _emit(lanes.dtype, (lanes,), build)


@intrinsic
def exponentiate(_: Any, array: Any, offset: Any) -> Any:
    """Replace 16 numbers by their exp, as 2^k times a Taylor polynomial of the remainder.

    Very low exponents are raised to a floor, since subnormal results would be slow. The caller
    must keep the exponents low enough not to overflow.
    """
    bits = array.dtype.bitwidth
    mantissa, degree, floor = (52, 11, -600.0) if bits == 64 else (23, 6, -65.0)
    ln2_head = 0.693359375  # has few bits, so that k times it is exact
    ln2_tail = -2.1219444005469058e-4
    rounder = 1.5 * 2.0**mantissa  # adding it to x leaves round(x) in the low bits

    def build(context: Any, builder: Any, *at: Any) -> None:
        width = 2 * WIDTH  # in float32, that fills the widest registers
        integers = llvm.VectorType(llvm.IntType(bits), width)
        reals = llvm.VectorType(context.get_value_type(array.dtype), width)
        address = builder.bitcast(_address(context, builder, array, *at), reals.as_pointer())

        def every(number: float) -> Any:
            return llvm.Constant(reals, [number] * width)

        x = _choose(builder, ">", builder.load(address, align=4), every(floor))
        shifted = _call(builder, "fmuladd", x, every(1 / math.log(2)), every(rounder))
        k = builder.fsub(shifted, every(rounder))
        rest = _call(builder, "fmuladd", k, every(-ln2_head), x)
        rest = _call(builder, "fmuladd", k, every(-ln2_tail), rest)
        series = every(1 / math.factorial(degree))
        for power in reversed(range(degree)):
            series = _call(builder, "fmuladd", series, rest, every(1 / math.factorial(power)))
        scale = builder.shl(builder.bitcast(shifted, integers), integers([mantissa] * width))
        result = builder.bitcast(builder.add(builder.bitcast(series, integers), scale), reals)
        builder.store(result, address, align=4)

    return _emit(types.none, (array, types.intp), build)


def _emit(result: Any, arguments: tuple[Any, ...], build: Callable[..., Any]) -> tuple[Any, Any]:
    """An intrinsic's signature and code generator, from `build(context, builder, *values)`."""
    return result(*arguments), lambda context, builder, _, values: build(context, builder, *values)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    if array_type.layout != "C":
        raise TypeError(f"flat offsets need a C-contiguous array, got {array_type}")
    return builder.gep(_struct(array_type)(context, builder, value=array).data, [offset])


def _call(builder: Any, name: str, *values: Any) -> Any:
    """Call one of LLVM's own functions on vectors."""
    vector = values[0].type
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    signature = llvm.FunctionType(vector, [vector] * len(values))
    function = builder.module.globals.get(name) or llvm.Function(builder.module, signature, name)
    return builder.call(function, values)


def _shuffle(builder: Any, value: Any, order: list[int]) -> Any:
    mask = llvm.Constant(llvm.VectorType(llvm.IntType(32), len(order)), order)
    return builder.shuffle_vector(value, value, mask)


def _choose(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _reduce(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine the two halves of a vector until one number is left."""
    while (half := value.type.count // 2) > 0:
        low, high = list(range(half)), list(range(half, 2 * half))
        value = combine(_shuffle(builder, value, low), _shuffle(builder, value, high))
    return builder.extract_element(value, llvm.IntType(32)(0))


def _define_operator(operation: Any, count: int, build: Callable[..., Any]) -> None:
    """`overload` would be shorter, but compiles a function for each operator, which is slower."""

    def result(kinds: tuple[Any, ...]) -> Any:
        return kinds[0] if isinstance(kinds[0], Lanes) and len(set(kinds)) == 1 else None

    typer = (lambda a: result((a,))) if count == 1 else (lambda a, b: result((a, b)))
    extending.type_callable(operation)(lambda _: typer)
    extending.lower_builtin(operation, *[Lanes] * count)(lambda c, b, _, values: build(b, *values))


_define_operator(abs, 1, lambda builder, value: _call(builder, "fabs", value))
_define_operator(operator.add, 2, lambda builder, a, b: builder.fadd(a, b))
_define_operator(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b))
_define_operator(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b))
_define_operator(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
