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
from colorot.files.clips.packets import DAMAGED, Clock, stamp
from colorot.files.errors import UnusableError

USUAL_RATE = 30  # for a lone frame that names none
PAUSE = 0.05  # seconds beyond a frame's usual time; the length of an MP4 can be off by twice this
_JOINT = 1  # seconds around a joint in which FFmpeg calls whole packets corrupt


class Keyframe(NamedTuple):
    time: int
    place: int | None  # in the file
    shift: Fraction  # of the clock there


@dataclass(frozen=True, eq=False)
class Timeline:
    tick: Fraction  # in seconds; the unit of all times here
    times: Indices  # of the frames that are shown, rising
    end: int
    origin: Fraction  # the second at which picture or sound begins
    rate: Fraction
    keyframes: tuple[Keyframe, ...]
    lag: int  # by which the decoder gives frames later than an AVI counts them
    undecodable: int  # frames at the start that depend on what was cut away

    def seconds(self, time: int | None) -> float:
        """Since the first frame."""
        return float(((time or 0) - int(self.times[0])) * self.tick)

    def share(self, time: int | None) -> float:
        """Of all frames, how many have been shown by then."""
        return (self.number_at(time or 0) + 1) / len(self.times)

    @property
    def has_pauses(self) -> bool:
        longest = int(np.diff(self.times, append=self.end).max())
        return longest * self.tick > 1 / self.rate + PAUSE

    def number_at(self, time: float) -> int:
        """Of the frame that is on the screen then."""
        return max(int(np.searchsorted(self.times, time, "right")) - 1, 0)

    def keyframe_before(self, time: int) -> Keyframe:
        after = bisect_right(self.keyframes, time, key=lambda keyframe: keyframe.time)
        return self.keyframes[max(after - 1, 0)]

    def duration_at(self, time: int) -> int:
        after = self.number_at(time) + 1
        return max((int(self.times[after]) if after < len(self.times) else self.end) - time, 1)


def read_timeline(container: InputContainer, video: VideoStream, opening: VideoFrame) -> Timeline:
    """Goes through every packet. `opening` is the first frame that can be decoded."""
    assert video.time_base
    first = opening.pts or 0
    lag = (opening.dts or first) - first if container.format.name == "avi" else 0
    tick, clock, stamps, keyframes, flawed = video.time_base, Clock(container), array("q"), [], []
    count, time, last, others_end = 0, first - 1, (first, 0), Fraction(0)
    for packet in map(clock.set, container.demux()):
        own = stamp(packet)
        if packet.is_corrupt:
            flawed.append((own or 0) * packet.time_base)
        if packet.stream is not video:
            others_end = max(others_end, ((own or 0) + (packet.duration or 0)) * packet.time_base)
        elif packet.size:
            count, time = count + 1, time + (packet.duration or 1) if own is None else own
            if packet.is_keyframe:
                keyframes.append(Keyframe(time, packet.pos, clock.shift(video)))
            if not packet.is_discard:
                stamps.append(time)
                last = max(last, (time, packet.duration or 0))
    is_mov = "mov" in container.format.name
    if is_mov and count < min(video.frames, len(video.index_entries)):
        raise UnusableError(DAMAGED)
    if any(all(abs(each - joint) > _JOINT for joint in clock.joints) for each in flawed):
        raise UnusableError(DAMAGED)
    every = np.array(stamps, np.intp)
    times = np.unique(np.append(every[every >= first], first))
    rate = _rate(video, times, tick)
    end = last[0] + (last[1] or max(round(1 / rate / tick), 1))
    # Only the header knows how long the last frame is held.
    stated = end
    if is_mov and video.duration:
        stated = (video.start_time or 0) + video.duration
    elif "matroska" in container.format.name and container.duration:
        whole = Fraction(container.duration, av.time_base)
        stated = round(whole / tick) if whole > max(others_end, end * tick) + PAUSE else end
    end, origin = stated if stated > last[0] else end, _origin(container, first * tick)
    keyframes.sort(key=lambda each: each.time)
    undecodable = int((every < first).sum())
    return Timeline(tick, times, end, origin, rate, tuple(keyframes), lag, undecodable)


def _rate(video: VideoStream, times: Indices, tick: Fraction) -> Fraction:
    """Encoders choose their level by it. A browser states none, or that of its clock."""
    stated = video.guessed_rate or video.average_rate
    if len(times) < 2:
        return stated or Fraction(USUAL_RATE)
    usual = 1 / (Fraction(float(np.median(np.diff(times)))) * tick)
    return stated if stated and 0.8 < stated / usual < 1.25 else usual.limit_denominator(1001)


def _origin(container: InputContainer, picture: Fraction) -> Fraction:
    """Sound that starts a little before 0 only primes its decoder."""
    sounds = (each for each in container.streams.audio if each.start_time is not None)
    start = min([picture, *((each.start_time or 0) * (each.time_base or 0) for each in sounds)])
    return Fraction(start if picture < 0 else max(start, 0))
