"""A finished picture folded back into a plain table."""

from dataclasses import replace

import numpy as np

from colorot.color.cloud import sample_pixels
from colorot.color.lightness import SRGB, Space
from colorot.color.pixels import Canvas, make_canvas
from colorot.color.render import Controls, render
from colorot.color.table import Lattice, fit_lattice, node_colors
from colorot.ot.kernels.base import Floats

SAMPLES = 2**16
ANCHOR_SIZE = 17
ANCHOR_WEIGHT = 0.1  # of a sample: enough to steer only the colors that the picture lacks


def bake(lattice: Lattice, canvas: Canvas, controls: Controls, space: Space = SRGB) -> Lattice:
    """The table whose plain look-up comes closest to `render`'s picture, inside the mask."""

    def at_nodes(size: int) -> Floats:
        nodes = make_canvas(node_colors(size).reshape(size, -1, 3))
        return render(lattice, nodes, replace(controls, smooth=0), space).reshape(-1, 3)

    if controls.smooth == 0 or controls.strength == 0:  # nothing depends on the picture
        size = max(len(lattice.values), 33)
        return Lattice(at_nodes(size).reshape(size, size, size, 3).astype(np.float32))
    places = sample_pixels(canvas, SAMPLES, "image")
    colors, finished = (
        pixels[*places, :3] / canvas.white
        for pixels in (canvas.pixels, render(lattice, canvas, controls, space))
    )
    weights = np.append(np.ones(SAMPLES), np.full(ANCHOR_SIZE**3, ANCHOR_WEIGHT))
    anchors = node_colors(ANCHOR_SIZE)
    return fit_lattice(
        np.vstack([colors, anchors]), np.vstack([finished, at_nodes(ANCHOR_SIZE)]), weights
    )
