"""From a clip's course to its shots, the looks that each needs, and every frame's way to them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices

FAINTEST_CUT = 0.015  # the mean change of color; below it, a lost frame is only noise
CUT_OVER_MOTION = 2.0  # times the change around it; a whip pan or surf loses every frame
AROUND = 0.25  # seconds on each side that count as the same moment; more blurs quick drift
JITTER = 0.01  # a jump of the drift well beyond this is flicker in the clip, not in its measure
COVERED = 0.55  # of the view; with more hidden, the drift would be that of who hides it
NEW_LOOK = 0.75  # views that go by before another look is fitted; a passer-by covers less
SHORTEST_STRETCH = 2.0  # seconds; looks that change faster pump, and cost more than the encoding
EASING = 0.5  # seconds on each side over which the move between looks is evened
FRAMES_A_LOOK = 8  # fewer give a passer-by more say
MORE_BURNT = 0.005  # of highlights lost; a frame that loses more than others would dull the look
SURE = 0.93  # of a stretch's highlights are kept whole; the rest may be errors of the drift
_GRAY = np.array([0.5, 0.5, 0.5, 1])


class Stretch(NamedTuple):
    """Frames that share a look."""

    samples: Indices  # the numbers in the shot of those that it is fitted to
    reference: Floats  # from the shot's steady colors to those that it is fitted in


@dataclass(frozen=True, eq=False)
class Shot:
    start: float  # in seconds; the blanks and fades beside its frames belong to it too
    seconds: Floats  # of its frames that are picture
    drifts: Floats  # (n, 4, 4), from each one's colors to steady ones
    places: Floats  # of each among the stretches: 1.5 is halfway from the second to the third
    stretches: list[Stretch]

    def at(self, second: float) -> tuple[Floats, float]:
        """The drift and the place, held through a fade so that it stays one."""
        number = float(np.interp(second, self.seconds, np.arange(len(self.seconds))))
        low, share = int(number), number % 1
        high = min(low + 1, len(self.seconds) - 1)
        drift = self.drifts[low] + share * (self.drifts[high] - self.drifts[low])
        return drift, float(self.places[low] + share * (self.places[high] - self.places[low]))


def find_shots(course: np.ndarray) -> list[Shot]:
    """From the steps of `track`, of which some must be picture."""
    numbers = np.flatnonzero(course["is_picture"])
    steps, shots = course[numbers], []
    for first, end in pairwise([0, *_cuts(steps), len(steps)]):
        start = -np.inf
        if first:
            between = course[numbers[first - 1] : numbers[first] + 1]
            start = between["second"][_turning_point(between["contrast"])]
        shots.append(_shot(steps[first:end], float(start)))
    return shots


def _turning_point(contrasts: Floats) -> int:
    """Where the next shot starts, from the last picture of one to the first of the next.

    That is beside the faintest frame, on the side where the contrast jumps more.
    """
    if len(contrasts) == 2:
        return 1
    faintest = 1 + int(contrasts[1:-1].argmin())
    return faintest + int(contrasts[faintest + 1] > contrasts[faintest - 1])


def _cuts(steps: np.ndarray) -> Iterator[int]:
    seconds, changes = steps["second"], steps["change"]
    for number in np.flatnonzero(steps["is_lost"] & (changes > FAINTEST_CUT)):
        first, end = np.searchsorted(seconds, seconds[number] + np.array([-AROUND, AROUND]))
        others = np.delete(changes[first:end], number - first)
        # Frames that repeat, as in animation, say nothing of the motion.
        usual = np.sort(others)[int(0.7 * len(others))] if len(others) else 0
        if changes[number] > CUT_OVER_MOTION * usual:
            yield int(number)


def _shot(steps: np.ndarray, start: float) -> Shot:
    seconds = steps["second"].copy()
    # What is covered and then seen again has not gone by, and its drift is bridged meanwhile.
    travel = np.minimum.accumulate(steps["travel"][::-1])[::-1].astype(np.float64)
    is_seen = steps["travel"] - travel < COVERED
    measured = np.array(list(accumulate(steps["drift"][1:], np.matmul, initial=np.eye(4))))
    entries = measured[is_seen].reshape(-1, 16).T
    bridged = np.column_stack([np.interp(seconds, seconds[is_seen], each) for each in entries])
    drifts = _evened(bridged.reshape(-1, 4, 4), seconds)
    parts = _parts(seconds, travel)
    places = np.interp(travel, [np.median(travel[part]) for part in parts], range(len(parts)))
    sums = np.append(0, places.cumsum())
    first, end = np.searchsorted(seconds, [seconds - EASING, seconds + EASING])
    places = ((sums[end] - sums[first]) / (end - first)).clip(0, len(parts) - 1)
    stretches = [_stretch(steps[part], drifts[part], part.start) for part in parts]
    return Shot(start, seconds, drifts, np.maximum.accumulate(places), stretches)


def _parts(seconds: Floats, travel: Floats) -> list[slice]:
    """A steady camera needs one look, however long it runs."""
    starts = [0]
    while True:
        start = max(
            np.searchsorted(travel, travel[starts[-1]] + NEW_LOOK),
            np.searchsorted(seconds, seconds[starts[-1]] + SHORTEST_STRETCH),
        )
        if start >= len(seconds) or seconds[-1] - seconds[start] < SHORTEST_STRETCH / 2:
            break
        starts.append(int(start))
    middles = [np.median(travel[first:end]) for first, end in pairwise([*starts, len(travel)])]
    is_new = np.diff(middles, prepend=-np.inf) > NEW_LOOK / 4
    return [slice(*ends) for ends in pairwise([*np.array(starts)[is_new].tolist(), len(travel)])]


def _stretch(steps: np.ndarray, drifts: Floats, first: int) -> Stretch:
    """Of the lights that it goes through, its look is fitted in the one with whitest highlights."""
    grays = np.log(_grays(drifts))
    usual = np.linalg.inv(drifts[abs(grays - np.median(grays, axis=0)).sum(axis=1).argmin()])
    to_usual = usual @ drifts
    peaks = np.column_stack([steps["peaks"], np.ones(len(steps))])
    highest = np.quantile(np.einsum("nij,nj->ni", to_usual[:, :3], peaks), SURE, axis=0).clip(1e-3)
    lights = _GRAY[:3] / _grays(to_usual)
    gains = (np.median(highest) / highest).clip(lights.min(axis=0), lights.max(axis=0))
    reference = np.append(np.minimum(gains, 1 / highest), 1)[:, None] * usual
    burnt = (steps["clipped"] * (highest - to_usual.sum(axis=2)[:, :3]).clip(0)).sum(axis=1)
    usable = np.flatnonzero(burnt <= burnt.min() + MORE_BURNT)
    chosen = ((np.arange(FRAMES_A_LOOK) + 0.5) * len(usable) / FRAMES_A_LOOK).astype(np.intp)
    return Stretch(first + np.unique(usable[chosen]), reference)


def _grays(drifts: Floats) -> Floats:
    return np.asarray((drifts[:, :3] @ _GRAY).clip(1e-6))


def _evened(drifts: Floats, seconds: Floats) -> Floats:
    """Each is averaged with those that are near it both in time and in what they do to gray."""
    grays = np.log(_grays(drifts))
    sums, weights = drifts.copy(), np.ones(len(drifts))
    for lag in range(1, len(drifts)):
        nearness = 1 - (seconds[lag:] - seconds[:-lag]) / AROUND
        if nearness.max() <= 0:
            break
        jumps = abs(grays[lag:] - grays[:-lag]).max(axis=1)
        weight = nearness.clip(0) * np.exp(-((jumps / JITTER) ** 2))
        for here, there in (np.s_[lag:], np.s_[:-lag]), (np.s_[:-lag], np.s_[lag:]):
            sums[here] += weight[:, None, None] * drifts[there]
            weights[here] += weight
    return sums / weights[:, None, None]
