"""`fit` and `transfer`: Picture -> Summary -> Match -> Solution -> Look -> Picture."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, overload

from PIL import Image

from colorot.arrays import Pixels
from colorot.checks import ArgumentError
from colorot.look import Look
from colorot.matches import DEFAULT, check_match
from colorot.matches.base import Solver
from colorot.matches.finding import find_match
from colorot.matches.summary import Summary
from colorot.native import together
from colorot.picture import Picture, PictureLike
from colorot.recoloring import Recoloring
from colorot.settings import POINTS, Controls, check_settings
from colorot.swatches import from_hex

Target: TypeAlias = PictureLike | Sequence[PictureLike] | Sequence[str]


def fit(
    source: PictureLike | Sequence[PictureLike],
    target: Target,
    *,
    match: str = DEFAULT,
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Look:
    """The look that gives `source` the colors of `target`.

    Args:
        source: A picture, or a list of them, which get one look.
        target: A picture; a list of them, with equal mass; or a list of swatches, like "#e9c46a".
        match: What corresponds: "palette" (all of both), "scene" (a view that they share),
            "content" (each region, and its like), "grade" (only the target's tone, cast and
            saturation), or "auto", which chooses among them.
        source_mask, target_mask: White where pixels count. Transparent pixels never do.
        points: The size of each color cloud, up to 131,072.
        solver_options: Keywords of `colorot.solve`, such as `cost`, `gamma_f`, `q` and `p`.
    """
    return Look(_fit(source, target, match, source_mask, target_mask, points, solver_options))


def _fit(
    source: Target, target: Target, match: str, source_mask: PictureLike | None,
    target_mask: PictureLike | None, points: int, solver_options: dict[str, Any],
) -> Recoloring:  # fmt: skip
    check_match(match)
    check_settings(points, solver_options)
    own, other = together(
        partial(_summary, source, source_mask, points, "source"),
        partial(_summary, target, target_mask, points, "target"),
    )
    recoloring = find_match(own, other, points, match).fit(Solver(**solver_options))
    for note in recoloring.notes:
        logging.getLogger("colorot").warning(note)
    return recoloring


def _summary(given: Target, mask: PictureLike | None, points: int, role: str) -> Summary:
    listed: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if not listed:
        raise ArgumentError(role, "must hold at least one picture, got an empty list")
    if role == "target" and listed is given and all(isinstance(each, str) for each in listed):
        if mask is not None:
            raise ArgumentError("target_mask", "needs a picture as the target, got swatches")
        return Summary.of_swatches(from_hex(listed), points)
    summaries = (Summary.of(each, mask, points, role) for each in listed)
    return Summary.pooled(summaries, len(listed), learns_skin=role == "source")


@overload
def transfer(source: Picture, target: Target, **options: Any) -> Picture: ...
@overload
def transfer(source: Pixels | Image.Image, target: Target, **options: Any) -> Pixels: ...
def transfer(
    source: PictureLike,
    target: Target,
    *,
    match: str = DEFAULT,
    strength: float = 1.0,
    smooth: float = 1.0,
    keep_lightness: float = 0.0,
    keep_color: float = 0.0,
    keep_skin: float | None = None,
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Picture | Pixels:
    """`source` in the colors of `target`: `fit`, then `Look.apply`."""
    controls = Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
    given: object = source
    if isinstance(given, list | tuple):
        raise TypeError(
            "source must be one NumPy array, Pillow image or Picture; `fit` takes a list"
        )
    recoloring = _fit(source, target, match, source_mask, target_mask, points, solver_options)
    result = recoloring.apply(source, source_mask, controls)
    if not isinstance(result, Picture):
        return result
    lenders = target if isinstance(target, list | tuple) else [target]
    borrowed = [note for each in lenders if isinstance(each, Picture) for note in each.notes]
    return replace(result, notes=(*result.notes, *borrowed, *recoloring.notes))
