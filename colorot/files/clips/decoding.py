"""The frames that a player shows: all of them, or those at given times."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import chain, dropwhile

import av
from av import VideoFrame
from av.container import InputContainer
from av.video.stream import VideoStream

from colorot.files.clips.packets import DAMAGED, Clock, Packet, opened, timestamp
from colorot.files.clips.timeline import Keyframe, Timeline
from colorot.files.errors import StrPath, UnusableError

WORTH_A_SEEK = 4  # frames to skip; fewer are quicker to decode than to seek past


class Decoder:
    """Decodes packets from the first keyframe on, and gives the frames strictly rising times.

    AVI stores no presentation times. There, `lag` is how much later than its packet a frame comes
    out.
    """

    def __init__(self, video: VideoStream, lag: int = 0) -> None:
        self._video, self._is_avi = video, video.container.format.name == "avi"
        self._start: int | None = None
        self._last: int | None = None
        self._step, self._lag = 1, lag

    def frames(self, packet: Packet) -> Iterator[VideoFrame]:
        if self._start is None:
            if not packet.is_keyframe:
                return
            self._start = timestamp(packet) or 0
        for frame in self._video.decode(packet):
            if frame.is_corrupt:
                raise UnusableError(DAMAGED)
            time = frame.pts
            if self._is_avi or time is None:
                if self._last is None and not self._lag:  # B-frames delay the output
                    self._lag = (frame.dts or 0) - self._start
                time = None if frame.dts is None else frame.dts - self._lag
            if self._last is None:
                time = self._start if time is None else time
            elif time is None or time <= self._last:
                time = self._last + (self._step if time is None else 1)
            else:
                self._step = time - self._last
            frame.pts = self._last = time
            yield frame


def all_frames(path: StrPath, skip_deblocking: bool = False) -> Generator[VideoFrame]:
    """Decode the whole clip. Without deblocking, that is quicker and still finds any damage."""
    with opened(path) as (container, video):
        if skip_deblocking:
            video.codec_context.options["skip_loop_filter"] = "all"
        yield from _decoded(video, map(Clock(container).set, container.demux()))


def frames_at(path: StrPath, timeline: Timeline, times: Iterable[int]) -> Generator[VideoFrame]:
    """The frame at each of these rising times. Only the frames that they depend on are decoded."""
    reach, frame = round(WORTH_A_SEEK / timeline.rate / timeline.time_base), None
    with ExitStack() as stack:
        for time in times:
            if frame is None or timeline.keyframe_before(time).time > (frame.pts or 0) + reach:
                stack.close()
                frames = stack.enter_context(closing(_frames_toward(path, timeline, time)))
                frame = next(frames)
            # The clip may end before `time`, if its last packets hold no frame.
            while (frame.pts or 0) < time and (later := next(frames, None)) is not None:
                frame = later
            yield frame


def _frames_toward(path: StrPath, timeline: Timeline, time: int) -> Generator[VideoFrame]:
    """Frames in order, starting at `time` or earlier.

    In an open GOP, the first whole frame comes after the keyframe. Then an earlier keyframe is
    tried.
    """
    keyframe = timeline.keyframe_before(time)
    while keyframe.time > timeline.keyframes[0].time:
        with opened(path) as (container, video):
            if (packets := _seek(container, video, keyframe)) is None:
                break
            frames = _decoded(
                video, map(Clock(container, keyframe.shift).set, packets), timeline.lag
            )
            first = next(frames, None)
            # In an AVI, a frame that the decoder gives only at the end has no reliable time.
            if first and (first.pts or 0) <= time and (first.dts or not timeline.lag):
                yield first
                yield from frames
                return
        keyframe = timeline.keyframe_before(keyframe.time - 1)
    yield from all_frames(path)


def _seek(
    container: InputContainer, video: VideoStream, keyframe: Keyframe
) -> Iterator[Packet] | None:
    """The packets from that keyframe on, or None if seeking does not reach it."""
    if (offset := keyframe.offset) is None:
        return None
    try:
        if container.format.name == "mpegts":  # which has no index, and whose clock may jump
            container.seek(offset, unsupported_byte_offset=True)
        else:
            container.seek(keyframe.time, stream=video)
    except av.FFmpegError:
        return None
    packets = dropwhile(
        lambda packet: packet.stream is not video or (packet.pos or 0) < offset, container.demux()
    )
    first = next(packets, None)
    return chain([first], packets) if first is not None and first.pos == offset else None


def _decoded(video: VideoStream, packets: Iterable[Packet], lag: int = 0) -> Iterator[VideoFrame]:
    decoder = Decoder(video, lag)
    for packet in packets:
        if packet.stream is video:
            yield from decoder.frames(packet)
