"""Frames that are not picture: blank ones, and those that fade to or from a blank."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Floats32

Item = TypeVar("Item")

BLANK = 0.03  # the span of a blank frame's values; a night scene has little more
STRAY = 0.01  # the share at each end of that span which may be a logo or a title
RIM = 0.03  # of each side is not looked at, since bars bleed into it
LONGEST_FADE = 4.0  # seconds; anything slower is taken for the light of the scene
FAINTEST = 0.2  # of the full contrast, which a fade goes below; drifting exposure does not
UNEVEN = 3  # times its mean step; a greater one is a cut, and no part of a fade
STEEPEST = 0.15, 0.6  # of the full contrast: a step that is never a cut, and one that always is
GLANCE = 0.15  # seconds over which contrast is compared; in less, the encoder's noise decides
SPAN_LEAD = 0.2  # of the way, by which a fade's span of colors may be ahead of its contrast
SLOWING = 0.3  # of a fade's mean pace, below which it is over


class Level(NamedTuple):
    second: float
    contrast: float
    span: float

    @classmethod
    def of(cls, second: float, colors: Floats32) -> "Level":
        planes = np.sort(_planes(colors))
        stray = int(STRAY * planes.shape[1])
        span = (planes[:, -1 - stray] - planes[:, stray]).max()
        return cls(second, float(planes.std(axis=1).mean()), float(span))

    @property
    def is_blank(self) -> bool:
        return self.span < BLANK


def is_blank(colors: Floats32) -> bool:
    return Level.of(0, colors).is_blank


def left_out(levels: Iterable[Level]) -> NDArray[np.bool_]:
    """For frames in a row. A fade is a steady rise of contrast from almost none, either way."""
    seconds, contrasts, spans = np.array(list(levels)).T
    found: NDArray[np.bool_] = spans < BLANK
    around = np.pad(contrasts, 1, constant_values=np.inf)
    is_low = (contrasts <= around[:-2]) & (contrasts <= around[2:])
    for start in np.flatnonzero(is_low & (contrasts < FAINTEST * contrasts.max())):
        for way in np.s_[start:], np.s_[start::-1]:
            length = _fade_length(abs(seconds[way] - seconds[start]), contrasts[way], spans[way])
            found[way][:length] = True
    return found


def marked(frames: Iterable[tuple[Level, Item]]) -> Iterator[tuple[Level, Item, bool]]:
    """With `left_out` for each, from a clip of any length."""
    waiting: deque[tuple[Level, Item]] = deque()
    past: list[Level] = []

    def release(until: float) -> Iterator[tuple[Level, Item, bool]]:
        for is_out in left_out([*past, *(level for level, _ in waiting)])[len(past) :]:
            if waiting[0][0].second <= until:
                past.append(waiting[0][0])
                yield *waiting.popleft(), bool(is_out)
        past[:] = [level for level in past if level.second > until - LONGEST_FADE - GLANCE]

    for frame in frames:
        waiting.append(frame)
        if frame[0].second > waiting[0][0].second + LONGEST_FADE + 1:
            yield from release(frame[0].second - LONGEST_FADE - GLANCE)
    if waiting:
        yield from release(np.inf)


def _fade_length(seconds: Floats, contrasts: Floats, spans: Floats) -> int:
    """How many of these frames, from the faintest on, are still fading in."""
    end, last = 0, len(seconds) - 1

    def rises_until(ahead: int) -> bool:
        pace = (contrasts[ahead] - contrasts[end]) / (seconds[ahead] - seconds[end])
        return bool(pace * seconds[max(end, 1)] > SLOWING * (contrasts[end] - contrasts[0]))

    while end < last and seconds[end] <= LONGEST_FADE:
        glanced = min(int(np.searchsorted(seconds, seconds[end] + GLANCE)), last)
        if not (rises_until(end + 1) or rises_until(glanced)):
            break
        end += 1
    full = contrasts[end]
    if end == 0 or seconds[end] > LONGEST_FADE or contrasts[0] >= FAINTEST * full:
        return 0
    is_even = np.diff(contrasts[: end + 1]).max() <= np.clip(UNEVEN / end, *STEEPEST) * full
    # What walks into a plain view brings its whole span of colors at once.
    lead = (spans[:end] / (spans[end] + 1e-6) - contrasts[:end] / full).max()
    return end if is_even and lead < SPAN_LEAD else 0


def _planes(colors: Floats32) -> Floats32:
    down, across = (round(RIM * side) for side in colors.shape[:2])
    inside = colors[down : len(colors) - down : 2, across : colors.shape[1] - across : 2]
    return inside.reshape(-1, 3).T.copy()
