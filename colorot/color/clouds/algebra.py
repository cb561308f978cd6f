"""Lightness, spread and thinning of clouds (n, 3)."""

import numpy as np

from colorot.arrays import Floats, Pixels

LUMA = np.array([0.25, 0.65, 0.1])  # between BT.601's and BT.709's, as the RGB space varies
MOST_RESPREAD = 1.5  # more would turn the noise of an all but flat cloud into color
_PIECE = 3000


def respread(colors: Floats, like: Floats) -> Floats:
    """Colors that averaging has drawn together, given back the mean and covariance of `like`."""
    own, wanted = (covariance(each, each) + 1e-6 * np.eye(3) for each in (colors, like))
    root, inverse_root = _power(own, 0.5), _power(own, -0.5)
    gains, axes = np.linalg.eigh(inverse_root @ _power(root @ wanted @ root, 0.5) @ inverse_root)
    stretch = (axes * np.minimum(gains, MOST_RESPREAD)) @ axes.T
    return np.asarray(mix(colors - colors.mean(axis=0), stretch) + like.mean(axis=0))


def thinned(points: Floats, most: int) -> Floats:
    """An even choice, since clouds are in k-d order."""
    return points[:: -(-len(points) // most)]


def mix(colors: Pixels, matrix: Floats) -> Floats:
    """colors @ matrix, in pieces too small to wake BLAS threads that would spin on the cores."""
    rows = colors.reshape(-1, 3)
    mixed = np.empty((len(rows), *matrix.shape[1:]))
    for at in range(0, len(rows), _PIECE):
        np.matmul(rows[at : at + _PIECE], matrix, out=mixed[at : at + _PIECE])
    return mixed.reshape(colors.shape[:-1] + matrix.shape[1:])


def color_codes(levels: Pixels) -> Floats:
    """One number for each 8-bit color, which is far quicker to sort than rows."""
    return mix(levels, np.array([2.0**16, 2**8, 1]))


def covariance(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ki,kj->ij", a - a.mean(axis=0), b - b.mean(axis=0)) / len(a))


def squared_distances(a: Floats, b: Floats) -> Floats:
    """From each row of a to each row of b."""
    ones = np.ones(max(len(a), len(b)))
    own = np.column_stack([a, (a * a).sum(axis=1), ones[: len(a)]])
    return np.asarray(own @ np.vstack([-2 * b.T, ones[: len(b)], (b * b).sum(axis=1)]))


def _power(matrix: Floats, exponent: float) -> Floats:
    values, axes = np.linalg.eigh(matrix)
    return np.asarray((axes * np.maximum(values, 1e-14) ** exponent) @ axes.T)
