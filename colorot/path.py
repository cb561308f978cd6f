"""The one way from two pictures to a result, for the library, the command and the page.

Picture -> Palette -> Match -> Solution -> Look -> Picture
"""

import logging
from dataclasses import dataclass, replace
from typing import Any, overload

from PIL import Image

from colorot.arrays import Floats, Pixels
from colorot.color.calm import calm_colors
from colorot.color.color_map import fit_color_map, refine_paired
from colorot.color.table import Table, look_up
from colorot.files.errors import message
from colorot.look import Look, notes_of
from colorot.native import spread
from colorot.ot.solution import Solution
from colorot.ot.solve import solve
from colorot.palette import Palette
from colorot.picture import Picture, PictureLike
from colorot.settings import MATCHES, POINTS, Controls, check_settings

_INSTEAD = "the palette match is used"
_log = logging.getLogger("colorot")


@dataclass(frozen=True, eq=False)
class Match:
    """The clouds that correspond, both in the source's RGB space."""

    source: Palette
    target: Palette
    x: Floats
    y: Floats
    paired: Table | None = None  # what the pixels of a shared view say
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Palette, target: Palette, points: int, kind: str = MATCHES[0]) -> "Match":
        paired = None
        notes: tuple[str, ...] = ()
        if kind == "scene":
            from colorot.scene import shared_view  # only this needs OpenCV

            if shared := shared_view(source, target):
                source, target, paired = shared
            else:
                notes = (message(source.name, f"shares no view with {target.name}; {_INSTEAD}"),)
        x, y = spread(lambda side, _: (source, target)[side].cloud(points, source.profile), 2)
        return cls(source, target, x, y, paired, notes)

    def fit(self, **solver_options: Any) -> Look:
        return self.look(self.solve(**solver_options))

    def solve(self, **solver_options: Any) -> Solution:
        x = self.x if self.paired is None else look_up(self.paired, self.x)
        return solve(x, self.y, **solver_options)

    def look(self, solution: Solution) -> Look:
        """Also for a stage that `progress` hands out."""
        transport, grain = (self.x, solution.barycentric, self.y), self.target.grain
        if self.paired is None:
            color_map = fit_color_map(*transport, calm_colors(self.source.view), grain)
        else:
            color_map = refine_paired(self.paired, *transport, grain)
        notes = *self.source.notes, *self.target.notes, *self.notes
        return Look(color_map, solution, self.source.profile, notes)


def fit(
    source: PictureLike,
    target: PictureLike,
    *,
    match: str = MATCHES[0],
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Look:
    """The look that gives `source` the colors of `target`.

    Args:
        match: What corresponds: "palette" (all of both) or "scene" (a view they share).
        source_mask, target_mask: White where pixels count. Transparent pixels never do.
        points: The size of each color cloud, up to 131,072.
        solver_options: Keywords of `colorot.solve`, such as `cost`, `gamma_f`, `q` and `p`.
    """
    check_settings(points, solver_options, match)
    own = Palette.of(source, source_mask, points, "source")
    other = Palette.of(target, target_mask, points, "target")
    look = Match.of(own, other, points, match).fit(**solver_options)
    for note in notes_of(look):
        _log.warning(note)
    return look


@overload
def transfer(source: Picture, target: PictureLike, **options: Any) -> Picture: ...
@overload
def transfer(source: Pixels | Image.Image, target: PictureLike, **options: Any) -> Pixels: ...
def transfer(
    source: PictureLike,
    target: PictureLike,
    *,
    match: str = MATCHES[0],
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
        source, target, match=match, source_mask=source_mask, target_mask=target_mask,
        points=points, **solver_options,
    )  # fmt: skip
    result = look.apply(source, mask=source_mask, **controls)
    if not isinstance(result, Picture):
        return result
    borrowed = target.notes if isinstance(target, Picture) else ()
    return replace(result, notes=(*result.notes, *borrowed, *notes_of(look)))
