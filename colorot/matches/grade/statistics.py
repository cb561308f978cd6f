"""What of a picture's colors does not depend on its subject, and the map between two such looks."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.color.lab import Chromas, chromas

RANKS = np.array([0.005, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 0.995])  # the ends skip specks
STOPS = np.linspace(0, 1, 5)  # from black point to white point; more would follow single things
STOP_WIDTH = 0.1  # of that span; wider blurs split toning
GRAY_WIDTH = 6  # in CIELAB; wider is drawn to the subject's colors, narrower stalls on noise
ZIGZAG = 3.5, 0.65  # in CIELAB, and as a share of the cast: at this much, half is believed
MOST_SPLIT = 11  # in CIELAB, beyond the grayest stop's cast; more takes a face or a flower for one
VIVID = 0.8  # the rank that stands for saturation; lower ones tell how much is gray
LEAST_CONTRAST = 0.35  # of the source's; a flatter target is fog or a wall, and no look
_SHIFTS = 8


class Boldness(NamedTuple):
    """How far each trait goes toward the target's. The rest is put down to the subject."""

    black: float
    white: float
    curve: float
    old_cast: float  # the share that is removed; the target's is added whole
    most_cast: float  # in CIELAB; where the source has no grayer color, that is a thing's own
    saturation: float  # a power of the ratio
    most_gain: float  # in contrast or saturation; beyond it, fog or a red flower is itself no more


# Higher values copy a film more fully, and more of the target's subject with it.
STRANGERS = Boldness(0.78, 0.43, 0.05, 0.75, 28, 0.3, 1.5)
ALIKE = Boldness(0.85, 0.6, 0.15, 0.8, 120, 0.4, 3)


class Traits(NamedTuple):
    tones: Floats  # L* at `RANKS`
    stops: Floats  # L* at `STOPS`
    neutrals: Chromas  # what stands for gray at each stop
    saturation: float

    @classmethod
    def of(cls, lab: Floats) -> "Traits":
        light, colors = lab[:, 0], chromas(lab)
        tones = np.quantile(light, RANKS) + 1e-6 * RANKS
        span = tones[-1] - tones[0]
        stops, neutrals = tones[0] + span * STOPS, np.zeros(len(STOPS), complex)
        off_stop = ((light - stops[:, None]) / (STOP_WIDTH * span + 1)) ** 2
        for _ in range(_SHIFTS):  # mean shift, to the commonest color near gray
            off = off_stop + abs(colors - neutrals[:, None]) ** 2 / GRAY_WIDTH**2
            weights = np.exp((off.min(axis=1, keepdims=True) - off) / 2)
            neutrals = (weights * colors).sum(axis=1) / weights.sum(axis=1)
        saturation = np.quantile(abs(colors - np.interp(light, stops, neutrals)), VIVID)
        return cls(tones, stops, _believed(neutrals), float(saturation))


def regraded(lab: Floats, own: Traits, other: Traits, bold: Boldness) -> Floats:
    old, new = own.tones, _tones(own.tones, other.tones, bold)
    # Tones that the source lacks go on at their own contrast, as far as there is room.
    ends = np.array([min(old[0], 0) - 1e-6, max(old[-1], 100) + 1e-6])
    new_ends = (ends + (new - old)[[0, -1]]).clip(0, 100)
    curve = np.r_[ends[0], old, ends[1]], np.r_[new_ends[0], new, new_ends[1]]
    gain = ((other.saturation + 1) / (own.saturation + 1)) ** bold.saturation
    gain = np.clip(gain, 1 / bold.most_gain, bold.most_gain)
    old_cast = own.neutrals * np.exp(-((abs(own.neutrals) / bold.most_cast) ** 2))
    cast = np.interp(lab[:, 0], own.stops, other.neutrals - gain * bold.old_cast * old_cast)
    colors = gain * chromas(lab) + cast
    return np.column_stack([np.interp(lab[:, 0], *curve), colors.real, colors.imag])


def _believed(neutrals: Chromas) -> Chromas:
    """A look tints all grays, along a smooth line. Things zigzag, or fill only some stops."""
    line = np.polyval(np.polyfit(STOPS, neutrals, 1), STOPS)
    zigzag = (abs(neutrals - line) ** 2).mean() / (ZIGZAG[0] + ZIGZAG[1] * abs(line).mean()) ** 2
    most = abs(neutrals).min() + MOST_SPLIT
    return np.asarray(neutrals * most / np.maximum(abs(neutrals), most) / (1 + zigzag))


def _tones(own: Floats, other: Floats, bold: Boldness) -> Floats:
    black = own[0] + bold.black * (other[0] - own[0])
    white = own[-1] + bold.white * (other[-1] - own[-1])
    span = np.clip(white - black, LEAST_CONTRAST * np.ptp(own), bold.most_gain * np.ptp(own))
    middle = np.clip((black + white) / 2, min(span, 100) / 2, 100 - min(span, 100) / 2)
    old, new = ((each - each[0]) / np.ptp(each) for each in (own, other))
    return np.asarray(middle + span * (old + bold.curve * (new - old) - 0.5))
