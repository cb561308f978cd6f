"""Letting a vivid thing keep its color where the reference has nothing of that hue.

A reference without turquoise says nothing about how its look renders turquoise. Whatever a fit does
to that color is an extrapolation from other things, and most often drains it.
"""

from collections.abc import Callable

import numpy as np

from colorot.arrays import Floats
from colorot.color.lab import Chromas, chromas
from colorot.color.oklab import from_oklab, joined, to_oklab
from colorot.color.tables.table import SIZE, node_colors

# Across this range of chroma, a color comes to count as vivid. With a lower range, walls and skies
# take no look; with a higher one, turquoise is drained, since sRGB has no strong turquoise.
VIVID = 11, 20
HUES, HUE_SHARPNESS = 36, 12  # with softer hues, a red thing vouches for a purple one
# A reference's color vouches for its hue across this range of chroma. With a lower range, a faint
# cast does; with a higher one, a muted film seems to lack every hue.
COLORED = 4, 14
# A hue is present where the reference has this share of it, plus this much of the source's share.
# With less, a flag vouches for a coat; with more, a smaller sky does not vouch for a larger one.
PRESENT = 0.005, 0.2
# A vivid thing takes this share of a cast. With more, a warm cast drains turquoise; with less, the
# thing stands apart from a corrected white balance.
CAST_SHARE = 0.5


def with_own_colors(
    outputs: Floats,
    balance: Callable[[Floats], Floats],
    x: Floats,
    y: Floats,
    share: float | Floats = 1,
) -> Floats:
    """A table's outputs (nodes, 3), with the vivid colors that the reference lacks taken back.

    They keep their new lightness, and take what the function `balance` does to grays. x and y are
    the source's and the reference's clouds. `share` says how far each node may go back.
    """
    nodes, outputs = to_oklab(node_colors(SIZE)), to_oklab(outputs)
    grays = np.linspace(0, 1, 33)[:, None] * np.ones(3)
    casts = np.interp(nodes[:, 0], to_oklab(grays)[:, 0], chromas(to_oklab(balance(grays))))
    old, new = chromas(nodes), chromas(outputs)
    # What is colored only by a cast that comes off is no vivid thing.
    vivid = np.interp(np.minimum(abs(old), abs(old + casts)), VIVID, (0, 1))
    needed = PRESENT[0] + PRESENT[1] * _hue_shares(x, old)
    absent = np.exp(-_hue_shares(y, old + casts) / needed)
    own = old + CAST_SHARE * casts
    return from_oklab(joined(outputs[:, 0], new + share * vivid * absent * (own - new)))


def _hue_shares(cloud: Floats, colors: Chromas) -> Floats:
    """For each color, the share of the cloud that has its hue."""
    hues, points = np.linspace(-np.pi, np.pi, HUES + 1), chromas(to_oklab(cloud))
    near = np.exp(HUE_SHARPNESS * (np.cos(hues[:, None] - np.angle(points)) - 1))
    shares = (near * np.interp(abs(points), COLORED, (0, 1))).mean(axis=1)
    return np.asarray(np.interp(np.angle(colors), hues, shares))
