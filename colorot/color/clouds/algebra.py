"""Small linear-algebra helpers for color clouds (n, 3)."""

import numpy as np

from colorot.arrays import Floats, Pixels

# The luma weights lie between those of BT.601 and BT.709, since the RGB space varies.
LUMA = np.array([0.25, 0.65, 0.1])
# The largest gain that `match_covariance` applies along any axis. More would amplify the noise of a
# nearly constant cloud into visible color.
MAX_RESPREAD_GAIN = 1.5
_PIECE = 3000  # rows in each matrix product of `mix`


def match_covariance(colors: Floats, like: Floats) -> Floats:
    """Map the colors (n, 3) affinely onto the mean and covariance of the cloud `like`.

    This restores the variance that barycenters lose by being averages. The map is the optimal
    transport between the two Gaussians, with its gains capped at `MAX_RESPREAD_GAIN`.
    """
    current, wanted = (covariance(each, each) + 1e-6 * np.eye(3) for each in (colors, like))
    root, inverse_root = _power(current, 0.5), _power(current, -0.5)
    gains, axes = np.linalg.eigh(inverse_root @ _power(root @ wanted @ root, 0.5) @ inverse_root)
    stretch = (axes * np.minimum(gains, MAX_RESPREAD_GAIN)) @ axes.T
    return np.asarray(mix(colors - colors.mean(axis=0), stretch) + like.mean(axis=0))


def thinned(points: Floats, most: int) -> Floats:
    """Return every k-th point, at most `most` in all. In k-d order, that is an even sample."""
    return points[:: -(-len(points) // most)]


def mix(colors: Pixels, matrix: Floats) -> Floats:
    """Return colors @ matrix, for colors (..., 3) and a matrix (3, k) or a vector (3).

    It works in pieces too small for BLAS to start its threads, which would keep spinning afterward.
    """
    rows = colors.reshape(-1, 3)
    mixed = np.empty((len(rows), *matrix.shape[1:]))
    for at in range(0, len(rows), _PIECE):
        np.matmul(rows[at : at + _PIECE], matrix, out=mixed[at : at + _PIECE])
    return mixed.reshape(colors.shape[:-1] + matrix.shape[1:])


def color_codes(levels: Pixels) -> Floats:
    """Pack 8-bit colors (..., 3) into one number each, which sorts far faster than rows do."""
    return mix(levels, np.array([2.0**16, 2**8, 1]))


def covariance(a: Floats, b: Floats) -> Floats:
    """Return the cross-covariance matrix of the paired rows of a (n, i) and b (n, j), as (i, j)."""
    return np.asarray(np.einsum("ki,kj->ij", a - a.mean(axis=0), b - b.mean(axis=0)) / len(a))


def squared_distances(a: Floats, b: Floats) -> Floats:
    """Return the squared distances (n, m) between the rows of a (n, d) and those of b (m, d)."""
    ones = np.ones(max(len(a), len(b)))
    augmented = np.column_stack([a, (a * a).sum(axis=1), ones[: len(a)]])
    return np.asarray(augmented @ np.vstack([-2 * b.T, ones[: len(b)], (b * b).sum(axis=1)]))


def _power(matrix: Floats, exponent: float) -> Floats:
    """Raise a symmetric, positive semidefinite matrix to a power."""
    values, axes = np.linalg.eigh(matrix)
    return np.asarray((axes * np.maximum(values, 1e-14) ** exponent) @ axes.T)
