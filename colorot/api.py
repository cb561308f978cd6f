"""`fit` and `transfer`, the library's main functions."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeAlias, overload

from PIL import Image

from colorot.arrays import Pixels
from colorot.batches import Pictures
from colorot.look import Look
from colorot.matches import DEFAULT, check_match
from colorot.native import one_blas_thread
from colorot.picture import Picture
from colorot.request import Request, Watcher
from colorot.road import Fitting, Mode
from colorot.settings import NO_PINS, ONE, POINTS, ZERO, Controls, check_settings

Target: TypeAlias = Pictures | Sequence[str] | str


@one_blas_thread()
def fit(
    source: Pictures,
    target: Target,
    *,
    match: str = DEFAULT,
    source_mask: Pictures | None = None,
    target_mask: Pictures | None = None,
    points: int = POINTS,
    paired: bool = False,
    **solver_options: Any,
) -> Look:
    """Find the look that gives `source` the colors of `target`.

    A picture is a `Picture`, a Pillow image, or an array or tensor (H, W), (H, W, 3) or (H, W, 4)
    of uint8, uint16 or floats in 0..1. A batch (B, H, W, C) counts as a list of pictures. They need
    not have the same size. Whatever the match leaves out or falls back on is logged as a warning of
    the logger "colorot".

    Args:
        source: A picture, or a list of pictures that are to share one look.
        target: A picture, a list of pictures that count equally, a list of colors such as
            "#e9c46a" or "navy", or the name of a built-in palette such as "teal-orange". With a
            `source_mask`, a list of one color gives exactly that color under "palette" and "auto".
        match: What corresponds in the two. "palette" matches all colors of both, "scene" a view
            that they share, "content" each region to a similar one, and "grade" only the target's
            tone, cast and saturation. "auto" takes the target's mood without doing harm.
        source_mask, target_mask: A picture or a boolean array, white where pixels count, with its
            photo's aspect ratio. Transparent pixels never count. Several pictures may have one mask
            each, in a list or as (B, H, W).
        points: The number of colors that stand for each picture, up to 131,072.
        paired: The k-th source belongs to the k-th target, as before and after one edit. With
            "scene" and "auto", the look is learned from all pairs.
        solver_options: Keywords of `colorot.solve`, such as `cost`, `gamma_f`, `q` and `p`.

    Raises:
        TypeError: An argument has the wrong type, or an option is unknown.
        ValueError: An argument is out of range, a mask is empty or has another shape, the lengths
            of two lists differ, or the match does not take a list or colors.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> look = colorot.fit([data.coffee(), data.chelsea()], data.rocket(), points=256)
        >>> look.solution.barycentric.shape
        (256, 3)
    """
    request = Request.of(
        source, target, source_mask, target_mask, Mode(together=True, paired=paired)
    )
    # A plain list has always had only the solver's steps, and callers may count on their gamma.
    has_ticks = paired or not isinstance(source, list | tuple)
    watcher = Watcher(
        solver_options.pop("progress", None), has_ticks and request.sources.is_several
    )
    look = next(request.looks(_fitting(match, points, solver_options, None, watcher), watcher))
    _log(look._report.notes)
    return look


@overload
def transfer(source: Picture, target: Target, **options: Any) -> Picture: ...
@overload
def transfer(source: Pixels | Image.Image, target: Target, **options: Any) -> Pixels: ...
@overload
def transfer(source: Pictures, target: Target, **options: Any) -> Any: ...
@one_blas_thread()
def transfer(
    source: Pictures,
    target: Target,
    *,
    match: str = DEFAULT,
    strength: float = ONE,
    smooth: float = ONE,
    keep_lightness: float = ZERO,
    keep_color: float = ZERO,
    keep_skin: float | None = None,
    source_mask: Pictures | None = None,
    target_mask: Pictures | None = None,
    points: int = POINTS,
    paired: bool = False,
    together: bool = False,
    follow: bool = False,
    exposure: float = ZERO,
    shadows: float = ZERO,
    highlights: float = ZERO,
    warmth: float = ZERO,
    tint: float = ZERO,
    saturation: float = ZERO,
    pins: Sequence[tuple[str, str | None]] = NO_PINS,
    **solver_options: Any,
) -> Any:
    """Return `source` in the colors of `target`.

    This is `fit` and then `Look.apply`, and it takes the arguments and raises the errors of both.
    Only the part under `source_mask` changes. Each picture of a list or a batch gets its own look.

    Args:
        paired: The k-th source meets only the k-th target, such as a frame its original.
        together: All sources share one look.
        follow: The sources are the frames of a clip. Each shot gets a look, and drift and flicker
            are undone.
        exposure, shadows, highlights, warmth, tint, saturation, pins: As for `Look.adjusted`, since
            a batch's many looks cannot be corrected one by one.
        solver_options: As for `fit`. Between the pictures of a batch, `progress` also gets a step
            whose `points` is 0, and whose `passes` is the number of finished pictures. If it raises
            StopIteration, the pictures that were not begun come back unchanged.

    Returns:
        A `Picture` for a `Picture`, whose `notes` say what was left out or assumed. Otherwise an
        array (H, W, 3), or (H, W, 4) with the source's alpha, of the source's size and dtype.
        A tensor gives a tensor on its device, and a list or a batch gives a list or a batch.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> result = colorot.transfer(data.coffee(), data.rocket(), points=256)
        >>> result.shape, result.dtype.name
        ((400, 600, 3), 'uint8')
    """
    arguments = locals()
    controls = Controls(**{name: arguments[name] for name in vars(Controls())})
    request = Request.of(source, target, source_mask, target_mask, Mode(together, paired, follow))
    sources, logged = request.sources, set[str]()
    watcher = Watcher(solver_options.pop("progress", None), sources.is_several)
    fitting = _fitting(match, points, solver_options, controls, watcher)
    shows_solve = watcher.progress is not None and not sources.is_several
    looks = request.looks(replace(fitting, shows_solve=shows_solve), watcher)

    def results() -> Iterator[tuple[int, Any]]:
        for number in request.numbers:
            with nullcontext() if together or follow else sources.naming(number):
                look = next(looks)
            _log(note for note in look._report.notes if note not in logged)
            logged.update(look._report.notes)
            with sources.naming(number):
                result = look.apply(sources.pictures[number], mask=sources.masks[number])
            if isinstance(result, Picture):
                notes = *result.notes, *request.target_notes(number), *look._report.notes
                result = replace(result, notes=notes)
            yield number, result
            is_last = number == request.numbers[-1]
            watcher.tick(len(sources) if is_last else number + 1)
            if watcher.is_stopped and not is_last:
                _log([f"stopped; the pictures from index {number + 1} on are unchanged"])
                return

    return sources.collect(results())


def _fitting(
    match: str, points: int, options: dict[str, Any], controls: Controls | None, watcher: Watcher
) -> Fitting:
    check_match(match)
    check_settings(points, options | {"progress": watcher.progress})
    return Fitting(
        match,
        points,
        options,
        controls,
        progress=watcher.on_step,
        should_stop=lambda: watcher.is_stopped,
        on_tracking=lambda _: watcher.tick(),
    )


def _log(notes: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("colorot").warning(note)
