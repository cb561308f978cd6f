"""What a pin reaches, as a veil over all else."""

from typing import Any

import numpy as np

from colorot.color.tables.pins import reach
from colorot.correcting import pin_colors, space_of
from colorot.picture import Picture, profile_of
from colorot.ui.hosting.workers import Job
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.studio import Studio

OPACITY = 170  # of 255; with less, a dark thing cannot be told from what is dimmed


def pin_reach(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """`pin` is the pin's place in the recipe's list."""
    source = studio.open(recipe.source, "source")
    colors, profile = source.small.pixels[..., :3] / np.float32(255), profile_of(source.small)
    pins = pin_colors(recipe.controls, profile)
    shares = reach(colors, pins, int(sent["pin"]), space_of(profile))
    if source.small_mask is not None:
        shares *= source.small_mask / np.float32(255)
    veil = np.zeros((*shares.shape, 4), np.uint8)
    veil[..., 3] = OPACITY * (1 - shares)
    job.update(veil=data_url(Picture(veil), is_exact=True))
