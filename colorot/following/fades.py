"""Finding blank frames and fades, which are left out of the match."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Floats32

Item = TypeVar("Item")

BLANK = 0.03  # a frame whose values span less is blank; a night scene has little more
STRAY = 0.01  # the share of the darkest and brightest values that is ignored, as a logo or title
RIM = 0.03  # the share of each side that is ignored, since bars bleed into it
LONGEST_FADE = 4.0  # seconds; anything slower is taken for the light of the scene
FAINTEST = 0.2  # a fade goes below this share of the full contrast; drifting exposure does not
UNEVEN = 3  # a step in contrast of this many times a fade's mean step is a cut
# As shares of the full contrast: a step below the first is never a cut, and one above the second
# always is.
STEEPEST = 0.15, 0.6
COMPARED_SECONDS = 0.15  # contrast is compared over this time; over less, encoding noise dominates
# In a fade, the span of values and the contrast rise together. If the span is ahead by more than
# this share, something is entering a plain view instead.
SPAN_LEAD = 0.2
SLOWING = 0.3  # a fade is over when the contrast rises at less than this share of its mean rate


class FrameStats(NamedTuple):
    second: float
    contrast: float
    span: float

    @classmethod
    def of(cls, second: float, colors: Floats32) -> "FrameStats":
        planes = np.sort(_planes(colors))
        stray = int(STRAY * planes.shape[1])
        span = (planes[:, -1 - stray] - planes[:, stray]).max()
        return cls(second, float(planes.std(axis=1).mean()), float(span))

    @property
    def is_blank(self) -> bool:
        return self.span < BLANK


def is_blank(colors: Floats32) -> bool:
    return FrameStats.of(0, colors).is_blank


def left_out(stats: Iterable[FrameStats]) -> NDArray[np.bool_]:
    """Which of these consecutive frames are blank or fading.

    A fade is a steady rise of contrast from almost none, forward or backward in time.
    """
    seconds, contrasts, spans = np.array(list(stats)).T
    found: NDArray[np.bool_] = spans < BLANK
    around = np.pad(contrasts, 1, constant_values=np.inf)
    is_low = (contrasts <= around[:-2]) & (contrasts <= around[2:])
    for start in np.flatnonzero(is_low & (contrasts < FAINTEST * contrasts.max())):
        for way in np.s_[start:], np.s_[start::-1]:
            length = _fade_length(abs(seconds[way] - seconds[start]), contrasts[way], spans[way])
            found[way][:length] = True
    return found


def with_fade_flags(
    frames: Iterable[tuple[FrameStats, Item]],
) -> Iterator[tuple[FrameStats, Item, bool]]:
    """Add the flag of `left_out` to each frame, holding only a few seconds of frames at a time."""
    waiting: deque[tuple[FrameStats, Item]] = deque()
    past: list[FrameStats] = []

    def release(until: float) -> Iterator[tuple[FrameStats, Item, bool]]:
        for is_out in left_out([*past, *(frame_stats for frame_stats, _ in waiting)])[len(past) :]:
            if waiting[0][0].second <= until:
                past.append(waiting[0][0])
                yield *waiting.popleft(), bool(is_out)
        past[:] = [each for each in past if each.second > until - LONGEST_FADE - COMPARED_SECONDS]

    for frame in frames:
        waiting.append(frame)
        if frame[0].second > waiting[0][0].second + LONGEST_FADE + 1:
            yield from release(frame[0].second - LONGEST_FADE - COMPARED_SECONDS)
    if waiting:
        yield from release(np.inf)


def _fade_length(seconds: Floats, contrasts: Floats, spans: Floats) -> int:
    """How many of these frames, from the faintest on, are still fading in."""
    end, last = 0, len(seconds) - 1

    def rises_until(ahead: int) -> bool:
        rate = (contrasts[ahead] - contrasts[end]) / (seconds[ahead] - seconds[end])
        return bool(rate * seconds[max(end, 1)] > SLOWING * (contrasts[end] - contrasts[0]))

    while end < last and seconds[end] <= LONGEST_FADE:
        later = min(int(np.searchsorted(seconds, seconds[end] + COMPARED_SECONDS)), last)
        if not (rises_until(end + 1) or rises_until(later)):
            break
        end += 1
    full = contrasts[end]
    if end == 0 or seconds[end] > LONGEST_FADE or contrasts[0] >= FAINTEST * full:
        return 0
    is_even = np.diff(contrasts[: end + 1]).max() <= np.clip(UNEVEN / end, *STEEPEST) * full
    # Someone who walks into a plain view widens the span of values at once, unlike a fade.
    lead = (spans[:end] / (spans[end] + 1e-6) - contrasts[:end] / full).max()
    return end if is_even and lead < SPAN_LEAD else 0


def _planes(colors: Floats32) -> Floats32:
    down, across = (round(RIM * side) for side in colors.shape[:2])
    inside = colors[down : len(colors) - down : 2, across : colors.shape[1] - across : 2]
    return inside.reshape(-1, 3).T.copy()
