"""Small results to choose from, made once the picture on view is there."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from colorot.checks import ArgumentError
from colorot.matches import MATCHES
from colorot.matches.base import Solver
from colorot.matches.finding import find_match
from colorot.matches.summary import Summary
from colorot.swatches import PALETTES, from_text
from colorot.ui.hosting.workers import Job
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import painted, reference_of, result_of
from colorot.ui.studio import Studio

PALETTE_POINTS = 256


def offer_matches(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """A tile for each match that has something to go by."""
    source = studio.open(recipe.source, "source")
    lender = recipe.target and reference_of(studio, recipe)
    if not isinstance(lender, Summary):
        return
    for name in MATCHES:
        job.check_stop()
        with suppress(ArgumentError):  # it takes no set
            result = result_of(studio, replace(recipe, match=name), job)
            if not result.report["notes"]:
                job.tell(**{name: data_url(painted(result.look, source, recipe, source.tiny))})


def offer_palettes(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    source = studio.open(recipe.source, "source")
    own = source.summary.thinned(PALETTE_POINTS)
    for name in PALETTES:
        job.check_stop()
        lender = Summary.of_swatches(from_text(name), PALETTE_POINTS).thinned(PALETTE_POINTS)
        look = find_match(own, lender, PALETTE_POINTS).fit(Solver(gamma_f=2**10, backend="cpu"))
        job.tell(**{name: data_url(painted(look, source, recipe, source.tiny))})
