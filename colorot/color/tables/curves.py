"""The overall map between paired colors: a matrix, then a tone curve for each channel.

Changes of exposure, white balance, saturation and contrast are all of this kind. It has so few
parameters that it also holds for colors that were not given.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices, Pixels
from colorot.color.clouds.algebra import covariance, mix, thinned

RIDGE = 6e-5  # along an axis with less variance than this, the matrix follows its prior
BEND = 2e-6  # the weight of the curves' curvature
AGREE = 1e-2  # and of differences between their slopes
MOST_PAIRS = 512  # ten for each parameter; more only cost time

_KNOTS = np.linspace(-0.25, 1.25, 13)
_STEP = _KNOTS[1] - _KNOTS[0]
_ITERATIONS = 6  # from the affine start, later steps gain little
_GRAY = np.full((3, 3), 1 / 3)
_CHANNELS = np.arange(3)


class Curves(NamedTuple):
    center: Floats
    matrix: Floats  # (4, 3), for [color - center, 1]
    curves: Floats = np.tile(_KNOTS, (3, 1))

    def __call__(self, colors: Pixels) -> Floats:
        mixed = mix(colors - self.center, self.matrix[:3]) + self.matrix[3]
        return _on_curves(mixed, self.curves)[0]


def fit_affine(x: Floats, y: Floats) -> Curves:
    """With straight curves."""
    center = x.mean(axis=0)
    scatter, cross = covariance(x, x) + RIDGE * np.eye(3), covariance(x, y)
    matrix = np.linalg.solve(scatter, cross + RIDGE * _prior(x, y))
    return Curves(center, np.vstack([matrix, y.mean(axis=0)]))


def fit_curves(x: Floats, y: Floats) -> Curves:
    """Gauss-Newton from the affine map, with steps cut back until they gain."""
    fitted = fit_affine(x, y)
    resting = _parameters(fitted._replace(matrix=np.vstack([_prior(x, y), y.mean(axis=0)])))
    x, y = (thinned(each, MOST_PAIRS) for each in (x, y))
    inputs = np.column_stack([x - fitted.center, np.ones(len(x))])

    def loss(fitted: Curves) -> float:
        values = _on_curves(inputs @ fitted.matrix, fitted.curves)[0]
        drift = _parameters(fitted) - resting
        return float(
            (_counts(values, y) * (values - y) ** 2).sum() / len(y) + drift @ _PENALTY @ drift
        )

    for _ in range(_ITERATIONS):
        hessian, descent = _normal_equations(fitted, inputs, y)
        now, before = _parameters(fitted), loss(fitted)
        step = np.linalg.solve(hessian + _PENALTY, descent - _PENALTY @ (now - resting))
        for share in 1, 0.4, 0.1:
            moved = (now + share * step).reshape(3, -1)
            trial = Curves(
                fitted.center, moved[:, :4].T, np.maximum.accumulate(moved[:, 4:], axis=1)
            )
            if loss(trial) < before:
                fitted = trial
                break
    return fitted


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


def _on_curves(mixed: Floats, curves: Floats) -> tuple[Floats, Floats, Indices, Floats]:
    """Each value and slope, its knot, and how far past that it lies. The ends run on straight."""
    place = (mixed - _KNOTS[0]) / _STEP
    knot = place.astype(np.intp).clip(0, len(_KNOTS) - 2)
    rise, past = np.diff(curves)[_CHANNELS, knot], place - knot
    return curves[_CHANNELS, knot] + past * rise, rise / _STEP, knot, past


def _counts(values: Floats, y: Floats) -> Floats:
    """Overshooting a color that was itself clipped is no error."""
    return np.where(((y > 0.98) & (values > y)) | ((y < 0.02) & (values < y)), 0.0, 1.0)


def _parameters(fitted: Curves) -> Floats:
    return np.hstack([fitted.matrix.T, fitted.curves]).ravel()


def _normal_equations(fitted: Curves, inputs: Floats, y: Floats) -> tuple[Floats, Floats]:
    values, slopes, knot, past = _on_curves(inputs @ fitted.matrix, fitted.curves)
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
