"""Parts of the full-size picture, for zooming and for painting a mask."""

from dataclasses import replace
from typing import Any

from colorot.picture import Picture, reduced
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Whole
from colorot.ui.previews import PREVIEW_SIDE, data_url, shaded
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import controls_for, result_of
from colorot.ui.studio import Studio

LONGEST_SIDE = 4096

Box = tuple[slice, slice]


def full_size(studio: Studio, recipe: Recipe, job: Job, keep: bool = True) -> Picture:
    """The pixels of the download."""
    look, source = result_of(studio, recipe, job).look, recipe.source
    controls = controls_for(look, studio.open(source, "source", keep), recipe)

    def render() -> Whole:
        picture = studio.picture(source, keep)
        return Whole(look.apply(picture, studio.mask(source), controls))

    key = "result", look, source, controls
    return studio.memory.keep(key, render, store=keep).picture


def closeup(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """`box` is left, top, right and bottom; `side` is how long the screen shows it."""
    box, side = _box(sent)

    def url(picture: Picture) -> str:
        job.check_stop()
        part = _part(picture, box)
        return data_url(reduced(part, side), is_exact=side >= max(part.pixels.shape[:2]))

    job.tell(before=url(studio.picture(recipe.source)))
    job.mention(after=url(full_size(studio, recipe, job)))


def selection(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """The source with its mask, whole or in a box."""
    box, side = _box(sent) if "box" in sent else ((slice(None),) * 2, PREVIEW_SIDE)
    picture, mask = studio.picture(recipe.source), studio.mask(recipe.source)
    part = _part(picture, box)
    shown = reduced(part, side) if mask is None else shaded(part, mask[box], side)
    job.mention(after=data_url(shown), size=picture.pixels.shape[1::-1])


def _box(sent: dict[str, Any]) -> tuple[Box, int]:
    left, top, right, bottom = map(int, sent["box"])
    return (slice(top, bottom), slice(left, right)), min(max(int(sent["side"]), 1), LONGEST_SIDE)


def _part(picture: Picture, box: Box) -> Picture:
    if not picture.pixels[box].size:
        raise ValueError("That part lies outside the picture.")
    return replace(picture, pixels=picture.pixels[box])
