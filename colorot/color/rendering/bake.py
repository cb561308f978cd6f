"""Combining a color map and the controls into a single look-up table."""

from dataclasses import replace

import numpy as np

from colorot.color.pixels import NO_MASK, as_pixels
from colorot.color.rendering.lightness import Space
from colorot.color.rendering.render import render
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import (
    FINE_SIZE,
    SIZE,
    Table,
    as_table,
    between,
    node_colors,
)
from colorot.settings import Controls


def bake(color_map: ColorMap, controls: Controls, space: Space) -> Table:
    """Return one table that does what `render` does with this color map and these controls.

    Only the limit on amplifying noise is missing, since that depends on a pixel's neighbors.
    """
    table, size = color_map.smooth, max(len(color_map.smooth.values), SIZE)
    size = max(size, FINE_SIZE) if table.shaper else size
    if controls.smooth < 1:
        table = between(color_map.plain, table, controls.smooth)
    nodes = node_colors(size).astype(np.float32).reshape(size, -1, 3)
    result = nodes.copy()
    render(
        ColorMap.of(table), as_pixels(nodes), NO_MASK, replace(controls, smooth=0), space, result
    )
    return as_table(result.reshape(-1, 3))
