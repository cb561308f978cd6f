"""From PQ or HLG values (ITU-R BT.2100) to standard range, and back.

Both become the light on a screen first, so a picture looks the same whichever of them stores it.
All functions take and return floats (..., channels).
"""

import numpy as np

from colorot.arrays import Pixels

HDR_CURVES = {16: "PQ", 18: "HLG"}  # by their numbers in ITU-T H.273

_WHITE_NITS = 203  # of white paper, by ITU-R BT.2408
_PQ_NITS, _M1, _M2, _C1, _C2, _C3 = 10_000, 2610 / 16384, 2523 / 32, 107 / 128, 2413 / 128, 299 / 16
_HLG_NITS, _SYSTEM_GAMMA, _A, _B, _C = 1000, 1.2, 0.17883277, 0.28466892, 0.55991073
_LUMINANCE = np.array([0.2627, 0.6780, 0.0593], np.float32)
# How fast colors pale beyond white. With less, bright clouds are tinted, and with more, a sunlit
# face is drained.
_PALING = 0.5
_TINY = 1e-7  # keeps black from being divided by


def compressed(code: Pixels, curve: int) -> Pixels:
    """Linear light in 0..1.

    The brightest channel goes through the tone curve, and the others keep their ratio to it. A
    curve on each channel would drain skin and shift hues.
    """
    light = (_pq_nits(code) if HDR_CURVES[curve] == "PQ" else _hlg_nits(code)) / _WHITE_NITS
    peak = _peak(light)
    return np.asarray(peak / np.sqrt(1 + peak**2) * (light / peak) ** _saturation(peak))


def expanded(light: Pixels, curve: int) -> Pixels:
    """The inverse of `compressed`. Light that no code gives is clipped."""
    top = _peak(light)
    peak = top / np.sqrt(np.maximum(1 - top**2, _TINY))
    is_pq = HDR_CURVES[curve] == "PQ"
    peak = np.minimum(peak, (_PQ_NITS if is_pq else _HLG_NITS) / _WHITE_NITS)
    nits = _WHITE_NITS * peak * (light / top) ** (1 / _saturation(peak))
    return (_pq_code(nits) if is_pq else _hlg_code(nits)).clip(0, 1)


def _peak(light: Pixels) -> Pixels:
    return np.asarray(light.max(axis=-1, keepdims=True, initial=_TINY))


def _saturation(peak: Pixels) -> Pixels:
    return np.asarray(np.maximum(peak, 1) ** -_PALING)


def _luminance(light: Pixels) -> Pixels:
    return np.asarray((light * _LUMINANCE).sum(axis=-1, keepdims=True, initial=_TINY))


def _pq_nits(code: Pixels) -> Pixels:
    power = code ** (1 / _M2)
    return np.asarray(_PQ_NITS * (np.maximum(power - _C1, 0) / (_C2 - _C3 * power)) ** (1 / _M1))


def _pq_code(nits: Pixels) -> Pixels:
    power = (nits / _PQ_NITS) ** _M1
    return np.asarray(((_C1 + _C2 * power) / (1 + _C3 * power)) ** _M2)


def _hlg_nits(code: Pixels) -> Pixels:
    scene = np.where(code <= 0.5, code**2 / 3, (np.exp((code - _C) / _A) + _B) / 12)
    return np.asarray(_HLG_NITS * scene * _luminance(scene) ** (_SYSTEM_GAMMA - 1))


def _hlg_code(nits: Pixels) -> Pixels:
    shown = nits / _HLG_NITS
    scene = shown * _luminance(shown) ** (1 / _SYSTEM_GAMMA - 1)
    bright = _A * np.log(np.maximum(12 * scene - _B, _TINY)) + _C
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), bright)
