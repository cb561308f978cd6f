"""Type aliases for the arrays that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Floats32: TypeAlias = NDArray[np.float32]
Indices: TypeAlias = NDArray[np.intp]
Pixels: TypeAlias = NDArray[Any]  # any dtype: usually a picture, as uint8, uint16 or floats in 0..1
Array: TypeAlias = Any  # a NumPy array or a torch tensor


def white(dtype: DTypeLike) -> int:
    """Return the pixel value of white: an integer type's maximum, or 1 for any other type."""
    return int(np.iinfo(np.dtype(dtype).name).max) if np.dtype(dtype).kind in "iu" else 1
