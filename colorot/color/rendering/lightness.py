"""Restoring a color's original CIELAB lightness or chroma, within the gamut of its RGB space."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.tables.table import Color
from colorot.native import compiled, inlined

LEVELS = np.linspace(0, 1, 4097)  # the encoded values at which transfer curves are tabulated
KNEE = 6 / 29  # where CIELAB's cube root turns into a line
_BISECTIONS = 12  # these find the largest chroma in the gamut to one part in 4,096


class Space(NamedTuple):
    """An RGB space: its transfer curves, tabulated at `LEVELS`, and its matrices (3, 3).

    The matrices convert linear RGB to and from XYZ divided by the white point's XYZ.
    """

    decode: Floats  # from the encoded value to linear light
    encode: Floats  # the inverse, indexed by the square root of linear light to resolve shadows
    to_xyz: Floats
    from_xyz: Floats


def make_space(linear: Floats, primaries: Floats) -> Space:
    """Build a `Space` from the linear light at `LEVELS`, and the primaries' XYZ as columns."""
    to_xyz = np.ascontiguousarray(primaries / primaries.sum(axis=1, keepdims=True))
    linear = np.maximum.accumulate(linear.clip(0) / linear[-1])
    encode = np.interp(LEVELS**2, linear, LEVELS)
    return Space(linear, encode, to_xyz, np.ascontiguousarray(np.linalg.inv(to_xyz)))


SRGB = make_space(
    np.where(LEVELS <= 0.04045, LEVELS / 12.92, ((LEVELS + 0.055) / 1.055) ** 2.4),
    np.array(
        [
            [0.412391, 0.357584, 0.180481],
            [0.212639, 0.715169, 0.072192],
            [0.019331, 0.119195, 0.950532],
        ]
    ),
)


def through_curve(curve: Floats, values: Pixels) -> Floats:
    """As `np.interp(values, LEVELS, curve)`, but without its slow search for each value."""
    result = np.array(values, np.float64, order="C")
    _through_curve(curve, result.reshape(-1))
    return result


@compiled
def _through_curve(curve: Floats, values: Floats) -> None:
    last = len(curve) - 1
    for k in range(len(values)):
        place = min(values[k], 1.0) * last if values[k] > 0 else 0.0
        below = min(int(place), last - 1)
        values[k] = curve[below] + (place - below) * (curve[below + 1] - curve[below])


@compiled
def restore(space: Space, before: Floats32, after: Floats32, light: float, color: float) -> None:
    """Move the colors `after` (n, 3) back toward `before` in CIELAB, in place.

    L* moves by the fraction `light` of the way, and a* and b* by the fraction `color`. A result
    outside the gamut loses only as much chroma as it must, and keeps its hue.
    """
    for k in range(len(after)):
        (fy, a, b), old = _lab(space, after, k), _lab(space, before, k)
        fy, a, b = fy + light * (old[0] - fy), a + color * (old[1] - a), b + color * (old[2] - b)
        linear = _linear(space, fy, a, b)
        if not _in_gamut(linear):
            chroma, step = 0.0, 0.5
            for _ in range(_BISECTIONS):
                trial = chroma + step
                chroma = trial if _in_gamut(_linear(space, fy, trial * a, trial * b)) else chroma
                step /= 2
            linear = _linear(space, fy, chroma * a, chroma * b)
        for channel in range(3):
            after[k, channel] = _read(space.encode, np.sqrt(max(linear[channel], 0.0)))


@inlined
def _read(table: Floats, value: float) -> float:
    """Interpolate linearly in a curve that is tabulated over 0..1."""
    place = min(max(value, 0.0), 1.0) * (len(table) - 1)
    below = min(int(place), len(table) - 2)
    return float(table[below] + (place - below) * (table[below + 1] - table[below]))


@inlined
def _transform(matrix: Floats, a: float, b: float, c: float) -> Color:
    return (
        matrix[0, 0] * a + matrix[0, 1] * b + matrix[0, 2] * c,
        matrix[1, 0] * a + matrix[1, 1] * b + matrix[1, 2] * c,
        matrix[2, 0] * a + matrix[2, 1] * b + matrix[2, 2] * c,
    )


@inlined
def _lab(space: Space, colors: Floats32, k: int) -> Color:
    """Return color k as (fy, fx - fy, fz - fy), which are L*, a* and b* up to scale and offset."""
    decode = space.decode
    red, green, blue = colors[k, 0], colors[k, 1], colors[k, 2]
    xyz = _transform(space.to_xyz, _read(decode, red), _read(decode, green), _read(decode, blue))
    fy = _compress(xyz[1])
    return fy, _compress(xyz[0]) - fy, _compress(xyz[2]) - fy


@inlined
def _compress(t: float) -> float:
    return float(t ** (1 / 3)) if t > KNEE**3 else t / (3 * KNEE**2) + 4 / 29


@inlined
def _expand(f: float) -> float:
    return f * f * f if f > KNEE else 3 * KNEE**2 * (f - 4 / 29)


@inlined
def _linear(space: Space, fy: float, a: float, b: float) -> Color:
    """Return the linear RGB of a color in the coordinates of `_lab`."""
    return _transform(space.from_xyz, _expand(fy + a), _expand(fy), _expand(fy + b))


@inlined
def _in_gamut(linear: Color) -> bool:
    return min(linear) >= -1e-6 and max(linear) <= 1 + 1e-6
