"""`fit` and `transfer`, the library's main functions."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias, overload

from PIL import Image

from colorot.arrays import Pixels
from colorot.checks import ArgumentError
from colorot.look import Look
from colorot.matches import DEFAULT, check_match
from colorot.media import Photo
from colorot.native import one_blas_thread
from colorot.picture import Picture, PictureLike
from colorot.road import Fitting, Item, Mode, looks_for
from colorot.settings import ONE, POINTS, ZERO, Controls, check_settings
from colorot.swatches import Swatches, from_colors, from_name

Target: TypeAlias = PictureLike | Sequence[PictureLike] | Sequence[str] | str


@one_blas_thread()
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
    """Find the look that gives `source` the colors of `target`.

    A picture is a `Picture`, a Pillow image, or an array (H, W), (H, W, 3) or (H, W, 4) of uint8,
    uint16 or floats in 0..1. The pictures need not have the same size. Whatever the match leaves
    out or falls back on is logged as a warning of the logger "colorot".

    Args:
        source: A picture, or a list of pictures that are to share one look.
        target: A picture, a list of pictures that count equally, a list of colors such as
            "#e9c46a" or "navy", or the name of a built-in palette such as "teal-orange". With a
            `source_mask`, a list of one color gives exactly that color under "palette" and "auto".
        match: What corresponds in the two. "palette" matches all colors of both, "scene" a view
            that they share, "content" each region to a similar one, and "grade" only the target's
            tone, cast and saturation. "auto" takes the target's mood without doing harm.
        source_mask, target_mask: A picture or a boolean array, white where pixels count, with its
            photo's aspect ratio. Transparent pixels never count.
        points: The number of colors that stand for each picture, up to 131,072.
        solver_options: Keywords of `colorot.solve`, such as `cost`, `gamma_f`, `q` and `p`.

    Raises:
        TypeError: An argument has the wrong type, or an option is unknown.
        ValueError: An argument is out of range, a mask is empty or has another shape, or the match
            does not take a list or colors.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> look = colorot.fit([data.coffee(), data.chelsea()], data.rocket(), points=256)
        >>> look.solution.barycentric.shape
        (256, 3)
    """
    check_match(match)
    check_settings(points, solver_options)
    on_step = solver_options.pop("progress", None)
    fitting = Fitting(
        match,
        points,
        solver_options,
        progress=None if on_step is None else lambda step, *_: on_step(step),
    )
    sides = _photos(source, source_mask), _targets(target, target_mask)
    look = next(looks_for(*sides, Mode(together=True), fitting))
    for note in look._report.notes:
        logging.getLogger("colorot").warning(note)
    return look


@overload
def transfer(source: Picture, target: Target, **options: Any) -> Picture: ...
@overload
def transfer(source: Pixels | Image.Image, target: Target, **options: Any) -> Pixels: ...
@one_blas_thread()
def transfer(
    source: PictureLike,
    target: Target,
    *,
    match: str = DEFAULT,
    strength: float = ONE,
    smooth: float = ONE,
    keep_lightness: float = ZERO,
    keep_color: float = ZERO,
    keep_skin: float | None = None,
    source_mask: PictureLike | None = None,
    target_mask: PictureLike | None = None,
    points: int = POINTS,
    **solver_options: Any,
) -> Picture | Pixels:
    """Return `source` in the colors of `target`.

    This is `fit` and then `Look.apply`, and it takes the arguments and raises the errors of both.
    The source is one picture, and only the part under `source_mask` changes.

    Returns:
        A `Picture` for a `Picture`, whose `notes` say what was left out or assumed. Otherwise an
        array (H, W, 3), or (H, W, 4) with the source's alpha, of the source's size and dtype.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> result = colorot.transfer(data.coffee(), data.rocket(), points=256)
        >>> result.shape, result.dtype.name
        ((400, 600, 3), 'uint8')
    """
    controls = Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
    given: object = source
    if isinstance(given, list | tuple):
        raise TypeError(
            "source must be one NumPy array, Pillow image or Picture; `fit` takes a list"
        )
    masks = {"source_mask": source_mask, "target_mask": target_mask}
    look = fit(source, target, match=match, points=points, **masks, **solver_options)
    result = look.apply(source, mask=source_mask, **controls.given)
    if not isinstance(result, Picture):
        return result
    targets = target if isinstance(target, list | tuple) else [target]
    target_notes = [note for each in targets if isinstance(each, Picture) for note in each.notes]
    return replace(result, notes=(*result.notes, *target_notes, *look._report.notes))


def _photos(given: Any, mask: PictureLike | None) -> list[Item]:
    return [Photo(each, mask) for each in (given if isinstance(given, list | tuple) else [given])]


def _targets(given: Any, mask: PictureLike | None) -> list[Item]:
    if (swatches := _swatches(given)) is None:
        return _photos(given, mask)
    if mask is not None:
        raise ArgumentError("target_mask", "needs a picture as the target, got swatches")
    return [swatches]


def _swatches(given: Any) -> Swatches | None:
    if isinstance(given, str):
        return from_name(given)
    if isinstance(given, list | tuple) and given and all(isinstance(each, str) for each in given):
        return from_colors(given)
    return None
