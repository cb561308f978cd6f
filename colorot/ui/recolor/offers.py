"""Small results to choose from, made once the picture on view is there."""

from dataclasses import replace
from typing import Any

from colorot.checks import ArgumentError
from colorot.palette import Palette
from colorot.path import Match
from colorot.swatches import PALETTES, from_text
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Opened
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import painted, reference_of, result_of
from colorot.ui.studio import Studio

PALETTE_POINTS = 256


def offer_matches(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """Whether there is a face, then a tile for each match that is more than the palette match."""
    source = studio.open(recipe.source, "source")
    job.tell(hasFace=source.has_face)
    recipe = _for(source, recipe)
    lender = recipe.target and reference_of(studio, recipe)
    if not isinstance(lender, Palette):
        return
    shares_view = not Match.of(source.palette, lender, PALETTE_POINTS, "scene").notes
    for kind in ["scene"] * shares_view + ["palette"] + ["content"] * (not recipe.together):
        job.check_stop()
        other = replace(recipe, match=kind)
        try:
            result = result_of(studio, other, job)
        except ArgumentError:  # the content match, where there is no torch
            continue
        tile = data_url(painted(result.look, source, other, source.tiny))
        job.tell(**{kind: {"tile": tile, "isFallback": result.report["isFallback"]}})


def offer_palettes(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    source = studio.open(recipe.source, "source")
    own, recipe = source.palette.thinned(PALETTE_POINTS), _for(source, recipe)
    for name in PALETTES:
        job.check_stop()
        swatches = from_text(name)
        lender = Palette.of_swatches(swatches, PALETTE_POINTS).thinned(PALETTE_POINTS)
        look = Match.of(own, lender, PALETTE_POINTS).fit(gamma_f=2**10, backend="cpu")
        shown = recipe if swatches.kept else _without_skin(recipe)
        job.tell(**{name: data_url(painted(look, source, shown, source.tiny))})


def _for(source: Opened, recipe: Recipe) -> Recipe:
    """A tile is too small to judge whether there is a face."""
    return recipe if recipe.controls.keep_skin and source.has_face else _without_skin(recipe)


def _without_skin(recipe: Recipe) -> Recipe:
    return replace(recipe, controls=replace(recipe.controls, keep_skin=0))
