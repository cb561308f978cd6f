"""Converting colors (n, 3) between RGB and Oklab, scaled to the units of CIELAB.

Oklab is by Björn Ottosson (2020). A color that loses chroma in it keeps its hue, whereas in CIELAB
a weakened blue turns lilac. Here L equals L* on grays, and a and b are about as large as a* and b*.
As in `lab.py`, colors are treated as sRGB unless a space is given.
"""

import numpy as np

from colorot.arrays import Floats, Pixels
from colorot.color.clouds.algebra import mix
from colorot.color.lab import Chromas
from colorot.color.rendering.lightness import KNEE, SRGB, Space, through_curve

CHROMA_SCALE = 340
BLACK = -16  # the L from which Oklab itself counts, and at which a shadow would have no chroma

_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
).T
_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
).T * [116, CHROMA_SCALE, CHROMA_SCALE]
_OFFSET = np.array([-BLACK, 0, 0])


def to_oklab(colors: Pixels, space: Space = SRGB) -> Floats:
    """The cube root has CIELAB's linear toe, so that the noise of black has no large chroma."""
    cones = mix(through_curve(space.decode, colors), _to_cones(space))
    roots = np.where(cones > KNEE**3, np.cbrt(cones), cones / (3 * KNEE**2) + 4 / 29)
    return np.asarray(mix(roots, _TO_OKLAB) - _OFFSET)


def from_oklab(oklab: Floats, space: Space = SRGB) -> Floats:
    """Each channel of the result is clipped to 0..1."""
    roots = mix(oklab + _OFFSET, np.linalg.inv(_TO_OKLAB))
    cones = np.where(roots > KNEE, roots * roots * roots, 3 * KNEE**2 * (roots - 4 / 29))
    linear = mix(cones, np.asarray(np.linalg.inv(_to_cones(space)), np.float64))
    return through_curve(space.encode, np.sqrt(linear.clip(0)))


def joined(lightness: Floats, colors: Chromas) -> Floats:
    """L, a and b (n, 3) from L and a + ib."""
    return np.column_stack([lightness, colors.real, colors.imag])


def _to_cones(space: Space) -> Floats:
    return np.asarray(space.to_xyz.T @ SRGB.from_xyz.T @ _TO_CONES)
