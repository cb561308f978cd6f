"""Thumbnails of the matches and the palettes, which are made after the picture on view."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from colorot.checks import ArgumentError
from colorot.matches import MATCHES
from colorot.matches.summary import Summary
from colorot.pipeline import fit_look, summarize
from colorot.swatches import PALETTES, from_text
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import CachedPicture
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import Result, default_skin_for, reference_of, result_of
from colorot.ui.studio import Studio

PALETTE_POINTS = 256


def match_thumbnails(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """Each match's thumbnail under its name, or None if it found nothing to match in this pair."""
    source = studio.open(recipe.source, "source")
    if not isinstance(reference_of(studio, recipe), Summary):
        return
    for name in MATCHES:
        job.check_stop()
        with suppress(ArgumentError):  # this match takes no set, or no swatches
            result = result_of(studio, replace(recipe, match=name), job)
            is_usable = result.look.match == name or MATCHES[name].chooses
            tile = (
                result.render_preview(source, recipe.controls, source.thumbnail)
                if is_usable
                else None
            )
            job.send(**{name: tile and data_url(tile)})


def palette_thumbnails(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    source = studio.open(recipe.source, "source")
    thinned = source.summary.thinned(PALETTE_POINTS)

    def tile(name: str) -> CachedPicture:
        target = summarize(from_text(name), "target", PALETTE_POINTS).thinned(PALETTE_POINTS)
        look = fit_look(
            thinned, target, match=recipe.match, points=PALETTE_POINTS, gamma_f=2**10, backend="cpu"
        )
        rough = Result(look, {}, {}, default_skin_for(look, source.summary.faces))
        return CachedPicture(rough.render_preview(source, recipe.controls, source.thumbnail))

    for name in PALETTES:
        job.check_stop()
        key = name, recipe.source, recipe.match, recipe.controls
        job.send(**{name: data_url(studio.memory.keep(key, partial(tile, name)).picture)})
