"""A blank backdrop, as around a slide, a product or a scan."""

import numpy as np

from colorot.arrays import Floats32, Pixels

BLANK = 5 / 255  # a backdrop's pixels are this close to its color, and a sky's or a wall's are not
AROUND = 0.55  # it covers this share of the picture's rim; a burnt-out sky covers less
LEAST_AREA, MOST_AREA = 0.03, 0.99  # a smaller one changes no match; a larger leaves no subject
# It is a gradient, not a backdrop, if a tolerance this many times as wide adds this much area.
FRINGE, MOST_FRINGE = 3, 0.4


def find_backdrop(small_copy: Pixels) -> Floats32 | None:
    """The backdrop's color, or None if the picture has none."""
    rim = np.vstack(
        [small_copy[0], small_copy[-1], small_copy[:, 0], small_copy[:, -1]]
    ) / np.float32(65535)
    color = np.median(rim[:, :3], axis=0)
    if ((distances(rim, color) < BLANK) & (rim[:, 3] > 0)).mean() < AROUND:
        return None
    off = distances(small_copy[::4, ::4] / np.float32(65535), color)
    area, wider = (off < BLANK).mean(), (off < FRINGE * BLANK).mean()
    return color if LEAST_AREA < area < MOST_AREA and wider < (1 + MOST_FRINGE) * area else None


def distances(colors: Pixels, color: Floats32) -> Floats32:
    return np.asarray(abs(colors[..., :3] - color).max(axis=-1))
