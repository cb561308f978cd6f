"""A table taken further than it goes, for a strength above 1."""

from collections.abc import Callable

import numpy as np

from colorot.color.clouds.algebra import LUMA, mix
from colorot.color.tables.curves import fit_affine
from colorot.color.tables.table import Table, as_table, look_up, node_colors, on_nodes

LEAST_LEFT = 2  # the old colors count up to this many times the look's slope; more would invert it
ROOM = 0.8  # of the way to the gamut's edge; with all of it, highlights would go flat


def extrapolator(look: Table, extra: float) -> Callable[[Table], Table]:
    """For `look`, or any other table for the same picture. `extra` is a share of its move."""
    nodes, middle = on_nodes(look)[0], 0.25 + node_colors(5) / 2
    slopes = fit_affine(middle, look_up(look, middle).astype(np.float64)).matrix[:3]
    of_light = slopes.sum(axis=0) @ LUMA
    # What the look has drained cannot be drained again: a gray picture would get opposite hues.
    of_color = (slopes.trace() - of_light) / 2
    light_share, color_share = (LEAST_LEFT * np.array([of_light, of_color])).clip(0, 1)
    light = mix(nodes, LUMA)[:, None]
    start = 0.5 + light_share * (light - 0.5) + color_share * (nodes - light)

    def extrapolated(table: Table) -> Table:
        end = look_up(table, nodes).clip(0, 1)
        move = extra * (end - start)
        room = ROOM * np.where(move > 0, 1 - end, end) + 1e-9
        return as_table(end + room * move / np.hypot(room, move))

    return extrapolated
