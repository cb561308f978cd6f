"""Converting colors (n, 3) between RGB and CIELAB.

The colors are treated as sRGB whatever their space. That is approximate, but keeps grays gray.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Pixels
from colorot.color.clouds.algebra import mix
from colorot.color.rendering.lightness import KNEE, SRGB, through_curve

Chromas: TypeAlias = NDArray[np.complex128]  # a* + ib*

_TO_LAB = np.array([[0, 500, 0], [116, -500, 200], [0, 0, -200]], float)
_OFFSET = np.array([16, 0, 0])


def to_lab(colors: Pixels) -> Floats:
    """Convert RGB colors (n, 3) in 0..1 to L*, a* and b*."""
    xyz = mix(through_curve(SRGB.decode, colors), SRGB.to_xyz.T)
    roots = np.where(xyz > KNEE**3, np.cbrt(xyz), xyz / (3 * KNEE**2) + 4 / 29)
    return np.asarray(mix(roots, _TO_LAB) - _OFFSET)


def from_lab(lab: Floats) -> Floats:
    """Convert L*, a* and b* (n, 3) to RGB, with each channel clipped to 0..1."""
    roots = mix(lab + _OFFSET, np.linalg.inv(_TO_LAB))
    xyz = np.where(roots > KNEE, roots * roots * roots, 3 * KNEE**2 * (roots - 4 / 29))
    return through_curve(SRGB.encode, np.sqrt(mix(xyz, SRGB.from_xyz.T).clip(0)))


def chromas(lab: Floats) -> Chromas:
    """Return a* + ib* (n), whose magnitude is the chroma and whose angle is the hue."""
    return np.asarray(lab[:, 1] + 1j * lab[:, 2])
