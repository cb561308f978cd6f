"""Small results to choose from, made once the picture on view is there."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from colorot.checks import ArgumentError
from colorot.matches import MATCHES
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.pipeline import fit_look, summarize
from colorot.swatches import PALETTES, from_text
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Whole
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import Result, default_skin_for, reference_of, result_of
from colorot.ui.studio import Studio

PALETTE_POINTS = 256
ALIKE_LEVELS = 2.5  # of 255, on average; a higher bar would hide matches that differ to the eye


def offer_matches(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """A tile for each match that has something to go by, and gives a picture of its own."""
    source = studio.open(recipe.source, "source")
    if not isinstance(reference_of(studio, recipe), Summary):
        return
    offered: list[Picture] = []
    for name in MATCHES:
        job.check_stop()
        with suppress(ArgumentError):  # it takes no set, or no swatches
            result = result_of(studio, replace(recipe, match=name), job)
            tile = result.painted(source, recipe.controls, source.tiny)
            is_new = not any(_are_alike(tile, other, source.tiny) for other in offered)
            if is_new and (result.look.match == name or MATCHES[name].chooses):
                offered.append(tile)
                job.send(**{name: data_url(tile)})


def _are_alike(one: Picture, other: Picture, original: Picture) -> bool:
    """Judged where either changes anything, or a small mask would make all alike."""
    is_changed = ((one.pixels != original.pixels) | (other.pixels != original.pixels)).any(axis=2)
    apart = abs(one.pixels.astype(int) - other.pixels)[is_changed]
    return bool(apart.sum() <= ALIKE_LEVELS * apart.size)


def offer_palettes(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    source = studio.open(recipe.source, "source")
    thinned = source.summary.thinned(PALETTE_POINTS)

    def tile(name: str) -> Whole:
        target = summarize(from_text(name), "target", PALETTE_POINTS).thinned(PALETTE_POINTS)
        look = fit_look(
            thinned, target, match=recipe.match, points=PALETTE_POINTS, gamma_f=2**10, backend="cpu"
        )
        rough = Result(look, {}, {}, default_skin_for(look, source.summary.faces))
        return Whole(rough.painted(source, recipe.controls, source.tiny))

    for name in PALETTES:
        job.check_stop()
        key = name, recipe.source, recipe.match, recipe.controls
        job.send(**{name: data_url(studio.memory.keep(key, partial(tile, name)).picture)})
