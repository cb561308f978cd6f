"""Combining a look's tables and the controls into a single look-up table."""

from dataclasses import replace

import numpy as np

from colorot.color.pixels import NO_MASK, as_pixels
from colorot.color.rendering.render import Prepared, render
from colorot.color.tables.table import FINE_SIZE, SIZE, Table, as_table, between, node_colors


def bake(prepared: Prepared) -> Table:
    """Return one table that does what `render` does with a prepared look that has no regions.

    Only the limit on amplifying noise is missing, since that depends on a pixel's neighbors.
    """
    ((smooth, plain),), controls = prepared.tables, prepared.controls
    table = smooth if plain is smooth else between(plain, smooth, controls.smooth)
    if controls.strength >= 1 and not (controls.keep_lightness or controls.keep_color):
        return table  # resampling a loaded table would only lose precision
    size = max(len(table.values), FINE_SIZE if table.shaper else SIZE)
    nodes = node_colors(size).astype(np.float32).reshape(size, -1, 3)
    result = nodes.copy()
    blended = prepared._replace(tables=((table, table),), controls=replace(controls, smooth=0))
    render(blended, as_pixels(nodes), NO_MASK, result)
    return as_table(result.reshape(-1, 3))
