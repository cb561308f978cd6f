"""The affine map between the colors that the same spots have in two frames."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats

Flags: TypeAlias = NDArray[np.bool_]

NOISE = 0.003  # of a spot's color, where it lies on no slope
SLIP = 0.25  # cells by which a spot's place is uncertain
OUTLIER = 8  # times the error that a third of the spots stay under, since most may be covered
TIDY = 0.7  # that same error, in units of noise, beyond which the last round keeps to gains
RIDGE = 2e-4  # holds the map to plain gains along colors that the spots lack
GUESSED = 0.1  # the say of a spot that was not found; more lets parallax pass for drift
FEW_CLEAR = 0.18  # of the spots; a channel with fewer is a drawing's, whose pure colors are true
DARKEST = 0.03  # below this, a ratio of two values is only noise
FEWEST_RATIOS = 8  # for their median to mean something
_ROUNDS = 3  # of reweighting; later ones change nothing that shows


class Spots(NamedTuple):
    own: Floats  # (n, 3)
    wanted: Floats
    is_clear: Flags  # (n, 3): clipped in neither frame
    is_found: Flags  # by its pattern
    slopes: Floats


def mapped(colors: Floats, drift: Floats) -> Floats:
    return np.asarray(colors @ drift[:3, :3].T + drift[:3, 3])


def fit_drift(spots: Spots, before: Floats) -> Floats:
    """(4, 4), from (r, g, b, 1). `before` is that of the frame before."""
    is_telling = spots.is_clear & (spots.wanted > DARKEST)
    spots = spots._replace(is_clear=spots.is_clear | (is_telling.mean(axis=0) < FEW_CLEAR))
    noise = NOISE + SLIP * spots.slopes[:, None]
    say = spots.is_clear * (NOISE / noise) ** 2 * np.where(spots.is_found, 1, GUESSED)[:, None]

    def errors_of(drift: Floats) -> Floats:
        errors = abs(mapped(spots.own, drift) - spots.wanted) * spots.is_clear / noise
        return np.asarray(errors.max(axis=1))

    def agreement(drift: Floats) -> float:
        return float((1 / (1 + errors_of(drift) ** 2 / 4)).sum())

    starts = (_rescaled(spots, before, among) for among in (spots.is_found, True))
    drift = max(before.copy(), *starts, key=agreement)
    own = np.column_stack([spots.own, np.ones(len(noise))])
    for left in reversed(range(_ROUNDS)):
        errors = errors_of(drift)
        counted = np.sort(errors[spots.is_clear.any(axis=1)])
        usual = counted[len(counted) // 3]
        limit = OUTLIER * max(usual, 0.5)
        weights = say.T * np.maximum(1 - (errors / limit) ** 2, 0) ** 2  # (3, n)
        weights /= weights.sum(axis=1, keepdims=True) + 1e-3
        middle = (mapped(spots.own, drift) + spots.wanted) / 2
        # Regressing on one side's colors alone would take their noise for lost contrast.
        weighed = weights[:, None] * np.vstack([middle.T, own[:, 3]])
        wanted, had = ((weights * each.T).sum(axis=1) for each in (spots.wanted, spots.own))
        gains = (wanted + DARKEST * np.diag(drift)[:3]) / (had + DARKEST)
        # Parallax and moving limbs leave errors that would add up to false contrast and lift.
        ridge = RIDGE * (1 if left else 1 + (usual / TIDY) ** 4)
        right = (
            np.einsum("cin,nc->ci", weighed, spots.wanted) + ridge * np.eye(3, 4) * gains[:, None]
        )
        drift[:3] = np.linalg.solve(weighed @ own + ridge * np.eye(4), right[..., None])[..., 0]
    return drift


def _rescaled(spots: Spots, drift: Floats, among: Flags | bool) -> Floats:
    """By the median ratio in each channel, which survives a jump in exposure."""
    gains = np.ones((4, 1))
    for channel, (wanted, had) in enumerate(
        zip(spots.wanted.T, mapped(spots.own, drift).T, strict=True)
    ):
        usable = among & spots.is_clear[:, channel] & (np.minimum(wanted, had) > DARKEST)
        if (count := usable.sum()) >= FEWEST_RATIOS:
            gains[channel] = np.sort(wanted[usable] / had[usable])[count // 2]
    return gains * drift
