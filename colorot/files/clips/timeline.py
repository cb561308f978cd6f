"""When a clip's frames are shown, and where decoding can start."""

from array import array
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import av
import numpy as np
from av import VideoFrame
from av.container import InputContainer
from av.video.stream import VideoStream

from colorot.arrays import Indices
from colorot.files.clips.packets import DAMAGED, Clock, timestamp
from colorot.files.errors import UnusableError

USUAL_RATE = 30  # frames per second, for a clip of one frame that states no rate
# A frame that lasts this many seconds longer than usual is a pause. A shorter one can make an MP4's
# length wrong by at most twice this.
PAUSE = 0.05
# Within this many seconds of a jump in time, FFmpeg marks undamaged packets as corrupt.
_NEAR_JUMP = 1


class Keyframe(NamedTuple):
    time: int
    offset: int | None  # the byte offset in the file
    shift: Fraction  # the seconds that `Clock` adds to the timestamps there


@dataclass(frozen=True, eq=False)
class Timeline:
    time_base: Fraction  # in seconds; the unit of all times here
    times: Indices  # of the frames that are shown, rising
    end: int
    origin: Fraction  # the second at which picture or sound begins
    rate: Fraction
    keyframes: tuple[Keyframe, ...]
    lag: int  # for AVI: how much later than its packet the decoder gives a frame
    undecodable: int  # frames at the start that depend on what was cut away

    def seconds(self, time: int | None) -> float:
        """The time in seconds since the first frame."""
        return float(((time or 0) - int(self.times[0])) * self.time_base)

    def share(self, time: int | None) -> float:
        """The share of all frames that have been shown by that time."""
        return (self.number_at(time or 0) + 1) / len(self.times)

    @property
    def has_pauses(self) -> bool:
        longest = int(np.diff(self.times, append=self.end).max())
        return longest * self.time_base > 1 / self.rate + PAUSE

    def number_at(self, time: float) -> int:
        """The index of the frame that is on the screen at that time."""
        return max(int(np.searchsorted(self.times, time, "right")) - 1, 0)

    def keyframe_before(self, time: int) -> Keyframe:
        after = bisect_right(self.keyframes, time, key=lambda keyframe: keyframe.time)
        return self.keyframes[max(after - 1, 0)]

    def duration_at(self, time: int) -> int:
        after = self.number_at(time) + 1
        return max((int(self.times[after]) if after < len(self.times) else self.end) - time, 1)


def read_timeline(
    container: InputContainer, video: VideoStream, first_frame: VideoFrame
) -> Timeline:
    """Goes through every packet. `opening` is the first frame that can be decoded."""
    assert video.time_base
    first = first_frame.pts or 0
    lag = (first_frame.dts or first) - first if container.format.name == "avi" else 0
    time_base, clock = video.time_base, Clock(container)
    stamps, keyframes, corrupt = array("q"), [], []
    count, time, last, others_end = 0, first - 1, (first, 0), Fraction(0)
    for packet in map(clock.set, container.demux()):
        packet_time = timestamp(packet)
        if packet.is_corrupt:
            corrupt.append((packet_time or 0) * packet.time_base)
        if packet.stream is not video:
            others_end = max(
                others_end, ((packet_time or 0) + (packet.duration or 0)) * packet.time_base
            )
        elif packet.size:
            count += 1
            time = time + (packet.duration or 1) if packet_time is None else packet_time
            if packet.is_keyframe:
                keyframes.append(Keyframe(time, packet.pos, clock.shift(video)))
            if not packet.is_discard:
                stamps.append(time)
                last = max(last, (time, packet.duration or 0))
    is_mov = "mov" in container.format.name
    if is_mov and count < min(video.frames, len(video.index_entries)):
        raise UnusableError(DAMAGED)
    if any(all(abs(each - jump) > _NEAR_JUMP for jump in clock.jumps) for each in corrupt):
        raise UnusableError(DAMAGED)
    every = np.array(stamps, np.intp)
    times = np.unique(np.append(every[every >= first], first))
    rate = _rate(video, times, time_base)
    end = last[0] + (last[1] or max(round(1 / rate / time_base), 1))
    # Only the header knows how long the last frame is held.
    stated = end
    if is_mov and video.duration:
        stated = (video.start_time or 0) + video.duration
    elif "matroska" in container.format.name and container.duration:
        whole = Fraction(container.duration, av.time_base)
        stated = (
            round(whole / time_base) if whole > max(others_end, end * time_base) + PAUSE else end
        )
    end, origin = stated if stated > last[0] else end, _origin(container, first * time_base)
    keyframes.sort(key=lambda each: each.time)
    undecodable = int((every < first).sum())
    return Timeline(time_base, times, end, origin, rate, tuple(keyframes), lag, undecodable)


def _rate(video: VideoStream, times: Indices, time_base: Fraction) -> Fraction:
    """The frame rate, by which encoders choose their level.

    It is measured if the stated one is missing or far off, as in a browser's recording.
    """
    stated = video.guessed_rate or video.average_rate
    if len(times) < 2:
        return stated or Fraction(USUAL_RATE)
    usual = 1 / (Fraction(float(np.median(np.diff(times)))) * time_base)
    return stated if stated and 0.8 < stated / usual < 1.25 else usual.limit_denominator(1001)


def _origin(container: InputContainer, picture: Fraction) -> Fraction:
    """The second at which the clip begins. Audio before 0 only primes its decoder."""
    sounds = (each for each in container.streams.audio if each.start_time is not None)
    start = min([picture, *((each.start_time or 0) * (each.time_base or 0) for each in sounds)])
    return Fraction(start if picture < 0 else max(start, 0))
