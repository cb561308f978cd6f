"""Choosing frames that represent a whole clip, without its bars, blank frames and fades."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels
from colorot.color.pixels import as_pixels
from colorot.files.clips.timeline import Timeline
from colorot.files.pictures.samples import rescale
from colorot.following.fades import COMPARED_SECONDS, LONGEST_FADE, FrameStats, is_blank, left_out
from colorot.following.reel import FRAMES, subsampled
from colorot.video.footage import Footage
from colorot.vision.borders import Box, find_content

SEARCHES = 1, 4, 16  # multiples of `FRAMES` that are tried in turn, while nearly all are left out


class Sample(NamedTuple):
    frames: list[Pixels]  # their stored colors, subsampled
    box: Box | None  # the area inside the bars that they share, or None without bars
    has_left_out: bool  # whether blank frames or fades were left out


class _Candidate(NamedTuple):
    number: int
    colors: Pixels
    box: Box | None


def take_sample(footage: Footage) -> Sample:
    info = footage.info
    for factor in SEARCHES:
        numbers = _spread(info.timeline, factor * FRAMES)
        candidates, smalls = _decode_candidates(footage, numbers)
        box = _shared_box((each.box for each in candidates), info.size)
        stats = {n: _stats(footage, n, _inside(each, box, info.size)) for n, each in smalls.items()}
        candidates = [each for each in candidates if not stats[each.number].is_blank]
        fading = set(_fading(footage, [each.number for each in candidates], stats, box))
        frames = [each.colors for each in candidates if each.number not in fading]
        if len(frames) >= FRAMES / 4 or factor * FRAMES >= len(info.timeline.times):
            break
    if frames:
        return Sample(frames, box, len(frames) < len(numbers))
    blanks = info.frames(_spread(info.timeline, FRAMES))  # the clip has nothing but blank frames
    return Sample([subsampled(footage.colors(frame)).copy() for frame in blanks], box, False)


def find_bars(footage: Footage) -> Box | None:
    """The area inside the clip's bars, as `take_sample` finds it, but without the other work."""
    frames = footage.info.frames(_spread(footage.info.timeline, FRAMES))
    return _shared_box((_box(footage.colors(frame)) for frame in frames), footage.info.size)


def _spread(timeline: Timeline, count: int) -> Indices:
    """About `count` evenly spaced frame indices. Nearby keyframes are preferred for speed."""
    stride = len(timeline.times) / count
    places = ((np.arange(count) + 0.5) * stride).astype(np.intp)
    keyframes = map(timeline.keyframe_before, timeline.times[places])
    keys = [timeline.number_at(keyframe.time) for keyframe in keyframes]
    return np.unique(np.where(abs(places - keys) <= stride / 2, keys, places))


def _decode_candidates(
    footage: Footage, numbers: Indices
) -> tuple[list[_Candidate], dict[int, Floats32]]:
    """Decode these frames. Returns those that are not blank, and small copies by frame index.

    The small copies include a neighbor of each frame, from which a fade can be seen.
    """
    chosen = set(numbers.tolist())
    wanted = sorted(chosen | {_neighbor(footage.info.timeline, number) for number in chosen})
    candidates, smalls = [], {}
    for number, frame in zip(wanted, footage.info.frames(wanted), strict=True):
        smalls[number] = footage.small(frame, None)
        if number in chosen and not is_blank(smalls[number]):
            colors = footage.colors(frame)
            candidates.append(
                _Candidate(number, rescale(subsampled(colors), np.uint16), _box(colors))
            )
    return candidates, smalls


def _neighbor(timeline: Timeline, number: int) -> int:
    step = max(round(COMPARED_SECONDS * timeline.rate), 1)
    return number + step if number + step < len(timeline.times) else max(number - step, 0)


def _fading(
    footage: Footage, numbers: list[int], stats: dict[int, FrameStats], box: Box | None
) -> Iterator[int]:
    """Yield those of the frames that are part of a fade.

    The frames around one are decoded only if its contrast changes fast enough for a fade.
    """
    timeline, windows = footage.info.timeline, {}
    for number in numbers:
        current, neighbor = stats[number], stats[_neighbor(timeline, number)]
        rate = (neighbor.contrast - current.contrast) / (neighbor.second - current.second or 1)
        if abs(rate) * LONGEST_FADE > current.contrast / 2:
            reach = np.array([-LONGEST_FADE, 1] if rate > 0 else [-1, LONGEST_FADE])
            first, last = timeline.times[number] + reach / float(timeline.time_base)
            windows[number] = range(timeline.number_at(first), timeline.number_at(last) + 1)
    wanted = sorted(set().union(*windows.values()))
    around = {
        number: _stats(footage, number, footage.small(frame, box))
        for number, frame in zip(wanted, footage.info.frames(wanted), strict=True)
    }
    for number, window in windows.items():
        if left_out(around[each] for each in window)[number - window.start]:
            yield number


def _stats(footage: Footage, number: int, small: Floats32) -> FrameStats:
    timeline = footage.info.timeline
    return FrameStats.of(timeline.seconds(int(timeline.times[number])), small)


def _inside(small: Floats32, box: Box | None, size: tuple[int, int]) -> Floats32:
    """The cells of a small copy that lie wholly in the frame's box."""
    if box is None:
        return small
    cell = size[0] // small.shape[1]
    inside = small[tuple(slice(-(-each.start // cell), each.stop // cell) for each in box)]
    return inside if inside.size else small


def _box(colors: Floats32) -> Box | None:
    """The area inside a frame's bars, or None if the frame is too blank to show any."""
    height, width, _ = colors.shape
    middle = colors[height // 3 : height - height // 3 : 4, width // 3 : width - width // 3 : 4]
    box = find_content(as_pixels(colors))
    return None if colors[box].shape == colors.shape and is_blank(middle) else box


def _shared_box(boxes: Iterable[Box | None], size: tuple[int, int]) -> Box | None:
    """The area inside the frames' common bars.

    A dark scene can hide its bars, so it is enough that three frames in four have them.
    """
    edges = [(rows.start, rows.stop, cols.start, cols.stop) for rows, cols in filter(None, boxes)]
    barred = np.array([each for each in edges if each != (0, size[1], 0, size[0])])
    if not edges or len(barred) < 0.75 * len(edges):
        return None
    (top, _, left, _), (_, bottom, _, right) = barred.min(axis=0), barred.max(axis=0)
    return np.s_[top:bottom, left:right]
