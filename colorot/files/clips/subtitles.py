"""Converting text subtitles to the plain-text codec of the result's container."""

from collections.abc import Iterator
from fractions import Fraction

import av
from av.container import OutputContainer
from av.subtitles.stream import SubtitleStream

from colorot.files.clips.packets import Packet
from colorot.files.clips.tracks import Track, codec_of

TEXT_CODECS = "subrip", "ass", "ssa", "webvtt", "mov_text", "text"
_CODECS = {"mp4": "mov_text", "mov": "mov_text", "webm": "webvtt", "matroska": "subrip"}
_TICK = Fraction(1, 1000)
# FFmpeg's subtitle encoders do not open without a style header in ASS format.
_STYLE = (
    b"[Script Info]\nScriptType: v4.00+\n[V4+ Styles]\n"
    b"Format: Name, Fontname, Fontsize, PrimaryColour\nStyle: Default,Arial,16,&Hffffff\n"
)


class ConvertedSubtitles(Track):
    def __init__(self, output: OutputContainer, source: SubtitleStream, origin: Fraction) -> None:
        super().__init__(origin)
        self._codec = _CODECS[output.format.name]
        if self._codec == "mov_text":
            self.stream = output.add_stream(self._codec)
            self.stream.codec_context.subtitle_header = _STYLE
            self.stream.codec_context.time_base = _TICK
        else:
            self.stream = output.add_mux_stream(self._codec)
        self.stream.time_base = _TICK
        self.notes.append(f"subtitles ({codec_of(source)}) are converted to plain text")
        self._last = -1

    def packets(self, packet: Packet) -> Iterator[Packet]:
        try:
            parts = packet.decode() if packet.size else []
        except av.FFmpegError:
            parts = []
            self.notes.append("subtitles that cannot be decoded are dropped")
        text = b"\n".join(getattr(part, "dialogue", b"") for part in parts).strip()
        if text and packet.pts is not None:
            is_counted = self._codec == "mov_text"
            line: Packet = av.Packet(len(text[:65535]).to_bytes(2) * is_counted + text[:65535])
            start = self._from_origin(round(packet.pts * packet.time_base / _TICK), _TICK)
            line.pts = line.dts = self._last = max(start, self._last + 1)
            line.duration = round((packet.duration or 0) * packet.time_base / _TICK)
            line.stream, line.time_base, line.is_keyframe = self.stream, _TICK, True
            yield line
