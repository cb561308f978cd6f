"""`keep_skin`: a color map for skin alone, and where it applies."""

from dataclasses import replace
from functools import partial
from hashlib import sha1
from threading import Condition

import numpy as np
from cachetools import TTLCache, cached

from colorot.arrays import Floats, Pixels, Singles
from colorot.color.cells import fitted
from colorot.color.clouds.algebra import LUMA, mix
from colorot.color.pixels import EVERYWHERE
from colorot.color.rendering.region_maps import Skin
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors
from colorot.seeing.faces import find_faces
from colorot.seeing.skin import skin_weights
from colorot.seeing.smoothing import resize, small_copy

SIDE, WEIGHT_SIDE = 1100, 640
GRAY = 0.015, 0.04  # a look whose strongest colors lie within these spans of gray drains skin too
OWN_SHARE = 0.25  # of the look's own lightness for a color, beside that of the whole picture
MOOD = 0.35  # the power by which skin follows a change of the picture's mean lightness
SHOULDER = 0.85


def find_skin(color_map: ColorMap, pixels: Pixels, mask: Singles) -> Skin | None:
    """None if there is no face, or the look is black and white."""
    picture = small_copy(pixels, mask, SIDE)
    before = picture[picture[..., 3] > 0, :3]
    before = before[:: len(before) // 2**14 + 1]
    after = look_up(color_map.clean, before)
    colorfulness = float(np.interp(np.quantile(np.ptp(after, axis=1), 0.99), GRAY, (0, 1)))
    weights = _weights(picture) if colorfulness else None
    if weights is None:
        return None
    table = partial(Table, *_relit(color_map.clean, before, after))
    skin_map = replace(color_map, make_clean=table, make_plain=table)
    return Skin(skin_map, np.dstack([weights, 1 - weights]), colorfulness)


def has_face(pixels: Pixels) -> bool:
    return _weights(small_copy(pixels, EVERYWHERE, SIDE)) is not None


# Finding skin takes several times as long as rendering, and a picture often gets look after look.
@cached(TTLCache(8, 600), key=lambda picture: sha1(picture).digest(), condition=Condition())
def _weights(picture: Singles) -> Singles | None:
    faces = find_faces(picture[..., :3])
    if not faces:
        return None
    return resize(skin_weights(picture, faces), fitted(picture.shape[:2], WEIGHT_SIDE))


def _relit(table: Table, before: Singles, after: Singles) -> Table:
    """Scales each color, which keeps its hue and saturation, as the picture's light changes.

    The look's own lightness for skin would pass on the reference person's complexion.
    """
    old, new, nodes = _brightness(before), _brightness(after), node_colors(SIZE)
    (black, white), (new_black, new_white) = (
        np.quantile(each, [0.005, 0.995]) for each in (old, new)
    )
    gain = (new_white - new_black + 0.02) / (white - black + 0.02)
    light = _brightness(nodes)
    stretched = new_black + gain * (light - black)
    mood = ((new.mean() + 0.02) / (new_black + gain * (old.mean() - black) + 0.02)) ** MOOD
    wanted = (1 - OWN_SHARE) * stretched * np.clip(mood, 0.8, 1.1)
    wanted += OWN_SHARE * _brightness(look_up(table, nodes))
    # Lifted blacks are filled with gray, or the faint tints of pupils and lashes would blaze.
    scale = (wanted / (light + 1e-6)).clip(0, 1.5 * max(gain, 1))
    colors = nodes * scale[:, None] + (wanted - scale * light).clip(0)[:, None]
    # A channel that clipped alone would turn the hue.
    top = colors.max(axis=1, keepdims=True) + 1e-9
    knee = np.maximum(SHOULDER, nodes.max(axis=1, keepdims=True) - 1e-6)
    eased = knee + (1 - knee) * np.tanh((top - knee) / (1 - knee))
    return as_table(colors * np.where(top > knee, eased / top, 1))


def _brightness(colors: Pixels) -> Floats:
    """A pure red or blue looks brighter than its luma says."""
    return np.asarray((mix(colors, LUMA) + colors.max(axis=1)) / 2)
