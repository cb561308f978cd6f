"""A clip's facts, and some of its frames."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import av
import numpy as np
from av import VideoFrame
from av.container import InputContainer
from av.video.stream import VideoStream

from colorot.arrays import Pixels, Singles
from colorot.files.clips.formats import container_of
from colorot.files.clips.frames import Layout, frame_colors
from colorot.files.errors import StrPath, UnusableError, blaming
from colorot.files.pictures.color_tags import HDR_CURVES, apply_code_points
from colorot.files.pictures.decoded import MAX_PIXELS, Decoded, check_size
from colorot.files.pictures.profiles import convert_pixels
from colorot.files.pictures.samples import rescale

DAMAGED = "the clip is cut short or damaged"
# Before PyAV 19, a tag that is not UTF-8 would make the clip unreadable.
_TOLERANT: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__ < "19" else {}
_SLACK_SECONDS = 1.0  # by which a header's duration may exceed the packets'


@dataclass(frozen=True)
class Facts:
    path: Path
    size: tuple[int, int]
    layout: Layout
    primaries: int
    curve: int
    display_matrix: list[int] | None
    quarter_turns: int  # counterclockwise, to stand upright
    frame_count: int
    keyframes: tuple[int, ...]  # their numbers among the packets
    has_alpha: bool
    is_interlaced: bool

    @property
    def is_hdr(self) -> bool:
        return self.curve in HDR_CURVES

    def shown(self, colors: Singles | Pixels) -> Decoded:
        """Stored colors (H, W, 3) as a still with the clip's tags would be read.

        HDR also goes to sRGB's primaries, since few players take wide ones without HDR.
        """
        decoded = Decoded(rescale(colors, np.uint16))
        apply_code_points(decoded, self.primaries, self.curve)
        if self.is_hdr:
            decoded.pixels = convert_pixels(decoded.pixels, decoded.profile, None)
            decoded.profile = None
        return decoded


@contextmanager
def opened(path: StrPath) -> Iterator[tuple[InputContainer, VideoStream]]:
    with reading(path), Path(path).open("rb") as file:
        container = av.open(file, "r", container_of(path), **_TOLERANT)
        with container:
            videos = [
                each
                for each in container.streams.video
                if "attached_pic" not in str(each.disposition)
            ]
            if not videos:
                raise UnusableError("the file holds no video")
            if videos[0].codec_context is None:
                raise UnusableError("the clip's codec is not supported")
            videos[0].codec_context.thread_type = "AUTO"
            videos[0].codec_context.options = {"err_detect": "explode"}
            yield container, videos[0]


@contextmanager
def reading(path: StrPath) -> Iterator[None]:
    with blaming(path):
        try:
            yield
        except av.FFmpegError as error:
            raise UnusableError(DAMAGED) from error


def decode(stream: VideoStream, packet: "av.Packet[Any]") -> list[VideoFrame]:
    frames = stream.decode(packet)
    if any(frame.is_corrupt for frame in frames):
        raise UnusableError(DAMAGED)
    return frames


def read_facts(path: StrPath) -> Facts:
    """Goes through every packet, so that a clip that is cut short is refused before any work."""
    keyframes, count, end, first = [], 0, 0.0, None
    with opened(path) as (container, stream):
        check_size(stream.codec_context.width, stream.codec_context.height, MAX_PIXELS)
        for packet in container.demux():
            if packet.is_corrupt:
                raise UnusableError(DAMAGED)
            if packet.pts is not None:
                end = max(end, float((packet.pts + (packet.duration or 0)) * packet.time_base))
            if packet.stream is stream:
                first = first or next(iter(decode(stream, packet)), None)
                keyframes += [count] * (packet.is_keyframe or count == 0)
                count += packet.size > 0
        kind = container.format.name
        # An edit list may hide packets of an MP4, but then the packets still fill its duration.
        is_short = end < (container.duration or 0) / av.time_base - _SLACK_SECONDS
        if first is None or (is_short and ("mov" in kind or "matroska" in kind)):
            raise UnusableError(DAMAGED)
        if "mov" in kind and count < min(stream.frames, len(stream.index_entries)):
            raise UnusableError(DAMAGED)
        matrix = first.side_data.get("DISPLAYMATRIX")
        return Facts(
            Path(path),
            (first.width, first.height),
            Layout.of(first),
            first.color_primaries,
            first.color_trc,
            matrix and np.frombuffer(bytes(matrix), np.int32).tolist(),
            round(first.rotation / 90) % 4,
            count,
            tuple(keyframes),
            any(part.is_alpha for part in first.format.components),
            first.interlaced_frame,
        )


def sample_frames(facts: Facts, count: int) -> Iterator[Singles]:
    """About `count` frames from all over the clip. Only what leads up to them is decoded."""
    stride = facts.frame_count / count
    places = np.unique(((np.arange(count) + 0.5) * stride).astype(int))
    with opened(facts.path) as (container, stream):
        packets = enumerate(container.demux(stream))
        for start, end in pairwise([*facts.keyframes, facts.frame_count]):
            steps = places[(start <= places) & (places < end)] - start
            wanted = {int(step) if step > stride / 2 else 0 for step in steps}
            if not wanted:
                continue
            for number, frame in enumerate(_run(stream, packets, start, start + max(wanted))):
                if number in wanted:
                    yield frame_colors(facts.layout.adopt(frame, facts.size), facts.layout)


def _run(
    stream: VideoStream, packets: Iterator[tuple[int, "av.Packet[Any]"]], first: int, last: int
) -> Iterator[VideoFrame]:
    for number, packet in packets:
        if number >= first:
            yield from stream.decode(packet)
        if number >= last:
            break
    yield from stream.decode(None)
    stream.codec_context.flush_buffers()
