"""Exaggerating a table's effect, for a strength above 1."""

from collections.abc import Callable

import numpy as np

from colorot.color.clouds.algebra import LUMA, mix
from colorot.color.tables.curves import fit_affine
from colorot.color.tables.table import Table, as_table, look_up, node_colors, on_nodes

# The move is measured from the input colors, with their luma and chroma scaled down to at most this
# many times the look's gain on each. With more, extrapolating could invert them.
MAX_START_GAIN = 2
# A color moves at most this fraction of its remaining way to the gamut's edge. With all of it,
# highlights would lose their detail.
MAX_HEADROOM_USED = 0.8


def extrapolator(look: Table, extra: float) -> Callable[[Table], Table]:
    """Return a function that extends a table's move of each color by the fraction `extra`.

    That function applies to `look`, and to any other table for the same picture.
    """
    nodes, middle = on_nodes(look)[0], 0.25 + node_colors(5) / 2
    slopes = fit_affine(middle, look_up(look, middle).astype(np.float64)).matrix[:3]
    luma_gain = slopes.sum(axis=0) @ LUMA
    # Chroma that the look has removed cannot be removed again, or a gray result would take on the
    # opposite hues.
    chroma_gain = (slopes.trace() - luma_gain) / 2
    luma_scale, chroma_scale = (MAX_START_GAIN * np.array([luma_gain, chroma_gain])).clip(0, 1)
    luma = mix(nodes, LUMA)[:, None]
    start = 0.5 + luma_scale * (luma - 0.5) + chroma_scale * (nodes - luma)

    def extrapolated(table: Table) -> Table:
        end = look_up(table, nodes).clip(0, 1)
        move = extra * (end - start)
        headroom = MAX_HEADROOM_USED * np.where(move > 0, 1 - end, end) + 1e-9
        return as_table(end + headroom * move / np.hypot(headroom, move))

    return extrapolated
