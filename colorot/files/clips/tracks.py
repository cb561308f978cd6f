"""Audio and subtitle tracks: copied if players accept them in the container, or else converted."""

import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av
from av.container import OutputContainer
from av.stream import Stream

from colorot.files.clips.packets import Packet

# The codecs that players accept in each container. FFmpeg would write more than these.
_PLAYABLE = {
    "mp4": "aac|mp3|mov_text|dvd_subtitle",
    "mov": r"aac|mp3|alac|e?ac3|pcm_(u8|[sf]\d+[lb]e|alaw|mulaw)|mov_text",
    "webm": "opus|vorbis|webvtt",
    "matroska": ".*",
}


def codec_of(stream: Stream) -> str:
    return stream.codec_context.codec.canonical_name


def can_copy(stream: Stream, container: str) -> bool:
    """Whether the stream can be copied.

    FFmpeg refuses some codecs only when it writes the header, so a trial header is written.
    """
    if not re.fullmatch(_PLAYABLE[container], codec_of(stream)):
        return False
    try:
        with av.open(io.BytesIO(), "w", container) as trial:
            trial.add_stream_from_template(stream, opaque=True)
            trial.start_encoding()
    except (ValueError, av.FFmpegError):
        return False
    return True


class Track(ABC):
    """Turns a source stream's packets into the output's. The last packet is empty, for flushing."""

    stream: Any

    def __init__(self, origin: Fraction) -> None:
        self.notes: list[str] = []
        self._origin = origin

    @abstractmethod
    def packets(self, packet: Packet) -> Iterator[Packet]: ...

    def _from_origin(self, time: int, time_base: Fraction) -> int:
        return time - round(self._origin / time_base)


class CopiedTrack(Track):
    def __init__(self, output: OutputContainer, source: Stream, origin: Fraction) -> None:
        super().__init__(origin)
        self.stream = output.add_stream_from_template(source, opaque=True)
        self._is_mov = output.format.name in ("mp4", "mov")
        self._last: int | None = None

    def packets(self, packet: Packet) -> Iterator[Packet]:
        time = packet.dts if packet.pts is None else packet.pts
        if not packet.size or time is None:
            return
        time = self._from_origin(time, packet.time_base)
        # Only MP4 can hide a packet before the start.
        if time + (packet.duration or 0) < 0 and not self._is_mov:
            return
        if packet.is_discard and time > 0:
            return
        if self._last is not None:  # some recorders repeat a time, which only Matroska allows
            time = max(time, self._last + self._is_mov)
        packet.pts = packet.dts = self._last = time
        packet.stream = self.stream
        yield packet
