"""Parts of the full-size picture, for zooming and for painting a mask."""

from dataclasses import replace
from typing import Any

from colorot.picture import Picture, reduced
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import CachedPicture
from colorot.ui.previews import data_url, tint_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import result_of
from colorot.ui.studio import Studio

LONGEST_SIDE = 4096

Box = tuple[slice, slice]


def full_size(studio: Studio, recipe: Recipe, job: Job, keep: bool = True) -> Picture:
    """The result at full size, exactly as it is downloaded."""
    result, source = result_of(studio, recipe, job), recipe.source
    look, controls = result.look, result.controls(recipe.controls)

    def render() -> CachedPicture:
        picture = studio.picture(source, keep)
        return CachedPicture(
            result.adjusted(recipe.controls).apply(picture, mask=studio.mask(source))
        )

    key = "result", look, source, controls
    return studio.memory.keep(key, render, store=keep).picture


def closeup(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """Send a part of the picture, before and after.

    In `sent`, `box` is its left, top, right and bottom in pixels, and `side` is the length of its
    long side on the screen.
    """
    selection(studio, recipe, sent, job)
    job.check_stop()
    job.update(after=_part_url(full_size(studio, recipe, job), *_box(sent)))


def selection(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """A part of the photo as it is, with its mask's tint if `isTinted`."""
    box, side = _box(sent)
    job.send(before=_part_url(studio.picture(recipe.source), box, side))
    if sent.get("isTinted") and (mask := studio.mask(recipe.source)) is not None:
        job.update(tint=tint_url(mask[box], side))


def _box(sent: dict[str, Any]) -> tuple[Box, int]:
    left, top, right, bottom = map(int, sent["box"])
    return (slice(top, bottom), slice(left, right)), min(max(int(sent["side"]), 1), LONGEST_SIDE)


def _part_url(picture: Picture, box: Box, side: int) -> str:
    part = replace(picture, pixels=picture.pixels[box])
    if not part.pixels.size:
        raise ValueError("That part lies outside the picture.")
    return data_url(reduced(part, side), is_exact=side >= max(part.pixels.shape[:2]))
