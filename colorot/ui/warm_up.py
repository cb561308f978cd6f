"""Running each compiled loop and the vision model once, so that no visitor waits for that."""

from collections.abc import Callable
from functools import partial

import numpy as np

from colorot.api import transfer
from colorot.matches import MATCHES
from colorot.picture import Picture, reduced
from colorot.ui.examples import example_path
from colorot.vision.selection import Stroke, select


def warm_first_picture() -> None:
    transfer(
        *np.random.default_rng(0).integers(0, 256, (2, 32, 32, 3), np.uint8),
        points=64,
        match="auto",
    )


def warm_the_rest(wait_for_a_pause: Callable[[], None]) -> None:
    portrait = reduced(Picture.load(example_path("astronaut.png")), 256)
    match = partial(transfer, portrait, Picture(portrait.pixels[:, 20:] // 2), points=64)
    steps: list[Callable[[], object]] = [
        partial(match, keep_skin=1),
        *(partial(match, match=name) for name in MATCHES),
        partial(select, portrait.pixels, [Stroke(True, 0.02, ((0.45, 0.2),))], False),
        # Such a high p makes the solver use its float64 loops.
        partial(match, gamma_f=2**6, p=4, keep_lightness=0.5),
    ]
    for step in steps:
        wait_for_a_pause()
        step()
