"""Giving a thing another color, with all its shades. Colors are in Oklab."""

import numpy as np

from colorot.arrays import Floats
from colorot.color.lab import Chromas, chromas
from colorot.color.oklab import BLACK, joined

# Well below this chroma a color has no hue to turn, and is shifted instead. With less, a gray
# thing's noise becomes colored blotches; with more, the pale edge of a vivid thing overshoots.
HUELESS = 6
# A vivid thing's colors are partly gloss, or the white behind its edge, from this share of its
# chroma down. They are darkened less. With a higher share, its folds turn streaky.
GLOSS = 0.6
PALE = 15  # a thing with less chroma than this has too little to tell gloss by


def repainted(colors: Floats, old: Floats, new: Floats) -> Floats:
    """What the colors (n, 3) of a thing become, when its main color changes from `old` to `new`."""
    steps = colors[:, 0] - old[0]
    old_room, new_room = (np.where(steps > 0, 100 - at[0], at[0]) + 1e-6 for at in (old, new))
    # Folds keep their contrast, and are squeezed only as they near black or white.
    lightness = new[0] + steps / (1 + abs(steps) * (1 / new_room - 1 / old_room).clip(0))
    before, after = paints(np.array([old, new]))
    held = np.hypot(abs(paints(colors)), PALE / (old[0] - BLACK))
    covered = (held / np.hypot(abs(before), PALE / (old[0] - BLACK)) / GLOSS).clip(0, 1)
    lightness += (1 - covered) * (colors[:, 0] - lightness).clip(0)
    gray = (HUELESS / (old[0] - BLACK)) ** 2
    turn = (after * before.conjugate() + gray) / (abs(before) ** 2 + gray)
    turn /= max(abs(turn), 1)  # a larger gain would amplify the noise of the thing's color
    return joined(lightness, (after + turn * (paints(colors) - before)) * (lightness - BLACK))


def paints(colors: Floats) -> Chromas:
    """(a + ib) / L, with L counted from true black. It is the same in the light and in a shadow."""
    return chromas(colors) / (colors[:, 0] - BLACK)
