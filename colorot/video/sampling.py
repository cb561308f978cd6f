"""Frames from all over a clip that stand for the whole: no bars, no blanks and no fades."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels
from colorot.color.pixels import as_pixels
from colorot.files.clips.timeline import Timeline
from colorot.files.pictures.samples import rescale
from colorot.video.fades import GLANCE, LONGEST_FADE, Level, is_blank, left_out
from colorot.video.footage import Footage, thinned
from colorot.vision.borders import Box, find_content

FRAMES = 16  # fewer can miss a shot, and each costs a seek
SEARCHES = 1, 4, 16  # times as many are tried, for as long as nearly all are left out


class Sample(NamedTuple):
    frames: list[Pixels]  # their stored colors, thinned
    box: Box | None  # inside the bars that they share
    has_left_out: bool  # blank frames or fades


class _Candidate(NamedTuple):
    number: int
    colors: Pixels
    box: Box | None


def take_sample(footage: Footage) -> Sample:
    facts = footage.facts
    for factor in SEARCHES:
        numbers = _spread(facts.timeline, factor * FRAMES)
        candidates, smalls = _look_at(footage, numbers)
        box = _shared_box((each.box for each in candidates), facts.size)
        levels = {
            n: _level(footage, n, _inside(each, box, facts.size)) for n, each in smalls.items()
        }
        candidates = [each for each in candidates if not levels[each.number].is_blank]
        fading = set(_fading(footage, [each.number for each in candidates], levels, box))
        frames = [each.colors for each in candidates if each.number not in fading]
        if len(frames) >= FRAMES / 4 or factor * FRAMES >= len(facts.timeline.times):
            break
    if frames:
        return Sample(frames, box, len(frames) < len(numbers))
    blanks = facts.frames(_spread(facts.timeline, FRAMES))  # which then are all that it shows
    return Sample([thinned(footage.colors(frame)).copy() for frame in blanks], box, False)


def find_bars(footage: Footage) -> Box | None:
    """The box alone."""
    frames = footage.facts.frames(_spread(footage.facts.timeline, FRAMES))
    return _shared_box((_box(footage.colors(frame)) for frame in frames), footage.facts.size)


def _spread(timeline: Timeline, count: int) -> Indices:
    """The numbers of about so many frames. A keyframe just before one is quicker to reach."""
    stride = len(timeline.times) / count
    places = ((np.arange(count) + 0.5) * stride).astype(np.intp)
    keyframes = map(timeline.keyframe_before, timeline.times[places])
    keys = [timeline.number_at(keyframe.time) for keyframe in keyframes]
    return np.unique(np.where(abs(places - keys) <= stride / 2, keys, places))


def _look_at(footage: Footage, numbers: Indices) -> tuple[list[_Candidate], dict[int, Floats32]]:
    """The frames that are not blank, and small copies of all and of their neighbors."""
    own = set(numbers.tolist())
    wanted = sorted(own | {_neighbor(footage.facts.timeline, number) for number in own})
    candidates, smalls = [], {}
    for number, frame in zip(wanted, footage.facts.frames(wanted), strict=True):
        smalls[number] = footage.small(frame, None)
        if number in own and not is_blank(smalls[number]):
            colors = footage.colors(frame)
            candidates.append(_Candidate(number, rescale(thinned(colors), np.uint16), _box(colors)))
    return candidates, smalls


def _neighbor(timeline: Timeline, number: int) -> int:
    glance = max(round(GLANCE * timeline.rate), 1)
    return number + glance if number + glance < len(timeline.times) else max(number - glance, 0)


def _fading(
    footage: Footage, numbers: list[int], levels: dict[int, Level], box: Box | None
) -> Iterator[int]:
    """Only where contrast changes fast enough for a fade are the frames around decoded."""
    timeline, windows = footage.facts.timeline, {}
    for number in numbers:
        own, other = levels[number], levels[_neighbor(timeline, number)]
        pace = (other.contrast - own.contrast) / (other.second - own.second or 1)
        if abs(pace) * LONGEST_FADE > own.contrast / 2:
            reach = np.array([-LONGEST_FADE, 1] if pace > 0 else [-1, LONGEST_FADE])
            first, last = timeline.times[number] + reach / float(timeline.tick)
            windows[number] = range(timeline.number_at(first), timeline.number_at(last) + 1)
    wanted = sorted(set().union(*windows.values()))
    around = {
        number: _level(footage, number, footage.small(frame, box))
        for number, frame in zip(wanted, footage.facts.frames(wanted), strict=True)
    }
    for number, window in windows.items():
        if left_out(around[each] for each in window)[number - window.start]:
            yield number


def _level(footage: Footage, number: int, small: Floats32) -> Level:
    timeline = footage.facts.timeline
    return Level.of(timeline.seconds(int(timeline.times[number])), small)


def _inside(small: Floats32, box: Box | None, size: tuple[int, int]) -> Floats32:
    """The cells of a small copy that lie wholly in the frame's box."""
    if box is None:
        return small
    cell = size[0] // small.shape[1]
    inside = small[tuple(slice(-(-each.start // cell), each.stop // cell) for each in box)]
    return inside if inside.size else small


def _box(colors: Floats32) -> Box | None:
    """None for a frame that is blank between any bars, and so says nothing of them."""
    height, width, _ = colors.shape
    middle = colors[height // 3 : height - height // 3 : 4, width // 3 : width - width // 3 : 4]
    box = find_content(as_pixels(colors))
    return None if colors[box].shape == colors.shape and is_blank(middle) else box


def _shared_box(boxes: Iterable[Box | None], size: tuple[int, int]) -> Box | None:
    """A dark scene can hide its bars, so three frames in four are enough."""
    edges = [(rows.start, rows.stop, cols.start, cols.stop) for rows, cols in filter(None, boxes)]
    barred = np.array([each for each in edges if each != (0, size[1], 0, size[0])])
    if not edges or len(barred) < 0.75 * len(edges):
        return None
    (top, _, left, _), (_, bottom, _, right) = barred.min(axis=0), barred.max(axis=0)
    return np.s_[top:bottom, left:right]
