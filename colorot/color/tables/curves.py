"""A global model of the map between paired colors: a matrix, then a tone curve for each channel.

Changes of exposure, white balance, saturation and contrast are all of this kind. The model has so
few parameters that it extrapolates well to colors that were not given.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Pixels
from colorot.color.clouds.algebra import covariance, mix, thinned
from colorot.native import compiled, inlined
from colorot.native.lanes import local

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
_CLIPPED_LOW, _CLIPPED_HIGH = 0.02, 0.98  # a target value beyond these may have been clipped
_MAX_CHROMA_GAIN = 2  # the prior's gain on chroma is at most this times its gain on lightness


class Curves(NamedTuple):
    """An affine map followed by a piecewise linear curve for each channel. Call it on colors."""

    center: Floats  # (3)
    matrix: Floats  # (4, 3), applied to the row [color - center, 1]
    curves: Floats = np.tile(_KNOTS, (3, 1))  # (3, knots): the outputs at `_KNOTS`

    def __call__(self, colors: Pixels) -> Floats:
        mixed = mix(colors - self.center, self.matrix[:3]) + self.matrix[3]
        _apply_curves(self.curves, mixed.reshape(-1, 3))
        return np.asarray(mixed)


def fit_affine(x: Floats, y: Floats, prior: Floats | None = None) -> Curves:
    """Fit an affine map from the colors x to y (n, 3), by ridge regression toward `_prior`."""
    center = x.mean(axis=0)
    scatter, cross = covariance(x, x) + RIDGE * np.eye(3), covariance(x, y)
    matrix = np.linalg.solve(scatter, cross + RIDGE * (_prior(x, y) if prior is None else prior))
    return Curves(center, np.vstack([matrix, y.mean(axis=0)]))


def fit_curves(x: Floats, y: Floats) -> Curves:
    """Fit a matrix and monotonic curves that map the colors x to y (n, 3).

    This runs Gauss-Newton from the affine fit, and shortens each step until it lowers the loss.
    """
    scaling = _prior(x, y)
    fitted = fit_affine(x, y, scaling)
    prior = _parameters(fitted._replace(matrix=np.vstack([scaling, y.mean(axis=0)])))
    x, y = (np.array(thinned(each, MAX_PAIRS), np.float64, order="C") for each in (x, y))
    inputs = np.column_stack([x - fitted.center, np.ones(len(x))])

    def penalized(fitted: Curves) -> tuple[float, Floats, Floats]:
        """The loss, its Gauss-Newton matrix, and its right-hand side."""
        squares, hessian, descent = _normal_equations(fitted, inputs, y)
        drift = _parameters(fitted) - prior
        pull = _PENALTY @ drift
        return squares + float(drift @ pull), hessian + _PENALTY, descent - pull

    loss, hessian, descent = penalized(fitted)
    for _ in range(_ITERATIONS):
        now, step = _parameters(fitted), np.linalg.solve(hessian, descent)
        for share in 1, 0.4, 0.1:
            moved = (now + share * step).reshape(3, -1)
            trial = Curves(
                fitted.center, moved[:, :4].T, np.maximum.accumulate(moved[:, 4:], axis=1)
            )
            if (found := penalized(trial))[0] < loss:
                fitted, (loss, hessian, descent) = trial, found
                break
        else:  # the next step would be the same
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


@inlined
def _on_curve(curve: Floats, value: float) -> tuple[float, float, int, float]:
    """Evaluate one curve, and extrapolate linearly beyond its ends.

    Returns the output, the slope, the index of the knot below the value, and the fraction of the
    way to the next knot.
    """
    place = (value - _KNOTS[0]) / _STEP
    knot = min(max(int(place), 0), len(_KNOTS) - 2)
    rise, fraction = curve[knot + 1] - curve[knot], place - knot
    return curve[knot] + fraction * rise, rise / _STEP, knot, fraction


@compiled
def _apply_curves(curves: Floats, colors: Floats) -> None:
    for k in range(len(colors)):
        for channel in range(3):
            colors[k, channel] = _on_curve(curves[channel], colors[k, channel])[0]


def _parameters(fitted: Curves) -> Floats:
    """Flatten the model: for each channel, its 4 matrix entries and then its curve."""
    return np.hstack([fitted.matrix.T, fitted.curves]).ravel()


def _normal_equations(fitted: Curves, inputs: Floats, y: Floats) -> tuple[float, Floats, Floats]:
    """Return the data term's value, its Gauss-Newton matrix and its right-hand side."""
    size = 3 * (4 + len(_KNOTS))
    hessian, descent = np.zeros((size, size)), np.zeros(size)
    squares = _add_residuals(fitted.curves, inputs, inputs @ fitted.matrix, y, hessian, descent)
    return squares / len(y), hessian / len(y), descent / len(y)


@compiled
def _add_residuals(
    curves: Floats, inputs: Floats, mixed: Floats, y: Floats, hessian: Floats, descent: Floats
) -> float:
    """Add up the normal equations, and return the sum of the squared residuals."""
    # A residual depends on six parameters: its channel's four of the matrix, and two knots.
    places, slopes, squares = local(6, np.intp), local(6, np.float64), 0.0
    for k in range(len(y)):
        for channel in range(3):
            value, slope, knot, fraction = _on_curve(curves[channel], mixed[k, channel])
            goal, first = y[k, channel], channel * (4 + len(_KNOTS))
            if _CLIPPED_HIGH < goal < value or value < goal < _CLIPPED_LOW:
                continue  # to overshoot a clipped target is no error
            for i in range(4):
                places[i], slopes[i] = first + i, slope * inputs[k, i]
            places[4], slopes[4] = first + 4 + knot, 1 - fraction
            places[5], slopes[5] = first + 5 + knot, fraction
            squares += (goal - value) ** 2
            for i in range(6):
                descent[places[i]] += slopes[i] * (goal - value)
                for j in range(6):
                    hessian[places[i], places[j]] += slopes[i] * slopes[j]
    return squares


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
