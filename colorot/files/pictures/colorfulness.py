"""Telling whether a new version of a picture has lost its colors, as a gray or sepia one has."""

import numpy as np

from colorot.arrays import Floats, Pixels, white

_LUMA = np.array([0.299, 0.587, 0.114])
_SAMPLES = 2**14  # more take longer, and give the same answer
# Chroma, as a share of the mean luma, below which a picture counts as having none. With less, the
# false color that demosaicing gives a gray scene would count, and with more, fog would not.
_NO_CHROMA = 0.015
_NO_TINT = 0.05  # the same for a picture's mean tint, which a white balance alone changes so much
# The share of chroma below which all color counts as lost, and above which none does. A sepia JPEG
# keeps less than the first, and a muted picture style more than the second.
_LOST = 0.2, 0.45


def color_kept(before: Pixels, after: Pixels) -> float:
    """From 0, if `after` is a gray or toned copy of `before`, to 1, if it is still in color.

    Both are (H, W, 3 or 4), of any size and type.
    """
    (old_spread, old_tint), (new_spread, new_tint) = _chroma(before), _chroma(after)
    if old_spread > _NO_CHROMA:
        share = new_spread / old_spread
    elif new_spread <= _NO_CHROMA and (squared := old_tint @ old_tint) > _NO_TINT**2:
        share = float(new_tint @ old_tint / squared)  # a scene of one hue, such as a blue sky
    else:
        share = 1
    return float(np.interp(share, _LOST, (0, 1)))


def _chroma(pixels: Pixels) -> tuple[float, Floats]:
    """The spread of the chroma that luma does not predict, and the mean chroma.

    Both are relative to the mean luma, so that exposure does not matter.
    """
    step = max(round((pixels.shape[0] * pixels.shape[1] / _SAMPLES) ** 0.5), 1)
    colors = np.asarray(pixels[::step, ::step, :3], float).reshape(-1, 3) / white(pixels.dtype)
    luma = (colors * _LUMA).sum(axis=1)
    chroma = (colors - luma[:, None]) / (luma.mean() + 1e-6)
    powers = np.vander(luma, 6)
    unpredicted = chroma - powers @ np.linalg.lstsq(powers, chroma)[0]
    return float(np.sqrt((unpredicted**2).mean())), chroma.mean(axis=0)
