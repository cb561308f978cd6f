"""A global model of the map between paired colors: a matrix, then a tone curve for each channel.

Changes of exposure, white balance, saturation and contrast are all of this kind. The model has so
few parameters that it extrapolates well to colors that were not given.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices, Pixels
from colorot.color.clouds.algebra import covariance, mix, thinned

# The weight of the matrix's prior. Along an axis on which the colors have less variance than this,
# the prior outweighs the data.
RIDGE = 6e-5
CURVATURE_WEIGHT = 2e-6  # the weight of the penalty on the curves' curvature
AGREEMENT_WEIGHT = 1e-2  # the weight of the penalty on differences between the three curves' slopes
MAX_PAIRS = 512  # about ten for each parameter; more only cost time

_KNOTS = np.linspace(-0.25, 1.25, 13)
_STEP = _KNOTS[1] - _KNOTS[0]
_ITERATIONS = 6  # of Gauss-Newton; from the affine start, further ones gain little
_GRAY = np.full((3, 3), 1 / 3)
_CHANNELS = np.arange(3)
_CLIPPED_LOW, _CLIPPED_HIGH = 0.02, 0.98  # a target value beyond these may have been clipped
_MAX_CHROMA_GAIN = 2  # the prior's gain on chroma is at most this times its gain on lightness


class Curves(NamedTuple):
    """An affine map followed by a piecewise linear curve for each channel. Call it on colors."""

    center: Floats  # (3)
    matrix: Floats  # (4, 3), applied to the row [color - center, 1]
    curves: Floats = np.tile(_KNOTS, (3, 1))  # (3, knots): the outputs at `_KNOTS`

    def __call__(self, colors: Pixels) -> Floats:
        mixed = mix(colors - self.center, self.matrix[:3]) + self.matrix[3]
        return _on_curves(mixed, self.curves)[0]


def fit_affine(x: Floats, y: Floats) -> Curves:
    """Fit an affine map from the colors x to y (n, 3), by ridge regression toward `_prior`."""
    center = x.mean(axis=0)
    scatter, cross = covariance(x, x) + RIDGE * np.eye(3), covariance(x, y)
    matrix = np.linalg.solve(scatter, cross + RIDGE * _prior(x, y))
    return Curves(center, np.vstack([matrix, y.mean(axis=0)]))


def fit_curves(x: Floats, y: Floats) -> Curves:
    """Fit a matrix and monotonic curves that map the colors x to y (n, 3).

    This runs Gauss-Newton from the affine fit, and shortens each step until it lowers the loss.
    """
    fitted = fit_affine(x, y)
    prior = _parameters(fitted._replace(matrix=np.vstack([_prior(x, y), y.mean(axis=0)])))
    x, y = (thinned(each, MAX_PAIRS) for each in (x, y))
    inputs = np.column_stack([x - fitted.center, np.ones(len(x))])

    def loss(fitted: Curves) -> float:
        values = _on_curves(inputs @ fitted.matrix, fitted.curves)[0]
        drift = _parameters(fitted) - prior
        return float(
            (_residual_weights(values, y) * (values - y) ** 2).sum() / len(y)
            + drift @ _PENALTY @ drift
        )

    for _ in range(_ITERATIONS):
        hessian, descent = _normal_equations(fitted, inputs, y)
        now, before = _parameters(fitted), loss(fitted)
        step = np.linalg.solve(hessian + _PENALTY, descent - _PENALTY @ (now - prior))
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
    """Return the matrix (3, 3) that only scales lightness and chroma, from x's spread to y's.

    For a gray or toned y, such as sepia, the gain on chroma is zero.
    """
    (light_x, chroma_x), (light_y, chroma_y) = _variances(x), _variances(y)
    gain = np.sqrt((light_y + 1e-5) / (light_x + 1e-5))
    chroma_gain = min(np.sqrt(chroma_y / (chroma_x + 1e-5)), _MAX_CHROMA_GAIN * gain)
    return np.asarray(gain * _GRAY + chroma_gain * (np.eye(3) - _GRAY))


def _variances(colors: Floats) -> tuple[float, float]:
    """Return the variance of lightness, and that of the chroma which lightness does not predict."""
    light = colors.mean(axis=1)
    chroma, spread = colors - light[:, None], light.std()
    powers = np.vander((light - light.mean()) / (spread + 1e-2), 4)
    toning = np.linalg.solve(powers.T @ powers + 1e-6 * np.eye(4), powers.T @ chroma)
    return float(spread**2), float(((chroma - powers @ toning) ** 2).sum(axis=1).mean())


def _on_curves(mixed: Floats, curves: Floats) -> tuple[Floats, Floats, Indices, Floats]:
    """Evaluate the curves at values (..., 3), and extrapolate linearly beyond their ends.

    Returns the outputs, the slopes, the index of the knot below each value, and the fraction of the
    way to the next knot.
    """
    place = (mixed - _KNOTS[0]) / _STEP
    knot = place.astype(np.intp).clip(0, len(_KNOTS) - 2)
    rise, fraction = np.diff(curves)[_CHANNELS, knot], place - knot
    return curves[_CHANNELS, knot] + fraction * rise, rise / _STEP, knot, fraction


def _residual_weights(values: Floats, y: Floats) -> Floats:
    """Return a weight for each residual: 0 where the fit overshoots a clipped target, else 1."""
    return np.where(
        ((y > _CLIPPED_HIGH) & (values > y)) | ((y < _CLIPPED_LOW) & (values < y)), 0.0, 1.0
    )


def _parameters(fitted: Curves) -> Floats:
    """Flatten the model: for each channel, its 4 matrix entries and then its curve."""
    return np.hstack([fitted.matrix.T, fitted.curves]).ravel()


def _normal_equations(fitted: Curves, inputs: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the Gauss-Newton matrix and right-hand side of the data term."""
    values, slopes, knot, fraction = _on_curves(inputs @ fitted.matrix, fitted.curves)
    rows, each = np.arange(len(y))[:, None], 4 + len(_KNOTS)
    jacobian = np.zeros((len(y), 3, each))
    jacobian[..., :4] = slopes[..., None] * inputs[:, None]
    jacobian[rows, _CHANNELS, 4 + knot], jacobian[rows, _CHANNELS, 5 + knot] = (
        1 - fraction,
        fraction,
    )
    jacobian *= _residual_weights(values, y)[..., None]
    hessian = np.zeros((3, each, 3, each))
    hessian[_CHANNELS, :, _CHANNELS] = jacobian.transpose(1, 2, 0) @ jacobian.transpose(1, 0, 2)
    descent = np.einsum("kci,kc->ci", jacobian, y - values)
    return hessian.reshape(3 * each, -1) / len(y), descent.ravel() / len(y)


def _penalty() -> Floats:
    """Return the matrix of the quadratic penalty on the parameters' distance from the prior."""
    knots = np.eye(4 + len(_KNOTS))[4:]
    slopes, bends = np.diff(knots, axis=0), np.diff(knots, 2, axis=0)
    # The matrix and a curve could trade scale and offset freely, so the curve's are pinned.
    gauge = np.stack([knots[-4] - knots[3], knots.mean(axis=0)])
    per_channel = CURVATURE_WEIGHT / _STEP**3 * bends.T @ bends + 1e-4 * gauge.T @ gauge
    per_channel[:4, :4] += np.diag([RIDGE, RIDGE, RIDGE, 1e-6])
    between = AGREEMENT_WEIGHT / _STEP * slopes.T @ slopes
    return np.asarray(np.kron(np.eye(3), per_channel) + np.kron(np.eye(3) - _GRAY, between))


_PENALTY = _penalty()
