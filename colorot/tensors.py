"""Between torch tensors and NumPy arrays, without importing torch for callers who have none."""

import sys
from typing import Any


def is_tensor(values: object) -> bool:
    return isinstance(values, getattr(sys.modules.get("torch"), "Tensor", ()))


def from_tensor(given: Any) -> Any:
    """A tensor's values as an array, which may share its memory. Anything else stays as it is."""
    if not is_tensor(given):
        return given
    values = given.detach().cpu()
    is_narrow = values.is_floating_point() and values.element_size() < 4  # NumPy lacks bfloat16
    return (values.float() if is_narrow else values).numpy()


def as_tensor_like(values: Any, like: Any) -> Any:
    """The values with that tensor's dtype, and on its device."""
    return sys.modules["torch"].from_numpy(values).to(like.device, like.dtype)
