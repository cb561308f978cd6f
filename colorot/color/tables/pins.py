"""Pins: each sends one color of the photo, and the shades around it, to a color of its own."""

import numpy as np

from colorot.arrays import Floats, Pixels
from colorot.color.oklab import BLACK, from_oklab, to_oklab
from colorot.color.rendering.lightness import Space
from colorot.color.tables.repainting import paints, repainted
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors

# A pin has its full effect within the following distances, and none beyond this multiple of them.
# With a shorter fade, its border shows as a contour in a gradient.
FADE = 2.1
# Across its hue, in radians. With more, a red pin takes skin; with less, it misses its own shades.
ACROSS = 0.24
# Toward gray and away from it, as shares of its chroma. With less inward, a fringe of the old color
# is left where the thing's edge mixes with what lies behind; with more, gray things are stained.
INWARD, OUTWARD = 0.45, 1.3
# In L, for a gray pin and for one of a vivid chroma, since only lightness tells grays apart.
TALL, VIVID = (20, 48), (5, 22)
# The least share of a pin's color that is recognized in a mix with white. With less, white stains.
PALEST = 0.3
# The least reach in chroma, which is that of a pale pin. It falls as the pin's own move crosses the
# range of ΔE. A pin that keeps colors does no harm beside its thing, and would leave patches with
# less; one that repaints would stain the grays around it with more.
LEAST_REACH, MOVE = (8, 4.5), (10, 40)
_ROUNDS = 8  # of correcting where the pins land; at the gamut's edge, each mends only a part


def with_pins(outputs: Floats, pins: Floats, space: Space) -> Table:
    """A table from its outputs, but for the pins (n, 2, 3): each a color, and what it becomes."""
    size = round(len(outputs) ** (1 / 3))
    nodes, (olds, news) = node_colors(size), (to_oklab(pins[:, k], space) for k in range(2))
    colors = to_oklab(nodes, space)
    distances = np.array([_distances(colors, *pin) for pin in zip(olds, news, strict=True)])
    reached = np.flatnonzero(distances.min(axis=0) < FADE)
    colors, shares = colors[reached], _shares(distances[:, reached])
    blend = (1 - shares.sum(axis=0))[:, None] * to_oklab(outputs[reached], space)
    for share, old, new in zip(shares, olds, news, strict=True):
        blend += share[:, None] * repainted(colors, old, new)
    outputs = outputs.copy()
    outputs[reached] = from_oklab(blend, space)

    # A pinned color lies between nodes, some of them clipped, so the nodes around it are nudged.
    cells = (size - 1) * abs(nodes[reached] - pins[:, :1]).max(axis=2)
    nudges = (2 - cells).clip(0, 1) / (cells + 0.1) ** 2
    nudges *= (2 - cells.min(axis=0)).clip(0, 1) / (nudges.sum(axis=0) + 1e-12)
    for _ in range(_ROUNDS):
        misses = pins[:, 1] - look_up(as_table(outputs), pins[:, 0])
        outputs[reached] = (outputs[reached] + nudges.T @ misses).clip(0, 1)
        if abs(misses).max() < 1 / 255:
            break
    return as_table(outputs)


def reach(colors: Pixels, pins: Floats, number: int, space: Space) -> Pixels:
    """From 0 to 1, how far colors (..., 3) follow that one of the pins."""
    nodes = to_oklab(node_colors(SIZE), space)
    shares = _shares(np.array([_distances(nodes, *to_oklab(pin, space)) for pin in pins]))
    return look_up(as_table(shares[number, :, None] * np.ones(3)), colors)[..., 0]


def _distances(colors: Floats, old: Floats, new: Floats) -> Floats:
    """Each color's distance from a pin's. Up to 1, the pin has its full effect."""
    lit = paints(colors) * (old[0] - BLACK)  # their a + ib, if they were as light as the pin
    own, chroma = complex(old[1], old[2]), np.hypot(old[1], old[2])
    # A lighter color may be the pin's own, mixed with the white of a gloss or a backdrop.
    unmixed = np.hypot(colors[:, 1], colors[:, 2]) / np.interp(
        colors[:, 0], (old[0], 100), (1, 0)
    ).clip(PALEST)
    outward = np.maximum(abs(lit), np.minimum(unmixed, chroma)) - chroma
    least = np.interp(np.linalg.norm(new - old), MOVE, LEAST_REACH)
    along = outward / np.maximum(chroma * np.where(outward > 0, OUTWARD, INWARD), least)
    products = abs(lit) * chroma
    hue_squared = 2 * (products - (lit * own.conjugate()).real)
    across_squared = hue_squared / (ACROSS**2 * products + least**2)
    up = (colors[:, 0] - old[0]) / np.interp(chroma, VIVID, TALL)
    # Fourth powers give a box with round corners, which holds a thing's dark and pale shades.
    return np.asarray(np.sqrt(np.sqrt((along**2) ** 2 + across_squared**2 + (up**2) ** 2)))


def _shares(distances: Floats) -> Floats:
    """(pins, colors): how far each color follows each pin. Where pins overlap, the nearest wins."""
    inside = np.interp(distances.min(axis=0), (1, FADE), (1, 0))
    claims = (FADE - distances).clip(0) / (distances**2 + 0.01) ** 2
    return np.asarray(inside**2 * (3 - 2 * inside) * claims / (claims.sum(axis=0) + 1e-12))
