"""The kinds of array that every part passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Floats32: TypeAlias = NDArray[np.float32]
Indices: TypeAlias = NDArray[np.intp]
Pixels: TypeAlias = NDArray[Any]
Array: TypeAlias = Any  # a NumPy array or a torch tensor


def white(dtype: DTypeLike) -> int:
    """The value that stands for 1."""
    return int(np.iinfo(np.dtype(dtype).name).max) if np.dtype(dtype).kind in "iu" else 1
