"""ICC profiles for files that name their color space by numbers (ITU-T H.273, PNG, EXIF)."""

import struct
from collections.abc import Callable

import imagecodecs
import numpy as np

from colorot.arrays import Pixels
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.hdr.tone_map import HDR_CURVES, compressed, expanded
from colorot.files.pictures.profiles import convert_pixels
from colorot.files.pictures.samples import bands, rescale

# x and y of white, red, green and blue.
Chromaticities = tuple[float, ...]

_D65 = (0.3127, 0.3290)
SRGB = (*_D65, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06)
ADOBE_RGB = (*_D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06)
_SMPTE_C = (*_D65, 0.630, 0.340, 0.310, 0.595, 0.155, 0.070)
_P3 = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)
DISPLAY_P3 = (*_D65, *_P3)
REC_2020 = (*_D65, 0.708, 0.292, 0.170, 0.797, 0.131, 0.046)
PROPHOTO = (0.3457, 0.3585, 0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001)
_UNSPECIFIED = 2
_PRIMARIES: dict[int, Chromaticities] = {
    1: SRGB,
    _UNSPECIFIED: SRGB,
    4: (0.310, 0.316, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08),
    5: (*_D65, 0.64, 0.33, 0.29, 0.60, 0.15, 0.06),
    6: _SMPTE_C,
    7: _SMPTE_C,
    9: REC_2020,
    11: (0.314, 0.351, *_P3),
    12: DISPLAY_P3,
}
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6}
# Viewers show stills that carry a video camera's curve as sRGB.
_SRGB_LIKE_CURVES = (1, _UNSPECIFIED, 6, 7, 13, 14, 15)


def srgb_light(code: Pixels) -> Pixels:
    return np.where(code <= 0.04045, code / 12.92, ((code + 0.055) / 1.055) ** 2.4)


def rec709_light(code: Pixels) -> Pixels:
    return np.where(code < 0.081, code / 4.5, ((code + 0.099) / 1.099) ** (1 / 0.45))


def make_profile(
    chromaticities: Chromaticities, curve: float | Callable[[Pixels], Pixels] | None = None
) -> bytes | None:
    """An ICC profile, or None for sRGB itself.

    `curve` is a gamma, or a function from encoded values to linear light. The default is sRGB's
    curve.
    """
    curve = curve or srgb_light
    if curve is srgb_light and np.allclose(chromaticities, SRGB, atol=1e-3):
        return None
    table, gamma = None, None
    if callable(curve):
        table = rescale(curve(np.linspace(0, 1, 1024))[None], np.uint16)[0]
    else:
        gamma = curve
    profile = imagecodecs.cms_profile(
        "rgb",
        whitepoint=chromaticities[:2],
        primaries=chromaticities[2:],
        transferfunction=table,
        gamma=gamma,
    )
    # A fixed creation date, so that equal color spaces give equal bytes.
    return bytes(profile[:24] + struct.pack(">6H", 2000, 1, 1, 0, 0, 0) + profile[36:])


def adobe_rgb() -> bytes | None:
    return make_profile(ADOBE_RGB, 563 / 256)


def apply_code_points(decoded: Decoded, primaries: int, curve: int) -> None:
    """Give `decoded` the profile that its nclx or cICP tag stands for."""
    if curve in HDR_CURVES:
        _tone_map(decoded, curve)
        kind = HDR_CURVES[curve]
        decoded.notes.append(f"the HDR ({kind}) highlights are compressed to standard range")
    elif primaries not in _PRIMARIES or curve not in (*_GAMMAS, *_SRGB_LIKE_CURVES):
        decoded.notes.append("the color space is not a known one; sRGB fills in what is missing")
    decoded.profile = make_profile(_PRIMARIES.get(primaries, SRGB), _GAMMAS.get(curve))


def hdr_values(colors: Pixels, primaries: int, curve: int) -> Pixels:
    """The PQ or HLG values that `apply_code_points` turns into these sRGB colors, as floats."""
    profile = make_profile(_PRIMARIES.get(primaries, SRGB))
    return expanded(srgb_light(convert_pixels(colors.astype(np.float32), None, profile)), curve)


def _tone_map(decoded: Decoded, curve: int) -> None:
    decoded.pixels = np.require(decoded.pixels, requirements="W")
    for band in bands(decoded.pixels):
        light = compressed(rescale(decoded.color[band], np.float32), curve)
        srgb = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
        decoded.color[band] = rescale(srgb, decoded.pixels.dtype)
