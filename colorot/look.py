"""The library's picture functions: `transfer`, `fit` and `Look`."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from colorot.color.bake import bake
from colorot.color.cloud import sample_colors
from colorot.color.match import Clouds, check_settings
from colorot.color.pixels import PictureLike, Pixels, make_canvas
from colorot.color.render import Controls, render
from colorot.color.table import Lattice, resample
from colorot.files import Table, read_table, write_table
from colorot.ot.options import POINTS, check_number
from colorot.ot.solution import Solution

CUBE_SIZE, LARGEST_CUBE = 33, 129
HALD_SIZE, LARGEST_HALD = 64, 256


@dataclass(frozen=True, eq=False)
class Look:
    """A mapping of colors that can be applied to any picture. Get one from `fit` or `load`.

    Attributes:
        solution: The transport behind a fitted look; None for a loaded one.
    """

    _lattice: Lattice = field(repr=False)
    solution: Solution | None = None

    def apply(
        self,
        image: PictureLike,
        *,
        strength: float = 1.0,
        smooth: float = 1.0,
        keep_lightness: float = 0.0,
        mask: PictureLike | None = None,
    ) -> Pixels:
        """The image in this look, with its size, dtype and alpha. Gray comes back as RGB.

        Args:
            image: (H, W), (H, W, 3) or (H, W, 4) of uint8, uint16 or floats in 0..1, or a
                Pillow image.
            strength: From 0 (the image, bit for bit) to 1.
            smooth: From 0 (a plain look-up) to 1 (noise and JPEG blocks are not stretched).
            keep_lightness: From 0 to 1 (the image's L* is kept).
            mask: White where the image changes. It is scaled to the image's size.
        """
        controls = Controls(strength, smooth, keep_lightness)
        result = render(self._lattice, make_canvas(image, mask), controls)
        return result if isinstance(image, Image.Image) else result.astype(image.dtype, copy=False)

    def bake(
        self,
        image: PictureLike,
        *,
        strength: float = 1.0,
        smooth: float = 1.0,
        keep_lightness: float = 0.0,
    ) -> "Look":
        """The look whose plain look-up (`smooth=0`, or another program's) is closest to `apply`."""
        controls = Controls(strength, smooth, keep_lightness)
        return Look(bake(self._lattice, make_canvas(image), controls), self.solution)

    def save(
        self, path: str | os.PathLike[str], size: int | None = None, *, force: bool = False
    ) -> None:
        """Write a `.cube` file, or a Hald table if the name ends in `.png`.

        Args:
            size: Nodes an axis. 2 to 129 for `.cube` (33 by default); a square number from 4
                to 256 for Hald (64 by default).
            force: Replace the file if it exists.
        """
        hald = Path(path).suffix.lower() == ".png"
        if size is None:
            size = HALD_SIZE if hald else CUBE_SIZE
        check_number("size", size, least=2, most=LARGEST_HALD if hald else LARGEST_CUBE, whole=True)
        if hald and math.isqrt(size) ** 2 != size:
            raise ValueError(f"size must be a square number for a Hald PNG, such as 64, got {size}")
        lattice = self._lattice
        if hald or size != len(lattice.values):
            lattice = resample(lattice, size)
        write_table(Table(*lattice, title=Path(path).stem), path, force=force)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Look":
        """Read a 3D `.cube` file or a Hald PNG."""
        return cls(read_lattice(path))


def read_lattice(path: str | os.PathLike[str]) -> Lattice:
    table = read_table(path)
    return Lattice(np.array(table.values, order="C"), table.domain_min, table.domain_max)


def fit(
    source: PictureLike,
    target: PictureLike,
    *,
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Look:
    """The look that gives `source` the colors of `target`.

    Args:
        source_mask, target_mask: White where pixels count. Transparent pixels never do.
        points: The size of each color cloud, up to 131,072.
        solver_options: Keywords of `colorot.solve`, such as `cost`, `gamma_f`, `q` and `p`.
    """
    check_settings(points, solver_options)
    sides = (source, source_mask, "source"), (target, target_mask, "target")
    samples = (sample_colors(make_canvas(*side), points, side[2]) for side in sides)
    return Look(*Clouds.of(*samples).match(**solver_options))


def transfer(
    source: PictureLike,
    target: PictureLike,
    *,
    strength: float = 1.0,
    smooth: float = 1.0,
    keep_lightness: float = 0.0,
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Pixels:
    """`source` in the colors of `target`: `fit`, then `Look.apply`."""
    controls = vars(Controls(strength, smooth, keep_lightness))
    look = fit(
        source, target, source_mask=source_mask, target_mask=target_mask, points=points,
        **solver_options,
    )  # fmt: skip
    return look.apply(source, mask=source_mask, **controls)
