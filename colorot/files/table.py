"""A 3D color look-up table in memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Triple = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Table:
    values: NDArray[np.float32]
    """(N, N, N, 3) output colors, indexed [red, green, blue]."""
    domain_min: Triple = (0.0, 0.0, 0.0)
    """The input color of the first node."""
    domain_max: Triple = (1.0, 1.0, 1.0)
    """The input color of the last node."""
    title: str = ""

    @property
    def size(self) -> int:
        return len(self.values)

    @property
    def has_unit_domain(self) -> bool:
        return tuple(self.domain_min) == (0, 0, 0) and tuple(self.domain_max) == (1, 1, 1)


def swap_red_and_blue_axes(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Between a Table's order and that of both file formats, where red changes fastest."""
    return np.ascontiguousarray(values.transpose(2, 1, 0, 3))
