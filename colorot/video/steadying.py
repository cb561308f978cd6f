"""Undoing a frame's drift, also in highlights that the drift has burnt out."""

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.tables.table import SIZE, node_colors

TOP = 0.95  # encoding leaves a clipped value anywhere above this
NEAR, FAR = 1.0, 6.0  # nodes over which known highlights speak for others: mainly, and faintly
_NODES = node_colors(SIZE).astype(np.float32)
_RAMP = np.array([0.3, 1, 1], np.float32)  # over the last nodes; a steeper one stretches noise


def steadied(colors: Pixels, drift: Floats) -> Floats32:
    return _transformed(colors, drift).clip(0, 1)


def steadied_nodes(drift: Floats, known: Floats32) -> Floats32:
    """For `node_colors(SIZE)`. `known` (n, 3) are colors of the same view without the drift.

    A clipped channel gets back what the known colors that look alike in the other two would lose.
    Otherwise a white sky would come back from too much red as cyan.
    """
    nodes, drifted = _NODES.reshape(SIZE, SIZE, SIZE, 3), _transformed(known, np.linalg.inv(drift))
    for channel in np.flatnonzero((drifted > 1 + 1 / SIZE).any(axis=0)):
        high = drifted[drifted[:, channel] > TOP]
        others = (np.delete(high, channel, axis=1).clip(0, 1) * (SIZE - 1)).round().astype(np.intp)
        lost = _spread(others, (high[:, channel] - 1).clip(0)) / (_spread(others, None) + 1e-6)
        nodes = nodes.copy()
        np.moveaxis(nodes[..., channel], channel, 2)[..., -len(_RAMP) :] += lost[..., None] * _RAMP
    return steadied(nodes.reshape(-1, 3), drift)


def _spread(places: Pixels, values: Floats32 | None) -> Floats32:
    sums = np.bincount(places[:, 0] * SIZE + places[:, 1], values, SIZE**2).astype(np.float32)
    near, far = (cv2.GaussianBlur(sums.reshape(SIZE, SIZE), (0, 0), each) for each in (NEAR, FAR))
    return np.asarray(near + far / 10, np.float32)


def _transformed(colors: Pixels, matrix: Pixels) -> Floats32:
    moved = cv2.transform(colors.reshape(1, -1, 3), matrix[:3])
    return np.asarray(moved, np.float32).reshape(colors.shape)
