"""Keeping skin in a table: every color that has a face's tint keeps it, wherever it lies.

A mask is always wrong somewhere, and each of its errors shows as an edge. A key on color alone has
no edges. A color's *tint* is its hue and saturation, which shading leaves alone.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.clouds.algebra import LUMA, mix
from colorot.color.lab import Chromas, chromas, from_lab, to_lab
from colorot.color.tables.table import Table, as_table, look_up, on_nodes

# Light, medium and dark complexions in neutral light, in sRGB.
USUAL_SKIN = np.divide([[232, 188, 168], [198, 144, 106], [112, 72, 52]], 255).astype(np.float32)

# Around a face's tint, the key rises, holds and falls across these values. A narrower key leaves
# blue lips and stains, and a wider one keeps the look off more of the picture.
HUES = -68, -38, 24, 45  # in degrees from the face's hue; lips lie on the negative, red side
SATURATIONS = 0.16, 0.47, 2.2, 3.2  # as multiples of the face's
# Sheen, glints and the whites of eyes lie on the line from gray to the face's tint. They may leave
# that line by this much chroma. With more, they turn cyan beside kept skin; with less, gray
# things take nothing of a cool look.
SHEEN_CHROMA = 4.5
SHEEN_SHARE = 0.4  # that limit holds in full from this share of kept skin on
SHEEN_DISTANCES = 6, 11  # the limit fades out for colors that start this far from the line
FAINTEST_TINT = 0.03  # a grayer face has no hue to key on
GRAY = 0.015, 0.04  # a look whose strongest colors are this close to gray drains skin too

# Skin that takes none of a look seems pasted in, so its tint may move by this share of itself.
ALLOWED_MOVE = 0.25
KEPT_SHARES = 0.4, 0.95  # the least and the most that is kept
# A face ceases to be natural across this range of distances from a natural tint, as shares of it.
# With less, a cast that is taken off in part is put back; with more, people look ill.
LEEWAY = 0.3, 0.55

LOOK_LIGHTNESS = 0.25  # skin gets this share of the look's own lightness; more makes faces harsh
EXPOSURE_POWER = 0.35  # how far skin follows the picture's mean lightness; more loses faces
EXPOSURE_LIMITS = 0.8, 1.1  # beyond these factors, a complexion seems changed
MOST_GAIN = 1.5  # times the look's own; beyond it, the faint tints of pupils and lashes glow
SHOULDER = 0.85  # bright skin is compressed from here on, since a clipped channel turns the hue
SAMPLES = 2**14  # with fewer, the black and white points waver
_SOFT = 0.02  # keeps ratios of dark levels finite


class Skin(NamedTuple):
    faces: Floats32  # (faces, 3): their colors
    colors: Floats32  # (n, 3): samples of their pictures, whose change of lightness skin follows
    limits_sheen: bool = False  # this prevents stains, but also holds a look back on gray things

    @classmethod
    def of(cls, faces: Floats32, samples: Floats32) -> "Skin":
        return cls(faces, samples[:: len(samples) // SAMPLES + 1].copy())


def skin_keeper(skin: Skin, look: Table, share: float) -> Callable[[Table], Table]:
    """A function that keeps that share of skin in `look`, or in another table for its picture."""
    after = look_up(look, skin.colors)
    share *= float(np.interp(np.quantile(np.ptp(after, axis=1), 0.99), GRAY, (0, 1)))
    nodes, outputs = on_nodes(look)
    faces = _tints(skin.faces)
    faces = np.unique(faces[abs(faces) > FAINTEST_TINT].round(2))
    if not len(faces):
        return lambda table: table
    key = _skin_key(_tints(nodes), faces)[:, None]
    kept = share * key * _relit(nodes, outputs, skin.colors, after)
    if skin.limits_sheen:
        sheen = _sheen_correction(nodes, outputs, faces.mean())
        kept += min(share / SHEEN_SHARE, 1) * (1 - share * key) * sheen
    return lambda table: as_table(kept + (1 - share * key) * look_up(table, nodes))


def share_to_keep(faces: Floats32, look: Table) -> float:
    """The share of skin to keep against a look: more, the further that would move the faces."""
    before, after = _tints(faces), _tints(look_up(look, faces))
    move = np.median(abs(after - before) / np.maximum(abs(before), FAINTEST_TINT))
    return float(np.clip(1 - ALLOWED_MOVE / (move + 1e-9), *KEPT_SHARES))


def naturalness(faces: Floats32, target_faces: Floats32, look: Table) -> float:
    """From 0 to 1, how near most faces come out to a target's face, or to a usual complexion."""
    natural = _tints(np.vstack([target_faces, USUAL_SKIN]))
    offsets = abs(_tints(look_up(look, faces))[:, None] - natural) / (abs(natural) + FAINTEST_TINT)
    return float(np.interp(np.median(offsets.min(axis=1)), LEEWAY, (1, 0)))


def _tints(colors: Pixels) -> Chromas:
    lab = to_lab(colors)
    return chromas(lab) / (lab[:, 0] + 16)


def _skin_key(tints: Chromas, faces: Chromas) -> Floats:
    """For each tint, from 0 to 1, how far it is the skin of any of the faces."""
    hues, saturations, key = np.angle(tints, deg=True), abs(tints), np.zeros(len(tints))
    for face in faces:
        by_hue = np.interp((hues - np.angle(face, deg=True) + 180) % 360 - 180, HUES, (0, 1, 1, 0))
        key = np.maximum(
            key, by_hue * np.interp(saturations / abs(face), SATURATIONS, (0, 1, 1, 0))
        )
    return key


def _sheen_correction(nodes: Floats, outputs: Floats32, face: complex) -> Floats:
    """What to add to the outputs, so that near-gray skin takes no color that is foreign to skin."""

    def off_line(colors: Chromas) -> Chromas:
        return np.asarray(colors - face * (colors / face).real.clip(0))

    old, after = abs(off_line(chromas(to_lab(nodes)))), to_lab(outputs)
    new = off_line(chromas(after))
    most = np.maximum(old, SHEEN_CHROMA)
    key = np.interp(old, SHEEN_DISTANCES, (1, 0))
    excess = key * new * (1 - most / np.maximum(abs(new), most))
    corrected = after - np.column_stack([0 * key, excess.real, excess.imag])
    return np.asarray(from_lab(corrected) - from_lab(after))


def _relit(nodes: Floats, outputs: Pixels, before: Floats32, after: Floats32) -> Floats:
    """The nodes with their own tints, scaled as the whole picture's lightness changes.

    The look's own lightness for skin would pass on the complexion of the reference's people.
    """
    old, new, light = _brightness(before), _brightness(after), _brightness(nodes)
    black, white = np.quantile(old, [0.005, 0.995])
    new_black, new_white = np.quantile(new, [0.005, 0.995])
    gain = (new_white - new_black + _SOFT) / (white - black + _SOFT)
    exposure = (new.mean() + _SOFT) / (new_black + gain * (old.mean() - black) + _SOFT)
    exposure = np.clip(exposure**EXPOSURE_POWER, *EXPOSURE_LIMITS)
    wanted = (1 - LOOK_LIGHTNESS) * (new_black + gain * (light - black)) * exposure
    wanted += LOOK_LIGHTNESS * _brightness(outputs)
    scale = (wanted / (light + 1e-6)).clip(0, MOST_GAIN * max(gain, 1))
    colors = nodes * scale[:, None] + (wanted - scale * light).clip(0)[:, None]
    top = colors.max(axis=1, keepdims=True) + 1e-9
    knee = np.maximum(SHOULDER, nodes.max(axis=1, keepdims=True) - 1e-6)
    eased = knee + (1 - knee) * np.tanh((top - knee) / (1 - knee))
    return np.asarray(colors * np.where(top > knee, eased / top, 1))


def _brightness(colors: Pixels) -> Floats:
    """Halfway from luma to the largest channel, since pure red or blue looks brighter than luma."""
    return np.asarray((mix(colors, LUMA) + colors.max(axis=1)) / 2)
