"""The one way from two pictures to a result, for the library, the command and the page.

Picture -> Palette -> Match -> Solution -> Look -> Picture
"""

from dataclasses import dataclass
from typing import Any, overload

from PIL import Image

from colorot.arrays import Floats, Pixels
from colorot.color.table import fit_table
from colorot.look import Look
from colorot.native import spread
from colorot.ot.solution import Solution
from colorot.ot.solve import solve
from colorot.palette import Palette
from colorot.picture import Picture, PictureLike
from colorot.settings import POINTS, Controls, check_settings


@dataclass(frozen=True, eq=False)
class Match:
    """The clouds that correspond, both in the source's RGB space."""

    x: Floats
    y: Floats
    profile: bytes | None

    @classmethod
    def of(cls, source: Palette, target: Palette, points: int) -> "Match":
        x, y = spread(lambda side, _: (source, target)[side].cloud(points, source.profile), 2)
        return cls(x, y, source.profile)

    def fit(self, **solver_options: Any) -> Look:
        return self.look(self.solve(**solver_options))

    def solve(self, **solver_options: Any) -> Solution:
        return solve(self.x, self.y, **solver_options)

    def look(self, solution: Solution) -> Look:
        """Also for a stage that `progress` hands out."""
        return Look(fit_table(self.x, solution.barycentric), solution, self.profile)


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
    own = Palette.of(source, source_mask, points, "source")
    other = Palette.of(target, target_mask, points, "target")
    return Match.of(own, other, points).fit(**solver_options)


@overload
def transfer(source: Picture, target: PictureLike, **options: Any) -> Picture: ...
@overload
def transfer(source: Pixels | Image.Image, target: PictureLike, **options: Any) -> Pixels: ...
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
) -> Picture | Pixels:
    """`source` in the colors of `target`: `fit`, then `Look.apply`."""
    controls = vars(Controls(strength, smooth, keep_lightness))
    look = fit(
        source, target, source_mask=source_mask, target_mask=target_mask, points=points,
        **solver_options,
    )  # fmt: skip
    return look.apply(source, mask=source_mask, **controls)
