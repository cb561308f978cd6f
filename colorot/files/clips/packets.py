"""Opening a clip, and giving its packets continuous timestamps."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

import av
from av.container import InputContainer
from av.stream import Disposition, Stream
from av.video.stream import VideoStream

from colorot.files.clips.formats import container_of
from colorot.files.errors import StrPath, UnusableError, naming_file

Packet: TypeAlias = "av.Packet[Any]"

DAMAGED = "the clip is cut short or damaged"
LONGEST_GAP = 10  # seconds; a transport stream that skips more has had its clock reset
# Before PyAV 19, a tag that is not UTF-8 would make the clip unreadable.
_TOLERANT: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__ < "19" else {}


@contextmanager
def opened(path: StrPath) -> Iterator[tuple[InputContainer, VideoStream]]:
    with (
        ffmpeg_errors(path, DAMAGED),
        Path(path).open("rb") as file,
        av.open(file, "r", container_of(path), **_TOLERANT) as container,
    ):
        videos = [each for each in container.streams.video if not is_cover(each)]
        if not videos:
            raise UnusableError("the file holds no video")
        decoder = videos[0].codec_context
        if decoder is None:
            raise UnusableError("the clip's codec is not supported")
        decoder.thread_type = "AUTO"
        # H.264's decoder marks damaged frames anyway, and would also stop at an open GOP.
        decoder.options = {} if decoder.name == "h264" else {"err_detect": "explode"}
        yield container, videos[0]


def is_cover(stream: Stream) -> bool:
    return bool(stream.disposition & Disposition.attached_pic)


def timestamp(packet: Packet) -> int | None:
    """The packet's presentation time. For AVI, which stores none, its decoding time."""
    is_counted = packet.pts is None or packet.stream.container.format.name == "avi"
    return packet.dts if is_counted else packet.pts


class Clock:
    """Removes the jumps in time where transport streams were joined, equally in all tracks."""

    def __init__(self, container: InputContainer, shift: Fraction = Fraction(0)) -> None:
        self.jumps: list[Fraction] = []  # in seconds
        self._may_jump = container.format.name == "mpegts"
        self._first_shift = self._newest_shift = shift
        self._shifts: dict[int, Fraction] = {}
        self._latest: dict[int, Fraction] = {}
        self._end = Fraction(0)

    def shift(self, stream: Stream) -> Fraction:
        return self._shifts.get(stream.index, self._first_shift)

    def set(self, packet: Packet) -> Packet:
        if not self._may_jump or packet.dts is None or packet.pts is None:
            return packet
        track, time_base, shift = packet.stream.index, packet.time_base, self.shift(packet.stream)
        step = (
            packet.dts * time_base + shift - self._latest.get(track, packet.dts * time_base + shift)
        )
        if packet.stream.type in ("video", "audio") and not 0 <= step <= LONGEST_GAP:
            if shift == self._newest_shift:  # this track is the first to reach the jump
                self._newest_shift = self._end - packet.pts * time_base
                self.jumps.append(self._end)
            shift = self._shifts[track] = self._newest_shift
        packet.pts, packet.dts = (
            each + round(shift / time_base) for each in (packet.pts, packet.dts)
        )
        self._latest[track] = packet.dts * time_base
        self._end = max(self._end, (packet.pts + (packet.duration or 0)) * time_base)
        return packet


@contextmanager
def ffmpeg_errors(path: StrPath, cause: str) -> Iterator[None]:
    """Turn FFmpeg's errors into a `FileError`. A `{}` in `cause` gets FFmpeg's message."""
    with naming_file(path):
        try:
            yield
        except av.FFmpegError as error:
            raise UnusableError(cause.format(error.strerror)) from error
