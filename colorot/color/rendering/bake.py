"""A color map and the controls folded into one plain table."""

from dataclasses import replace

import numpy as np

from colorot.arrays import Pixels, Singles
from colorot.color.clouds.sampling import sample_pixels
from colorot.color.pixels import EVERYWHERE, as_pixels, white_level
from colorot.color.rendering.lightness import Space
from colorot.color.rendering.render import render
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.table import SIZE, Table, as_table, between, node_colors, resample
from colorot.settings import Controls

SAMPLES, STIFFNESS = 2**14, 1e-4
SHAPED_SIZE = 65  # a shaper's curves can be steep


def bake(color_map: ColorMap, controls: Controls, space: Space) -> Table:
    """All of `render` but the holding back of noise, which no table can do."""
    table, size = color_map.clean, max(len(color_map.clean.values), SIZE)
    size = max(size, SHAPED_SIZE) if table.shaper else size
    if controls.smooth < 1:
        table = between(color_map.plain, table, controls.smooth)
    nodes = node_colors(size).astype(np.float32).reshape(size, -1, 3)
    result = nodes.copy()
    render(
        ColorMap.of(table), as_pixels(nodes), EVERYWHERE, replace(controls, smooth=0), space, result
    )
    return as_table(result.reshape(-1, 3))


def fit_to_result(table: Table, pixels: Pixels, mask: Singles, result: Pixels) -> Table:
    """The table, bent toward a picture that more than one table has made."""
    places = sample_pixels(pixels, mask, SAMPLES, "image")
    colors, wanted = (each[*places, :3] / white_level(pixels) for each in (pixels, result))
    base = resample(table, SIZE).values.reshape(-1, 3)
    return as_table(fit_nodes(colors, wanted, base, STIFFNESS, SIZES[1]))
