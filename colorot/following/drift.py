"""Fitting the affine color map between two frames, from points that both of them show."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats

Flags: TypeAlias = NDArray[np.bool_]

NOISE = 0.003  # the uncertainty of a point's color in a flat area
POSITION_ERROR = 0.25  # the uncertainty of a point's place, in pixels; on an edge it adds noise
# A point is an outlier at this many times the typical error. That is the error that a third of the
# points stay under, since most of them may be hidden.
OUTLIER = 8
CLEAN_FIT = 0.7  # beyond this typical error, in units of noise, the fit falls back on plain gains
RIDGE = 2e-4  # pulls the map toward plain gains for colors that the points do not cover
UNTRACKED_WEIGHT = 0.1  # of a point whose place is a guess; more lets parallax pass for drift
# If a smaller share of the points is neither clipped nor dark in a channel, the clip is taken for
# a drawing, whose pure colors are real and not clipped.
FEWEST_UNCLIPPED = 0.18
DARKEST = 0.03  # below this value, the ratio of two values is only noise
FEWEST_RATIOS = 8  # the median of fewer is unreliable
MOST_VIGNETTING = 0.7  # as a log of encoded values, about two stops; more is an error of the fit
VIGNETTING_OUTLIER = 0.05  # a point that is further off than this shows another thing
# Damps each frame's update of the vignetting. With less, a slight movement throws it off.
VIGNETTING_DAMPING = 0.01
_ROUNDS = 3  # of reweighting; later ones change nothing that shows


class PointPairs(NamedTuple):
    current: Floats  # (n, 3): the points' colors in the frame that is measured
    anchor: Floats  # (n, 3): their colors in the anchor frame
    is_unclipped: Flags  # (n, 3): in both frames
    is_found: Flags  # (n,): tracked by its texture, and not just guessed from the camera's motion
    slopes: Floats  # (n,): how fast the color changes from pixel to pixel


def mapped(colors: Floats, drift: Floats) -> Floats:
    return np.asarray(colors @ drift[:3, :3].T + drift[:3, 3])


def fit_drift(pairs: PointPairs, before: Floats) -> Floats:
    """(4, 4): maps a current (r, g, b, 1) to the anchor's. `before` is the previous frame's map.

    The fit is iteratively reweighted least squares with Tukey's biweight.
    """
    is_usable = pairs.is_unclipped & (pairs.anchor > DARKEST)
    is_drawn = is_usable.mean(axis=0) < FEWEST_UNCLIPPED
    pairs = pairs._replace(is_unclipped=pairs.is_unclipped | is_drawn)
    noise = NOISE + POSITION_ERROR * pairs.slopes[:, None]
    prior_weights = pairs.is_unclipped * _confidence(pairs)[:, None]

    def errors_of(drift: Floats) -> Floats:
        errors = abs(mapped(pairs.current, drift) - pairs.anchor) * pairs.is_unclipped / noise
        return np.asarray(errors.max(axis=1))

    def agreement(drift: Floats) -> float:
        return float((1 / (1 + errors_of(drift) ** 2 / 4)).sum())

    starts = (_rescaled(pairs, before, among) for among in (pairs.is_found, True))
    drift = max(before.copy(), *starts, key=agreement)
    inputs = np.column_stack([pairs.current, np.ones(len(noise))])
    for left in reversed(range(_ROUNDS)):
        errors = errors_of(drift)
        counted = np.sort(errors[pairs.is_unclipped.any(axis=1)])
        typical = counted[len(counted) // 3]
        limit = OUTLIER * max(typical, 0.5)
        weights = prior_weights.T * np.maximum(1 - (errors / limit) ** 2, 0) ** 2  # (3, n)
        weights /= weights.sum(axis=1, keepdims=True) + 1e-3
        middle = (mapped(pairs.current, drift) + pairs.anchor) / 2
        # Regressing on one frame's colors alone would take their noise for lost contrast.
        weighted = weights[:, None] * np.vstack([middle.T, inputs[:, 3]])
        goal, mean = ((weights * each.T).sum(axis=1) for each in (pairs.anchor, pairs.current))
        gains = (goal + DARKEST * np.diag(drift)[:3]) / (mean + DARKEST)
        # Parallax and moving limbs leave errors that would add up to false contrast and lift.
        ridge = RIDGE * (1 if left else 1 + (typical / CLEAN_FIT) ** 4)
        right = np.einsum("cin,nc->ci", weighted, pairs.anchor)
        right += ridge * np.eye(3, 4) * gains[:, None]
        system = weighted @ inputs + ridge * np.eye(4)
        drift[:3] = np.linalg.solve(system, right[..., None])[..., 0]
    return drift


def refined_vignetting(pairs: PointPairs, drift: Floats, outward: Floats, before: float) -> float:
    """One step toward the vignetting that explains what the drift leaves unexplained.

    `outward` is the growth of each point's squared distance from the frame's center. The current
    colors have already been corrected by the vignetting `before`.
    """
    goal, found = pairs.anchor.mean(axis=1), mapped(pairs.current, drift).mean(axis=1)
    errors = goal - found
    weights = _confidence(pairs) * pairs.is_unclipped.all(axis=1) * goal**2
    weights *= np.maximum(1 - (errors / VIGNETTING_OUTLIER) ** 2, 0) ** 2
    weights /= weights.sum() + 1e-9
    offsets = outward - weights @ outward
    step = weights @ (offsets * errors / np.maximum(goal, DARKEST))
    step /= weights @ offsets**2 + VIGNETTING_DAMPING
    return float(np.clip(before + step, 0, MOST_VIGNETTING))


def _confidence(pairs: PointPairs) -> Floats:
    """(n,): 1 for a tracked point in a flat area, and less on an edge or for a guessed place."""
    noise = NOISE + POSITION_ERROR * pairs.slopes
    return np.asarray((NOISE / noise) ** 2 * np.where(pairs.is_found, 1, UNTRACKED_WEIGHT))


def _rescaled(pairs: PointPairs, drift: Floats, among: Flags | bool) -> Floats:
    """The drift times each channel's median ratio: a start that survives a jump in exposure."""
    gains = np.ones((4, 1))
    for channel, (goal, found) in enumerate(
        zip(pairs.anchor.T, mapped(pairs.current, drift).T, strict=True)
    ):
        usable = among & pairs.is_unclipped[:, channel] & (np.minimum(goal, found) > DARKEST)
        if (count := usable.sum()) >= FEWEST_RATIOS:
            gains[channel] = np.sort(goal[usable] / found[usable])[count // 2]
    return gains * drift
