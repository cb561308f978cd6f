"""Keeping skin in a table: every color of a face's tint keeps it, wherever it lies.

A mask is always wrong somewhere, and each error is an edge. A key on color alone has none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.clouds.algebra import LUMA, mix
from colorot.color.lab import Chromas, chromas, to_lab
from colorot.color.tables.table import Table, as_table, look_up, on_nodes

# Around a face's tint, the key rises, holds and falls over these. Narrower leaves blue lips and
# glints, and stains in between; wider keeps the look off more of the picture.
HUES = -68, -38, 24, 45  # in degrees; lips lie on the red side
STRENGTHS = 0.16, 0.47, 2.2, 3.2  # as multiples of the face's
# A feathered key gives way to the look by at most this much for each step in tint. Steeper stains
# the shadows of a face, and gentler takes the mood from all that is gray.
STEEPEST = 2.5
FAINTEST_TINT = 0.03  # a grayer face has no hue to key on
GRAY = 0.015, 0.04  # a look whose strongest colors lie within these spans of gray drains skin too
OWN_SHARE = 0.25  # of the look's own lightness for a color; more makes faces harsh
MOOD = 0.35  # the power by which skin follows the picture's mean lightness; more loses faces
MOOD_LIMITS = 0.8, 1.1  # beyond them, a complexion seems changed
MOST_GAIN = 1.5  # times the look's own; beyond it, the faint tints of pupils and lashes blaze
SHOULDER = 0.85  # where bright skin begins to ease off, since a clipped channel turns the hue
SAMPLES = 2**14  # with fewer, the black and white points waver
_SOFT = 0.02  # keeps ratios of dark levels finite


class Skin(NamedTuple):
    faces: Floats32  # (faces, 3)
    colors: Floats32  # (n, 3): samples of their pictures, whose change of light skin follows
    is_feathered: bool = False  # the key reaches further where the look moves further

    @classmethod
    def of(cls, faces: Floats32, samples: Floats32) -> "Skin":
        return cls(faces, samples[:: len(samples) // SAMPLES + 1].copy())


def skin_keeper(skin: Skin, look: Table, share: float) -> Callable[[Table], Table]:
    """What keeps skin in `look`, or in any other table for the same picture."""
    after = look_up(look, skin.colors)
    share *= float(np.interp(np.quantile(np.ptp(after, axis=1), 0.99), GRAY, (0, 1)))
    nodes, looked_up = on_nodes(look)
    tints = _tints(nodes)
    reach = abs(_tints(looked_up) - tints) / STEEPEST if skin.is_feathered else None
    key = share * _key(tints, _tints(skin.faces), reach)[:, None]
    kept = key * _relit(nodes, looked_up, skin.colors, after)
    return lambda table: as_table(kept + (1 - key) * look_up(table, nodes))


def tint_change(faces: Floats32, look: Table) -> float:
    """How far the look moves the tint of any face, as a share of that tint."""
    before, after = _tints(faces), _tints(look_up(look, faces))
    return float((abs(after - before) / np.maximum(abs(before), FAINTEST_TINT)).max())


def _tints(colors: Pixels) -> Chromas:
    """Hue and saturation, which shading leaves alone."""
    lab = to_lab(colors)
    return chromas(lab) / (lab[:, 0] + 16)


def _key(tints: Chromas, faces: Chromas, reach: Pixels | None) -> Floats:
    hues, strengths, key = np.angle(tints, deg=True), abs(tints), np.zeros(len(tints))
    for face in np.unique(faces[abs(faces) > FAINTEST_TINT].round(2)):
        turns = (hues - np.angle(face, deg=True) + 180) % 360 - 180
        by_hue = np.interp(turns, HUES, (0, 1, 1, 0))
        key = np.maximum(key, by_hue * np.interp(strengths / abs(face), STRENGTHS, (0, 1, 1, 0)))
        if reach is not None:
            key = np.maximum(key, 1 - _from_skin(strengths, turns, abs(face)) / (reach + 1e-6))
    return key


def _from_skin(strengths: Pixels, turns: Pixels, own: float) -> Floats:
    """The distance to the nearest tint of that face, whose deepest shadows are its strongest."""
    beyond = np.radians(turns - turns.clip(HUES[1], HUES[2]))
    along, across = strengths * np.cos(beyond), strengths * np.sin(beyond)
    nearest = along.clip(own * STRENGTHS[1], own * STRENGTHS[3])
    return np.asarray(np.hypot(along - nearest, across))


def _relit(nodes: Floats, looked_up: Pixels, before: Floats32, after: Floats32) -> Floats:
    """Scales each color, which keeps its hue and saturation, as the picture's light changes.

    The look's own lightness for skin would pass on the reference person's complexion.
    """
    old, new, light = _brightness(before), _brightness(after), _brightness(nodes)
    black, white = np.quantile(old, [0.005, 0.995])
    new_black, new_white = np.quantile(new, [0.005, 0.995])
    gain = (new_white - new_black + _SOFT) / (white - black + _SOFT)
    mood = ((new.mean() + _SOFT) / (new_black + gain * (old.mean() - black) + _SOFT)) ** MOOD
    wanted = (1 - OWN_SHARE) * (new_black + gain * (light - black)) * np.clip(mood, *MOOD_LIMITS)
    wanted += OWN_SHARE * _brightness(looked_up)
    scale = (wanted / (light + 1e-6)).clip(0, MOST_GAIN * max(gain, 1))
    colors = nodes * scale[:, None] + (wanted - scale * light).clip(0)[:, None]
    top = colors.max(axis=1, keepdims=True) + 1e-9
    knee = np.maximum(SHOULDER, nodes.max(axis=1, keepdims=True) - 1e-6)
    eased = knee + (1 - knee) * np.tanh((top - knee) / (1 - knee))
    return np.asarray(colors * np.where(top > knee, eased / top, 1))


def _brightness(colors: Pixels) -> Floats:
    """A pure red or blue looks brighter than its luma says."""
    return np.asarray((mix(colors, LUMA) + colors.max(axis=1)) / 2)
