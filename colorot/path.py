"""The one way from two pictures to a result, for the library, the command and the page.

Picture -> Palette -> Match -> Solution -> Look -> Picture
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from PIL import Image

from colorot.arrays import Floats, Pixels
from colorot.checks import ArgumentError
from colorot.color.color_map import fit_color_map, refine_paired
from colorot.color.table import Table, look_up
from colorot.files.errors import message
from colorot.look import Look, notes_of
from colorot.native import together
from colorot.ot.devices.faults import fault_of
from colorot.ot.kernels import Backend
from colorot.ot.solution import Solution
from colorot.ot.solve import solve
from colorot.palette import Palette
from colorot.picture import Picture, PictureLike
from colorot.settings import MATCHES, POINTS, Controls, check_match, check_settings
from colorot.swatches import from_hex

if TYPE_CHECKING:
    from colorot.content import Content

Target: TypeAlias = PictureLike | Sequence[PictureLike] | Sequence[str]

_CUT_SHORT = "the solve stopped before the regions were matched; the palette match is used"
_log = logging.getLogger("colorot")


@dataclass(frozen=True, eq=False)
class Match:
    """The clouds that correspond, both in the source's RGB space."""

    source: Palette
    target: Palette
    x: Floats
    y: Floats
    paired: Table | None = None  # what the pixels of a shared view say
    content: "Content | None" = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Palette, target: Palette, points: int, kind: str = MATCHES[0]) -> "Match":
        """The other kinds are imported here, so that a palette needs no OpenCV and no torch."""
        paired = content = fault = None
        check_match(kind, bool(target.swatches), bool(source.pooled_calm or target.pooled_calm))
        target = target.lent_to(source)
        if kind == "scene":
            from colorot.scene import shared_view

            if shared := shared_view(source, target):
                source, target, paired = shared
            else:
                fault = f"shares no view with {target.name}"
        elif kind == "content":
            if fault := fault_of(Backend("torch")):
                raise ArgumentError("match", f"'content' is not available: {fault}")
            from colorot.content import Content

            if content := Content.of(source, target, points):
                source, target, points = content.whole(source, target, points)
            else:
                fault = f"has no regions with a like in {target.name}"
        x, y = together(*(partial(each.cloud, points, source.profile) for each in (source, target)))
        notes = (message(source.name, f"{fault}; the palette match is used"),) if fault else ()
        return cls(source, target, x, y, paired, content, notes)

    def fit(self, **solver_options: Any) -> Look:
        solution = self.solve(**solver_options)
        parts = self.content.solve(solution, **solver_options) if self.content else []
        return self.look(solution, parts)

    def solve(self, **solver_options: Any) -> Solution:
        x = self.x if self.paired is None else look_up(self.paired, self.x)
        return solve(x, self.y, **solver_options)

    def look(self, solution: Solution, parts: Sequence[Solution] = ()) -> Look:
        """Also for a stage that `progress` hands out. `parts` are the regions' solutions."""
        transport, grain = (self.x, solution.barycentric, self.y), self.target.grain
        if self.paired is None:
            color_map = fit_color_map(*transport, self.source.calm, grain)
        else:
            color_map = refine_paired(self.paired, *transport, grain)
        layers, notes = None, (*self.source.notes, *self.target.notes, *self.notes)
        if self.content and parts:
            color_map, layers = self.content.layers(parts, color_map)
        elif self.content:
            notes += (message(self.source.name, _CUT_SHORT),)
        return Look(color_map, solution, self.source.profile, notes, layers)


def fit(
    source: PictureLike | Sequence[PictureLike],
    target: Target,
    *,
    match: str = MATCHES[0],
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Look:
    """The look that gives `source` the colors of `target`.

    Args:
        source: A picture, or a list of them, which get one look.
        target: A picture; a list of them, with equal mass; or a list of swatches, like "#e9c46a".
        match: What corresponds: "palette" (all of both), "scene" (a view that they share)
            or "content" (each region, and its like).
        source_mask, target_mask: White where pixels count. Transparent pixels never do.
        points: The size of each color cloud, up to 131,072.
        solver_options: Keywords of `colorot.solve`, such as `cost`, `gamma_f`, `q` and `p`.
    """
    check_settings(points, solver_options, match)
    own, other = together(
        partial(_palette, source, source_mask, points, "source"),
        partial(_palette, target, target_mask, points, "target"),
    )
    look = Match.of(own, other, points, match).fit(**solver_options)
    for note in notes_of(look):
        _log.warning(note)
    return look


def _palette(given: Target, mask: PictureLike | None, points: int, role: str) -> Palette:
    listed: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if not listed:
        raise ArgumentError(role, "must hold at least one picture, got an empty list")
    if role == "target" and listed is given and all(isinstance(each, str) for each in listed):
        if mask is not None:
            raise ArgumentError("target_mask", "needs a picture as the target, got swatches")
        return Palette.of_swatches(from_hex(listed), points)
    return Palette.pooled((Palette.of(each, mask, points, role) for each in listed), len(listed))


@overload
def transfer(source: Picture, target: Target, **options: Any) -> Picture: ...
@overload
def transfer(source: Pixels | Image.Image, target: Target, **options: Any) -> Pixels: ...
def transfer(
    source: PictureLike,
    target: Target,
    *,
    match: str = MATCHES[0],
    strength: float = 1.0,
    smooth: float = 1.0,
    keep_lightness: float = 0.0,
    keep_skin: float = 0.0,
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Picture | Pixels:
    """`source` in the colors of `target`: `fit`, then `Look.apply`."""
    controls = vars(Controls(strength, smooth, keep_lightness, keep_skin))
    given: object = source
    if isinstance(given, list | tuple):
        raise TypeError(
            "source must be one NumPy array, Pillow image or Picture; `fit` takes a list"
        )
    look = fit(
        source, target, match=match, source_mask=source_mask, target_mask=target_mask,
        points=points, **solver_options,
    )  # fmt: skip
    result = look.apply(source, mask=source_mask, **controls)
    if not isinstance(result, Picture):
        return result
    lenders = target if isinstance(target, list | tuple) else [target]
    borrowed = [note for each in lenders if isinstance(each, Picture) for note in each.notes]
    return replace(result, notes=(*result.notes, *borrowed, *notes_of(look)))
