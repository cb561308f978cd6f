"""A few bounded dials, fitted to what a transport wishes of each color.

A table that follows the plan freely paints a barn like a white car. A tone curve, a tint for each
zone of lightness and a gain for each band of hue can take a reference's mood, but cannot do that.
All colors here are in Oklab, with a + ib as one complex number c, which becomes

    start + tint(L) + gain(hue) * c
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats
from colorot.color.lab import Chromas, chromas
from colorot.color.oklab import joined
from colorot.color.tables.least_squares import bounded_least_squares

KNOTS = np.linspace(0, 100, 9)  # of the tone curve, which is straight between them
# How far the tones go toward their wishes, in general and in the darkest part. With more, a photo
# takes the brightness of the reference's things; with less, a night scene is not recalled.
TONE_SHARE, BLACK_SHARE = 0.75, 0.8
MOST_BLACK = 10  # where the curve may start; higher makes shadows milky
# The slope of each segment. Flatter mid-tones look washed out, and steeper ones harsh.
LEAST_SLOPES = 0.35, 0.55, 0.75, 0.75, 0.75, 0.75, 0.55, 0.4
MOST_SLOPES = 1.8, 1.7, 1.5, 1.5, 1.5, 1.6, 2.2, 3.2
BENDING = 1.8  # the penalty on a change of slope; with less, a sky shows the knots as bands
# Across this range of L, a color comes to count as white, which is neither darkened nor tinted.
# With a lower range, bright photos take little; with a higher one, paper turns gray or pink.
WHITE = 86, 95
WHITE_WEIGHT = 3  # by which whites count more in the tone curve; with less, they are dragged down

ZONES = np.linspace(10, 90, 4)  # of the tint; with more, it follows single things
TINT_FADE = (0, 20, 72, WHITE[1]), (0, 1, 1, 0)  # over L; a tinted black looks like a fault
# A tint may go far from blue to amber, as daylight does, but only a little from green to pink.
# With more of that, a reference full of leaves or roses is taken for colored light.
AMBER = np.exp(1j * np.radians(70))
MOST_AMBER, MOST_GREEN = 23, 7

BANDS, BAND_SHARPNESS = 6, 3  # of hue; more or sharper bands split one thing into two colors
# Beyond these factors on a band's saturation, foliage turns gray and skin glows.
SATURATION = 0.55, 1.5
MOST_TURN = 0.45  # of a band's hue, in radians; with more, a lemon becomes an orange
# At this chroma the dials have half their effect, since a vivid color is a thing's own. With a
# higher one a yellow taxi is drained, and with a lower one a blue sky takes nothing.
VIVID = 60
# Penalties on each dial's size, and on its difference from its neighbors. With lower ones, a dial
# that few colors use runs wild; with higher ones, the result is faint.
TINT_RIDGE, TINT_TIE, GAIN_RIDGE, GAIN_TIE = 0.1, 0.25, 3, 3.5

_QUANTILES = (np.arange(64) + 0.5) / 64
_DARKEST = 0.15  # the share of the picture over which `BLACK_SHARE` fades to `TONE_SHARE`


class Dials(NamedTuple):
    tones: Floats  # the new lightness at each of `KNOTS`
    colors: Chromas  # the tint of each zone, and then the gain of each band

    def __call__(self, oklab: Floats, start: Chromas) -> Floats:
        """What becomes of colors (n, 3), whose a + ib would be `start` with all dials at zero."""
        lightness = np.interp(oklab[:, 0], KNOTS, self.tones)
        return joined(lightness, start + np.einsum("nk,k->n", _terms(oklab), self.colors))


def fit_dials(oklab: Floats, start: Chromas, wishes: Floats, weights: Floats) -> Dials:
    """The dials that bring colors (n, 3) closest to their wishes. `weights` bear on a + ib."""
    tones = _fit_tones(oklab[:, 0], wishes[:, 0])
    return Dials(tones, _fit_colors(oklab, chromas(wishes) - start, weights))


def whiteness(lightness: Floats) -> Floats:
    return np.asarray(np.interp(lightness, WHITE, (0, 1)))


def _fit_tones(lightness: Floats, wished: Floats) -> Floats:
    """The unknowns are the black point and the slopes, so that simple bounds keep it rising."""

    def rises(values: Floats) -> Floats:
        along = (values[:, None] - KNOTS[:-1]).clip(0, KNOTS[1])
        return np.column_stack([np.ones(len(values)), along])

    old, new = (np.quantile(each, _QUANTILES) for each in (lightness, wished))
    moves = np.interp(_QUANTILES, (0, _DARKEST), (BLACK_SHARE, TONE_SHARE)) * (new - old)
    goals = old + np.maximum(moves, moves * (1 - whiteness(old)))
    weights = (1 + (WHITE_WEIGHT - 1) * whiteness(old)) / np.sqrt(len(old))
    bends = BENDING * np.diff(np.eye(len(KNOTS))[1:], axis=0)
    design = np.vstack([weights[:, None] * rises(old), rises(KNOTS[-1:]), bends])
    wanted = np.r_[weights * goals, KNOTS[-1], np.zeros(len(bends))]
    # The curve may start below black, as long as the picture's darkest tones are not crushed.
    least_black = -float(rises(old[:1])[0, 1:] @ LEAST_SLOPES)
    bounds = (least_black, *LEAST_SLOPES), (MOST_BLACK, *MOST_SLOPES)
    return np.asarray(rises(KNOTS) @ bounded_least_squares(design, wanted, *bounds)).clip(0, 100)


def _fit_colors(oklab: Floats, moves: Chromas, weights: Floats) -> Chromas:
    """A ridge regression within bounds, whose unknowns are the real and the imaginary parts."""
    zones, bands = np.split(np.eye(len(ZONES) + BANDS), [len(ZONES)])
    tint_ties, gain_ties = np.diff(zones, axis=0), bands - np.roll(bands, 1, axis=0)
    penalty = np.vstack(
        [TINT_RIDGE * zones, TINT_TIE * tint_ties, GAIN_RIDGE * bands, GAIN_TIE * gain_ties]
    )
    roots = np.sqrt(weights / weights.sum())
    # Its QR decomposition gives the same problem in ten rows, in place of one for each color.
    q, design = np.linalg.qr(np.vstack([roots[:, None] * _terms(oklab), penalty]))
    wanted = q[: len(moves)].conj().T @ (roots * moves)
    least = -MOST_AMBER, SATURATION[0] - 1, -MOST_GREEN, -MOST_TURN
    most = MOST_AMBER, SATURATION[1] - 1, MOST_GREEN, MOST_TURN
    found = bounded_least_squares(
        np.block([[design.real, -design.imag], [design.imag, design.real]]),
        np.r_[wanted.real, wanted.imag],
        *(np.repeat(each, 2 * (len(ZONES), BANDS)) for each in (least, most)),
    )
    real, imaginary = np.split(found, 2)
    return np.asarray(real + 1j * imaginary)


def _terms(oklab: Floats) -> Chromas:
    """(n, dials): how far each color's a + ib moves for one unit of each dial."""
    lightness, colors = oklab[:, 0], chromas(oklab)
    zones = np.column_stack([np.interp(lightness, ZONES, each) for each in np.eye(len(ZONES))])
    centers = 2 * np.pi * np.arange(BANDS) / BANDS
    bands = np.exp(BAND_SHARPNESS * np.cos(np.angle(colors)[:, None] - centers))
    tints = zones * (AMBER * np.interp(lightness, *TINT_FADE))[:, None]
    gains = bands * (colors / bands.sum(axis=1))[:, None]
    return np.asarray(np.hstack([tints, gains]) / (1 + (abs(colors) / VIVID) ** 2)[:, None])
