"""The overall map between paired colors: a matrix, then a tone curve for each channel.

Changes of exposure, white balance, saturation and contrast are all of this kind. It has so few
parameters that it also holds for colors that were not given.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices, Pixels

RIDGE = 6e-5  # along an axis with less variance than this, the matrix follows its prior
BEND = 2e-6  # the weight of the curves' curvature
AGREE = 1e-2  # and of differences between their slopes
MOST_PAIRS = 512
MOST_RESPREAD = 1.5

_KNOTS = np.linspace(-0.25, 1.25, 13)
_STEP = _KNOTS[1] - _KNOTS[0]
_ITERATIONS = 6
_GRAY = np.full((3, 3), 1 / 3)
_CHANNELS = np.arange(3)


class Grade(NamedTuple):
    center: Floats
    matrix: Floats  # (4, 3), for [color - center, 1]
    curves: Floats = np.tile(_KNOTS, (3, 1))

    def __call__(self, colors: Pixels) -> Floats:
        mixed = mix(colors - self.center, self.matrix[:3]) + self.matrix[3]
        return _on_curves(mixed, self.curves)[0]


def fit_affine(x: Floats, y: Floats) -> Grade:
    """With straight curves."""
    center = x.mean(axis=0)
    scatter, cross = _covariance(x, x) + RIDGE * np.eye(3), _covariance(x, y)
    matrix = np.linalg.solve(scatter, cross + RIDGE * _prior(x, y))
    return Grade(center, np.vstack([matrix, y.mean(axis=0)]))


def fit_grade(x: Floats, y: Floats) -> Grade:
    """Gauss-Newton from the affine map, with steps cut back until they gain."""
    grade = fit_affine(x, y)
    resting = _parameters(grade._replace(matrix=np.vstack([_prior(x, y), y.mean(axis=0)])))
    x, y = (thinned(each, MOST_PAIRS) for each in (x, y))
    inputs = np.column_stack([x - grade.center, np.ones(len(x))])

    def loss(grade: Grade) -> float:
        values, drift = (
            _on_curves(inputs @ grade.matrix, grade.curves)[0],
            _parameters(grade) - resting,
        )
        return float(
            (_counts(values, y) * (values - y) ** 2).sum() / len(y) + drift @ _PENALTY @ drift
        )

    for _ in range(_ITERATIONS):
        hessian, descent = _normal_equations(grade, inputs, y)
        now, before = _parameters(grade), loss(grade)
        step = np.linalg.solve(hessian + _PENALTY, descent - _PENALTY @ (now - resting))
        for share in 1, 0.4, 0.1:
            moved = (now + share * step).reshape(3, -1)
            trial = Grade(grade.center, moved[:, :4].T, np.maximum.accumulate(moved[:, 4:], axis=1))
            if loss(trial) < before:
                grade = trial
                break
    return grade


def respread(colors: Floats, like: Floats) -> Floats:
    """Colors that averaging has drawn together, given back the mean and covariance of `like`."""
    own, wanted = (_covariance(each, each) + 1e-6 * np.eye(3) for each in (colors, like))
    root, inverse_root = _power(own, 0.5), _power(own, -0.5)
    gains, axes = np.linalg.eigh(inverse_root @ _power(root @ wanted @ root, 0.5) @ inverse_root)
    stretch = (axes * np.minimum(gains, MOST_RESPREAD)) @ axes.T
    return np.asarray(mix(colors - colors.mean(axis=0), stretch) + like.mean(axis=0))


def thinned(points: Floats, most: int) -> Floats:
    """An even choice, since clouds are in k-d order."""
    return points[:: -(-len(points) // most)]


def mix(colors: Pixels, matrix: Floats) -> Floats:
    """colors @ matrix, without waking BLAS threads that would then spin on the cores."""
    return np.asarray(sum(np.multiply.outer(colors[..., k], matrix[k]) for k in range(3)))


def _prior(x: Floats, y: Floats) -> Floats:
    """One gain for lightness and one for chroma. A gray or toned target makes the second zero."""
    (light_x, chroma_x), (light_y, chroma_y) = _variances(x), _variances(y)
    gain = np.sqrt((light_y + 1e-5) / (light_x + 1e-5))
    chroma_gain = min(np.sqrt(chroma_y / (chroma_x + 1e-5)), 2 * gain)
    return np.asarray(gain * _GRAY + chroma_gain * (np.eye(3) - _GRAY))


def _variances(colors: Floats) -> tuple[float, float]:
    """That of lightness, and that of the chroma which does not follow from lightness."""
    light = colors.mean(axis=1)
    chroma, spread = colors - light[:, None], light.std()
    powers = np.vander((light - light.mean()) / (spread + 1e-2), 4)
    toning = np.linalg.solve(powers.T @ powers + 1e-6 * np.eye(4), powers.T @ chroma)
    return float(spread**2), float(((chroma - powers @ toning) ** 2).sum(axis=1).mean())


def _covariance(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ki,kj->ij", a - a.mean(axis=0), b - b.mean(axis=0)) / len(a))


def _power(matrix: Floats, exponent: float) -> Floats:
    values, axes = np.linalg.eigh(matrix)
    return np.asarray((axes * np.maximum(values, 1e-14) ** exponent) @ axes.T)


def _on_curves(mixed: Floats, curves: Floats) -> tuple[Floats, Floats, Indices, Floats]:
    """Each value and slope, its knot, and how far past that it lies. The ends run on straight."""
    place = (mixed - _KNOTS[0]) / _STEP
    knot = place.astype(np.intp).clip(0, len(_KNOTS) - 2)
    rise, past = np.diff(curves)[_CHANNELS, knot], place - knot
    return curves[_CHANNELS, knot] + past * rise, rise / _STEP, knot, past


def _counts(values: Floats, y: Floats) -> Floats:
    """Overshooting a color that was itself clipped is no error."""
    return np.where(((y > 0.98) & (values > y)) | ((y < 0.02) & (values < y)), 0.0, 1.0)


def _parameters(grade: Grade) -> Floats:
    return np.hstack([grade.matrix.T, grade.curves]).ravel()


def _normal_equations(grade: Grade, inputs: Floats, y: Floats) -> tuple[Floats, Floats]:
    values, slopes, knot, past = _on_curves(inputs @ grade.matrix, grade.curves)
    rows, each = np.arange(len(y))[:, None], 4 + len(_KNOTS)
    jacobian = np.zeros((len(y), 3, each))
    jacobian[..., :4] = slopes[..., None] * inputs[:, None]
    jacobian[rows, _CHANNELS, 4 + knot], jacobian[rows, _CHANNELS, 5 + knot] = 1 - past, past
    jacobian *= _counts(values, y)[..., None]
    hessian = np.zeros((3, each, 3, each))
    hessian[_CHANNELS, :, _CHANNELS] = jacobian.transpose(1, 2, 0) @ jacobian.transpose(1, 0, 2)
    descent = np.einsum("kci,kc->ci", jacobian, y - values)
    return hessian.reshape(3 * each, -1) / len(y), descent.ravel() / len(y)


def _penalty() -> Floats:
    knots = np.eye(4 + len(_KNOTS))[4:]
    slopes, bends = np.diff(knots, axis=0), np.diff(knots, 2, axis=0)
    # Matrix and curve could trade their scale and offset freely, so those of the curve are held.
    gauge = np.stack([knots[-4] - knots[3], knots.mean(axis=0)])
    own = BEND / _STEP**3 * bends.T @ bends + 1e-4 * gauge.T @ gauge
    own[:4, :4] += np.diag([RIDGE, RIDGE, RIDGE, 1e-6])
    between = AGREE / _STEP * slopes.T @ slopes
    return np.asarray(np.kron(np.eye(3), own) + np.kron(np.eye(3) - _GRAY, between))


_PENALTY = _penalty()
