"""Undoing a frame's drift, also in highlights that the drift has clipped."""

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.tables.table import SIZE, node_colors

TOP = 0.95  # encoding leaves a clipped value anywhere above this
# Two blur radii, in nodes, over which a known highlight's loss is spread to similar colors. The far
# one fills gaps, with a tenth of the weight.
NEAR, FAR = 1.0, 6.0
_NODES = node_colors(SIZE).astype(np.float32)
# How much of the loss the last nodes get back; a steeper ramp amplifies noise.
_RAMP = np.array([0.3, 1, 1], np.float32)


def steadied(colors: Pixels, drift: Floats) -> Floats32:
    return _transformed(colors, drift).clip(0, 1)


def steadied_nodes(drift: Floats, known: Floats32) -> Floats32:
    """The table nodes `node_colors(SIZE)` with the drift undone.

    `known` (n, 3) are colors of the same shot without drift. They show how much a channel loses by
    clipping, for each value of the other two channels, and that much is restored. Otherwise, a
    white sky that had drifted toward red would come back cyan.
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
