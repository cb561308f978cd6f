"""What loops are made of, beside plain Python: above all, eight floats as one value.

Numba's auto-vectorizer leaves `exp` and short reductions scalar. With these, a loop is vector code
by construction, for AVX, SSE or NEON. Arithmetic and `abs` work on lanes too. Offsets are flat,
into contiguous arrays. Only `white_level` can be called from Python.
"""

from typing import Any

from colorot.native.sources import primitive

WIDTH = 8


@primitive
def local(shape: int | tuple[int, ...], dtype: Any) -> Any:
    """An array on the stack, of a constant and small shape. It holds anything at first."""


@primitive
def white_level(pixels: Any) -> float:
    """The value that stands for 1. In a loop it is a constant."""
    return 1.0 if pixels.dtype.kind == "f" else float(256**pixels.itemsize - 1)


@primitive
def item(array: Any, offset: Any) -> Any:
    """One number."""


@primitive
def put(array: Any, offset: Any, number: Any) -> None:
    """Sets one number."""


@primitive
def load(array: Any, offset: Any) -> Any:
    """Eight numbers, from the offset on."""


@primitive
def store(array: Any, offset: Any, lanes: Any) -> None:
    """Sets eight numbers."""


@primitive
def splat(number: Any) -> Any:
    """One number in every lane."""


@primitive
def pick(lanes: Any, places: Any) -> Any:
    """The lanes in another order, which lanes of whole numbers from 0 to 7 give."""


@primitive
def convert(lanes: Any, like: Any) -> Any:
    """The lanes in the precision of the array `like`."""


@primitive
def fma(a: Any, b: Any, c: Any) -> Any:
    """a * b + c."""


@primitive
def maximum(a: Any, b: Any) -> Any:
    """Lane by lane."""


@primitive
def minimum(a: Any, b: Any) -> Any:
    """Lane by lane."""


@primitive
def sqrt(lanes: Any) -> Any:
    """Lane by lane."""


@primitive
def exponentiate(array: Any, offset: Any) -> None:
    """Sets 16 numbers to their exp, or to a floor that is clear of slow subnormals.

    The caller keeps them from overflowing.
    """


@primitive
def total(lanes: Any) -> Any:
    """Their sum."""


@primitive
def largest(lanes: Any) -> Any:
    """Their maximum."""
