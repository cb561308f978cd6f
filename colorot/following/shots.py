"""Splitting a tracked clip into shots, and finding the drift correction for each of their frames.

A shot has one look, wherever the camera turns. A look that was fitted anew to each view would push
every subject toward the same palette, and would give the ground the color of the sky.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from colorot.arrays import Floats, Indices
from colorot.following.drift import Flags

FAINTEST_CUT = 0.015  # the least mean change of color at a cut; noise alone can cause less
# A cut changes the colors this many times as much as the frames around it do. With a lower ratio,
# a whip pan or surf, where tracking fails in every frame, would be split into many shots.
CUT_OVER_MOTION = 2.0
CUT_OVER_WHIP = 4.0  # the same against a short whip pan, whose first and last frames change less
AROUND = 0.25  # seconds on each side that are averaged or compared; more would blur quick drift
JITTER = 0.01  # the noise of measured drift; a much larger jump is real flicker, and not smoothed
OCCLUDED = 0.55  # with more of the view hidden, the measured drift is that of whatever hides it
# Drift is compared only across this many views of camera movement. Each new view adds some error
# to the measurement, and over more views these errors add up to a visible cast.
TRUSTED_TRAVEL = 4.0
# If this share of the view is replaced in place within so many seconds, the subject has changed.
# With a lower share or a longer time, moving clouds or a crowd would stop the steadying.
REPLACED, REPLACING = 0.7, 2.0
UNDER_WAY = 0.02  # a smaller share replaced around a frame is noise, before or after such a change
FASTEST_TRAVEL = 0.5  # views per frame; any faster, and the points that match do so by chance
VIEWPOINT_STEP = 0.5  # views between the frames that are searched for the target; more can miss it
MOST_VIEWPOINTS = 12  # each costs a search for keypoints
# The frames that a look is fitted to, for a fixed and for a moving camera. With fewer, a passer-by
# weighs too much, or part of a pan is missed.
FEWEST_SAMPLES, MOST_SAMPLES = 8, 16
# A frame that has lost this much more of its highlights than the best one is not sampled, since it
# would make the look dull.
MORE_CLIPPED = 0.005
HIGHLIGHT_QUANTILE = 0.93  # the brightest frames beyond this may be errors of the measured drift
_GRAY = np.array([0.5, 0.5, 0.5, 1])
_TRAVEL_STEPS = 64  # points at which the corrections are sampled within `TRUSTED_TRAVEL`


@dataclass(frozen=True, eq=False)
class Shot:
    """The frames between two cuts. Indices count only the frames that are not blank or fading."""

    start: float  # in seconds; the blank frames and fades next to the shot belong to it too
    seconds: Floats  # (n,): the time of each frame
    corrections: Floats  # (n, 4, 4): affine color maps that bring all frames into one light
    samples: Indices  # the frames that the look is fitted to
    viewpoints: Indices  # a frame for each different view; empty if the camera stays in place

    def correction_at(self, second: float) -> Floats:
        """During a fade, the nearest frame's correction is held, so that the fade is not undone."""
        number = float(np.interp(second, self.seconds, np.arange(len(self.seconds))))
        low, share = int(number), number % 1
        before, after = self.corrections[[low, min(low + 1, len(self.seconds) - 1)]]
        return np.asarray(before + share * (after - before))


def find_shots(records: np.ndarray) -> list[Shot]:
    """`records` come from `tracking.track`. At least one of them must have `is_picture` set."""
    numbers = np.flatnonzero(records["is_picture"])
    pictures, shots = records[numbers], []
    for first, end in pairwise([0, *_cuts(pictures), len(pictures)]):
        start = -np.inf
        if first:
            between = records[numbers[first - 1] : numbers[first] + 1]
            start = between["second"][_turning_point(between["contrast"])]
        shots.append(_shot(pictures[first:end], float(start)))
    return shots


def _turning_point(contrasts: Floats) -> int:
    """The index at which the next shot starts, among the frames of a fade between two shots.

    That is next to the faintest frame, on the side where the contrast jumps more.
    """
    if len(contrasts) == 2:
        return 1
    faintest = 1 + int(contrasts[1:-1].argmin())
    return faintest + int(contrasts[faintest + 1] > contrasts[faintest - 1])


def _cuts(records: np.ndarray) -> Iterator[int]:
    """The frames where tracking fails and the colors change much more than just around them."""
    seconds, changes = records["second"], records["change"]
    lost = changes * records["is_lost"]
    for number in np.flatnonzero(lost > FAINTEST_CUT):
        first, end = np.searchsorted(seconds, seconds[number] + np.array([-AROUND, AROUND]))
        neighbors = np.delete(changes[first:end], number - first)
        # A high quantile, because repeated frames, as in animation, have no change at all.
        usual = np.sort(neighbors)[int(0.7 * len(neighbors))] if len(neighbors) else 0
        # A cut loses track for one frame, or two if one is blended. A third makes it a whip pan.
        *_, third, _, _ = sorted([0, 0, *lost[max(number - 2, 0) : number + 3]])
        if changes[number] > max(CUT_OVER_MOTION * usual, CUT_OVER_WHIP * third):
            yield int(number)


def _shot(records: np.ndarray, start: float) -> Shot:
    seconds = records["second"].copy()
    # A view that is hidden and then seen again does not count as camera movement. The drift is
    # interpolated across the frames in which it is hidden.
    travel = np.minimum.accumulate(records["travel"][::-1])[::-1].astype(np.float64)
    is_seen = records["travel"] - travel < OCCLUDED
    is_too_fast = np.diff(travel, prepend=travel[0]) > FASTEST_TRAVEL
    measured = _accumulated(records["drift"], is_too_fast)
    measured = _with_trend_held(measured, seconds, _is_changing_subject(records))
    measured = _interpolated(seconds, seconds[is_seen], measured[is_seen])
    corrections = _smoothed(measured, seconds)
    corrections = _in_best_light(records, _without_buildup(corrections, travel))
    moved = travel[-1] - travel[0]
    count = min(round(FEWEST_SAMPLES * (1 + moved)), MOST_SAMPLES)
    return Shot(
        start, seconds, corrections, _samples(records, corrections, count), _viewpoints(travel)
    )


def _accumulated(steps: Floats, is_skipped: Flags) -> Floats:
    """From each frame's map to the previous frame, its map to the first frame."""
    steps = np.where(is_skipped[:, None, None], np.eye(4), steps)
    return np.array(list(accumulate(steps[1:], np.matmul, initial=np.eye(4))))


def _with_trend_held(corrections: Floats, seconds: Floats, is_held: Flags) -> Floats:
    """Stop the slow change of the corrections in these frames, and keep their quick changes.

    A change of subject can pass for slow drift, but not for flicker. That is taken as each
    channel's gain against a running median, which follows a dissolve's ramp better than a mean.
    """
    if not is_held.any():
        return corrections
    reach = max(round(AROUND * (len(seconds) - 1) / (seconds[-1] - seconds[0])), 1)
    grays = _grays(corrections)
    gains = grays / median_filter(grays, (2 * reach + 1, 1), mode="nearest")
    flicker = np.column_stack([gains, np.ones(len(gains))])[:, None]
    trend = corrections / flicker
    steps = np.asarray(np.linalg.solve(np.roll(trend, 1, axis=0), trend), np.float64)
    return np.asarray(_accumulated(steps, is_held) * flicker)


def _is_changing_subject(records: np.ndarray) -> Flags:
    """The frames in which most of the view is being replaced in place, as in a dissolve.

    Strong parallax counts too. Slow drift cannot be told from the change of subject there.
    """
    seconds = records["second"]
    replaced = np.minimum.accumulate(records["replaced"][::-1])[::-1]

    def gained(before: float, after: float) -> Floats:
        ends = (np.interp(seconds + each, seconds, replaced) for each in (after, -before))
        return np.asarray(np.subtract(*ends))

    windows = [gained(each, REPLACING - each) for each in np.linspace(0, REPLACING, 9)]
    return np.asarray((np.max(windows, axis=0) > REPLACED) & (gained(AROUND, AROUND) > UNDER_WAY))


def _without_buildup(corrections: Floats, travel: Floats) -> Floats:
    """In a long camera move, correct each frame only toward the mean light of the nearby views."""
    if (moved := travel[-1] - travel[0]) <= TRUSTED_TRAVEL:
        return corrections
    grid = np.linspace(travel[0], travel[-1], int(_TRAVEL_STEPS * moved / TRUSTED_TRAVEL))
    sampled = _interpolated(grid, travel, corrections)
    means = sliding_window_view(sampled, _TRAVEL_STEPS, axis=0).mean(axis=-1)
    middles = sliding_window_view(grid, _TRAVEL_STEPS).mean(axis=-1)
    return np.asarray(np.linalg.solve(_interpolated(travel, middles, means), corrections))


def _in_best_light(records: np.ndarray, corrections: Floats) -> Floats:
    """Choose the light that the frames are corrected to, and that the look is fitted in.

    That is the shot's median light, changed so that highlights are white and are not clipped.
    """
    grays = np.log(_grays(corrections))
    median = corrections[abs(grays - np.median(grays, axis=0)).sum(axis=1).argmin()]
    to_median = np.linalg.solve(median, corrections)
    highest, lights = _highlight(records, to_median), _GRAY[:3] / _grays(to_median)
    gains = (np.median(highest) / highest).clip(lights.min(axis=0), lights.max(axis=0))
    return np.asarray(np.append(np.minimum(gains, 1 / highest), 1)[:, None] * to_median)


def _highlight(records: np.ndarray, corrections: Floats) -> Floats:
    """(3,): the color of the shot's highlights after the correction."""
    peaks = np.column_stack([records["peaks"], np.ones(len(records))])
    corrected = np.einsum("nij,nj->ni", corrections[:, :3], peaks)
    return np.asarray(np.quantile(corrected, HIGHLIGHT_QUANTILE, axis=0).clip(1e-3))


def _samples(records: np.ndarray, corrections: Floats, count: int) -> Indices:
    """Up to `count` evenly spaced frames, among those with no highlights clipped by drift."""
    whites = corrections.sum(axis=2)[:, :3]
    lost = (records["clipped"] * (_highlight(records, corrections) - whites).clip(0)).sum(axis=1)
    usable = np.flatnonzero(lost <= lost.min() + MORE_CLIPPED)
    return np.unique(usable[((np.arange(count) + 0.5) * len(usable) / count).astype(np.intp)])


def _viewpoints(travel: Floats) -> Indices:
    """The first frame, the last one, and frames at even steps of camera movement between them."""
    steps = min(round((travel[-1] - travel[0]) / VIEWPOINT_STEP), MOST_VIEWPOINTS - 1)
    if not steps:
        return np.empty(0, np.intp)
    marks = np.linspace(travel[0], travel[-1], steps, endpoint=False)
    return np.unique([*np.searchsorted(travel, marks), len(travel) - 1])


def _interpolated(wanted: Floats, places: Floats, matrices: Floats) -> Floats:
    """`np.interp` for (n, 4, 4) matrices."""
    entries = [np.interp(wanted, places, each) for each in matrices.reshape(-1, 16).T]
    return np.column_stack(entries).reshape(-1, 4, 4)


def _grays(corrections: Floats) -> Floats:
    """(n, 3): what each correction makes of middle gray."""
    return np.asarray((corrections[:, :3] @ _GRAY).clip(1e-6))


def _smoothed(corrections: Floats, seconds: Floats) -> Floats:
    """A bilateral filter over time: it removes measuring noise, and keeps real jumps."""
    grays = np.log(_grays(corrections))
    sums, weights = corrections.copy(), np.ones(len(corrections))
    for lag in range(1, len(corrections)):
        nearness = 1 - (seconds[lag:] - seconds[:-lag]) / AROUND
        if nearness.max() <= 0:
            break
        jumps = abs(grays[lag:] - grays[:-lag]).max(axis=1)
        weight = nearness.clip(0) * np.exp(-((jumps / JITTER) ** 2))
        for here, there in (np.s_[lag:], np.s_[:-lag]), (np.s_[:-lag], np.s_[lag:]):
            sums[here] += weight[:, None, None] * corrections[there]
            weights[here] += weight
    return sums / weights[:, None, None]
