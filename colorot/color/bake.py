"""A finished picture folded back into a plain table."""

from dataclasses import replace

import numpy as np

from colorot.arrays import Floats, Pixels, Singles
from colorot.color.cloud import sample_pixels
from colorot.color.lightness import Space
from colorot.color.pixels import EVERYWHERE, as_pixels, white_level
from colorot.color.render import render
from colorot.color.table import Table, fit_table, node_colors
from colorot.settings import Controls

SAMPLES = 2**16
ANCHOR_SIZE = 17
ANCHOR_WEIGHT = 0.1  # of a sample: enough to steer only the colors that the picture lacks


def bake(table: Table, pixels: Pixels, mask: Singles, controls: Controls, space: Space) -> Table:
    """The table whose plain look-up comes closest to `render`'s picture, inside the mask."""

    def at_nodes(size: int) -> Floats:
        nodes = as_pixels(node_colors(size).reshape(size, -1, 3))
        return render(table, nodes, EVERYWHERE, replace(controls, smooth=0), space).reshape(-1, 3)

    if controls.smooth == 0 or controls.strength == 0:  # nothing depends on the picture
        size = max(len(table.values), 33)
        return Table(at_nodes(size).reshape(size, size, size, 3).astype(np.float32))
    places = sample_pixels(pixels, mask, SAMPLES, "image")
    colors, finished = (
        each[*places, :3] / white_level(pixels)
        for each in (pixels, render(table, pixels, mask, controls, space))
    )
    weights = np.append(np.ones(SAMPLES), np.full(ANCHOR_SIZE**3, ANCHOR_WEIGHT))
    anchors = node_colors(ANCHOR_SIZE)
    return fit_table(
        np.vstack([colors, anchors]), np.vstack([finished, at_nodes(ANCHOR_SIZE)]), weights
    )
