"""The tracks beside the picture: copied where a container's players take them, else converted."""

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

# What players take from each container, which is less than FFmpeg would put there.
_PLAYED = {
    "mp4": "aac|mp3|mov_text|dvd_subtitle",
    "mov": r"aac|mp3|alac|e?ac3|pcm_(u8|[sf]\d+[lb]e|alaw|mulaw)|mov_text",
    "webm": "opus|vorbis|webvtt",
    "matroska": ".*",
}


def codec_of(stream: Stream) -> str:
    return stream.codec_context.codec.canonical_name


def can_copy(stream: Stream, container: str) -> bool:
    """Some codecs are refused only when the header is written, so one is written."""
    if not re.fullmatch(_PLAYED[container], codec_of(stream)):
        return False
    try:
        with av.open(io.BytesIO(), "w", container) as trial:
            trial.add_stream_from_template(stream, opaque=True)
            trial.start_encoding()
    except (ValueError, av.FFmpegError):
        return False
    return True


class Track(ABC):
    """Turns the source's packets, the empty last one too, into those of an output stream."""

    stream: Any

    def __init__(self, origin: Fraction) -> None:
        self.notes: list[str] = []
        self._origin = origin

    @abstractmethod
    def packets(self, packet: Packet) -> Iterator[Packet]: ...

    def _from_origin(self, time: int, tick: Fraction) -> int:
        return time - round(self._origin / tick)


class Copy(Track):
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
        if time + (packet.duration or 0) < 0 and not self._is_mov:  # which alone can hide it
            return
        if packet.is_discard and time > 0:
            return
        if self._last is not None:  # recorders stumble, and only Matroska takes a time twice
            time = max(time, self._last + self._is_mov)
        packet.pts = packet.dts = self._last = time
        packet.stream = self.stream
        yield packet
