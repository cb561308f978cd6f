"""A rough result to show at once, while the upload or the real match is still under way."""

from dataclasses import replace
from typing import Any

from colorot.look import Look
from colorot.pipeline import fit_look
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import OpenedPhoto
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import Result, reference_of
from colorot.ui.studio import Studio

POINTS, GAMMA = 256, 2**8
# The other matches take less from a reference photo than the palette match does. At full strength,
# their quick preview would be a flash of color that the real result then takes back.
STAND_IN_STRENGTH = 0.5


def preview_small_copy(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """The source of this recipe is a small copy that the browser made of the visitor's photo."""
    source = studio.open(recipe.source, "source", keep=False)
    if recipe.target or recipe.palette:
        job.update(after=quick_preview(studio, recipe, source))
    job.update(source=source.info)


def quick_preview(studio: Studio, recipe: Recipe, source: OpenedPhoto) -> str:
    """A data URL. It uses the palette match and keeps no skin, so it needs no vision model."""
    target = reference_of(studio, replace(recipe, points=POINTS))
    controls = replace(recipe.controls, keep_skin=0.0)
    if isinstance(target, Look):
        look = target
    else:
        pair = source.summary.thinned(POINTS), target.thinned(POINTS)
        look = fit_look(*pair, match="palette", points=POINTS, gamma_f=GAMMA, backend="cpu")
        if recipe.target and recipe.match != "palette":
            controls = replace(controls, strength=STAND_IN_STRENGTH * controls.strength)
    return data_url(Result(look, {}, {}, 0.0).render_preview(source, controls))
