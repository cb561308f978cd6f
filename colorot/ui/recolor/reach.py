"""What a pin reaches, as a veil over all else."""

from typing import Any

import numpy as np

from colorot.correcting import pin_reach
from colorot.picture import Picture, profile_of
from colorot.ui.hosting.workers import Job
from colorot.ui.previews import data_url
from colorot.ui.recipe import Recipe
from colorot.ui.studio import Studio

OPACITY = 170  # of 255; with less, a dark thing cannot be told from what is dimmed


def veil(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """`pin` is the pin's place in the recipe's list."""
    source = studio.open(recipe.source, "source")
    colors, profile = source.small.pixels[..., :3] / np.float32(255), profile_of(source.small)
    shares = pin_reach(colors, recipe.controls, int(sent["pin"]), profile)
    if source.small_mask is not None:
        shares *= source.small_mask / np.float32(255)
    pixels = np.zeros((*shares.shape, 4), np.uint8)
    pixels[..., 3] = OPACITY * (1 - shares)
    job.update(veil=data_url(Picture(pixels), is_exact=True))
