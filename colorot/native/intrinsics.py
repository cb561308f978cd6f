"""The LLVM code of each primitive in `lanes`."""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from colorot.native.lanes import WIDTH

# Callers leave out an intrinsic's first argument, which Numba's own annotation does not know.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
_numba: Any = extending


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))  # type: ignore[no-untyped-call]


def _emit(result: Any, arguments: tuple[Any, ...], build: Callable[..., Any]) -> tuple[Any, Any]:
    """An intrinsic's signature and code, from `build(context, builder, *values)`."""
    return result(*arguments), lambda context, builder, _, values: build(context, builder, *values)


def _call(builder: Any, name: str, *values: Any) -> Any:
    vector = values[0].type
    bits = 64 if isinstance(vector.element, ir.DoubleType) else 32
    signature = ir.FunctionType(vector, [vector] * len(values))
    function = cgutils.get_or_insert_function(  # type: ignore[no-untyped-call]
        builder.module, signature, f"llvm.{name}.v{vector.count}f{bits}"
    )
    return builder.call(function, values)


def _shuffle(builder: Any, value: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(value, value, mask)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _fold(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    while (half := value.type.count // 2) > 0:
        low, high = list(range(half)), list(range(half, 2 * half))
        value = combine(_shuffle(builder, value, low), _shuffle(builder, value, high))
    return builder.extract_element(value, ir.IntType(32)(0))


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    if array_type.layout != "C":
        raise TypeError(f"flat offsets need a C-contiguous array, got {array_type}")
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [offset])


@extending.intrinsic(prefer_literal=True)
def local(_: Any, shape: Any, dtype: Any) -> Any:
    sides = getattr(shape, "types", [shape])
    if not all(isinstance(side, types.IntegerLiteral) for side in sides):
        return None
    lengths, kind = (
        [side.literal_value for side in sides],
        types.Array(dtype.dtype, len(sides), "C"),
    )

    def build(context: Any, builder: Any, *_: Any) -> Any:
        element, array = (
            context.get_data_type(kind.dtype),
            context.make_array(kind)(context, builder),
        )
        with builder.goto_entry_block():
            data = builder.alloca(element, math.prod(lengths))
        size = context.get_abi_sizeof(element)
        steps = [size * math.prod(lengths[axis + 1 :]) for axis in range(len(lengths))]
        shape, strides = (
            [context.get_constant(types.intp, k) for k in ks] for ks in (lengths, steps)
        )
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return array._getvalue()

    return _emit(kind, (shape, dtype), build)


@intrinsic
def white_level(_: Any, pixels: Any) -> Any:
    level = 1 if isinstance(pixels.dtype, types.Float) else 2**pixels.dtype.bitwidth - 1
    return _emit(types.float64, (pixels,), lambda c, *_: c.get_constant(types.float64, level))


@intrinsic
def put(_: Any, array: Any, offset: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, data: Any, at: Any, value: Any) -> Any:
        value = context.cast(builder, value, number, array.dtype)
        builder.store(value, _address(context, builder, array, data, at))
        return context.get_dummy_value()

    return _emit(types.none, (array, types.intp, number), build)


@intrinsic
def item(_: Any, array: Any, offset: Any) -> Any:
    return _emit(
        array.dtype, (array, types.intp), lambda c, b, *at: b.load(_address(c, b, array, *at))
    )


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    lanes = Lanes(array.dtype)

    def build(context: Any, builder: Any, *at: Any) -> Any:
        pointer = context.get_value_type(lanes).as_pointer()
        return builder.load(
            builder.bitcast(_address(context, builder, array, *at), pointer), align=4
        )

    return _emit(lanes, (array, types.intp), build)


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, data: Any, at: Any, value: Any) -> Any:
        address = _address(context, builder, array, data, at)
        builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=4)
        return context.get_dummy_value()

    return _emit(types.none, (array, types.intp, Lanes(array.dtype)), build)


@intrinsic
def splat(_: Any, number: Any) -> Any:
    def build(_: Any, builder: Any, value: Any) -> Any:
        empty = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
        first = builder.insert_element(empty, value, ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return _emit(Lanes(number), (number,), build)


@intrinsic
def pick(_: Any, lanes: Any, places: Any) -> Any:
    def build(_: Any, builder: Any, value: Any, order: Any) -> Any:
        picked = value
        for lane in map(ir.IntType(32), range(WIDTH)):  # LLVM makes one instruction of this
            one = builder.extract_element(value, builder.extract_element(order, lane))
            picked = builder.insert_element(picked, one, lane)
        return picked

    return _emit(lanes, (lanes, places), build)


@intrinsic
def convert(_: Any, lanes: Any, like: Any) -> Any:
    result = Lanes(like.dtype)

    def build(context: Any, builder: Any, value: Any, _: Any) -> Any:
        if lanes == result:
            return value
        change = builder.fpext if like.dtype == types.float64 else builder.fptrunc
        return change(value, context.get_value_type(result))

    return _emit(result, (lanes, like), build)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    return _emit(a, (a, a, a), lambda _, builder, *values: _call(builder, "fmuladd", *values))


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    return _emit(a, (a, a), lambda _, builder, *values: _larger(builder, *values))


@intrinsic
def minimum(_: Any, first: Any, second: Any) -> Any:
    return _emit(
        first, (first, first), lambda _, b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y)
    )


@intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    return _emit(lanes, (lanes,), lambda _, builder, value: _call(builder, "sqrt", value))


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    return _emit(lanes.dtype, (lanes,), lambda _, b, value: _fold(b, value, b.fadd))


@intrinsic
def largest(_: Any, lanes: Any) -> Any:
    return _emit(
        lanes.dtype, (lanes,), lambda _, b, value: _fold(b, value, lambda *p: _larger(b, *p))
    )


@intrinsic
def exponentiate(_: Any, array: Any, offset: Any) -> Any:
    """2^k times a polynomial of the remainder."""
    bits = array.dtype.bitwidth
    mantissa, degree, floor = (52, 11, -600.0) if bits == 64 else (23, 6, -65.0)
    ln2_head = 0.693359375  # few bits, so that k times it is exact
    ln2_tail = -2.1219444005469058e-4
    rounder = 1.5 * 2.0**mantissa  # adding it leaves round(x) in the low bits

    def build(context: Any, builder: Any, *at: Any) -> Any:
        width = 2 * WIDTH  # in float32, that fills the widest registers
        integers = ir.VectorType(ir.IntType(bits), width)
        reals = ir.VectorType(context.get_data_type(array.dtype), width)
        address = builder.bitcast(_address(context, builder, array, *at), reals.as_pointer())

        def every(number: float) -> Any:
            return ir.Constant(reals, [number] * width)

        x = _larger(builder, builder.load(address, align=4), every(floor))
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
        return context.get_dummy_value()

    return _emit(types.none, (array, types.intp), build)


def _define(operation: Any, count: int, build: Callable[..., Any]) -> None:
    """An overload would be simpler, and be compiled as a function of its own at every use."""

    def result(kinds: tuple[Any, ...]) -> Any:
        return kinds[0] if isinstance(kinds[0], Lanes) and len(set(kinds)) == 1 else None

    typer = (lambda a: result((a,))) if count == 1 else (lambda a, b: result((a, b)))
    _numba.type_callable(operation)(lambda _: typer)
    _numba.lower_builtin(operation, *[Lanes] * count)(lambda c, b, _, values: build(b, *values))


_define(abs, 1, lambda builder, value: _call(builder, "fabs", value))
_define(operator.add, 2, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b))
_define(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
