"""A clip with every frame changed, and its times, sound and tags as they were."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import av
from av import VideoFrame
from av.container import InputContainer, OutputContainer
from av.video.stream import VideoStream

from colorot.files.atomic import check_replaceable, drafting
from colorot.files.clips.formats import output_container
from colorot.files.clips.frames import BT709, Layout
from colorot.files.clips.reading import Facts, decode, opened
from colorot.files.errors import StrPath, UnusableError, blaming, message

ENCODERS: dict[str, dict[str, str]] = {
    "libx264": {"crf": "17", "preset": "fast"},
    "libx265": {"crf": "18", "preset": "fast", "x265-params": "log-level=none"},
    "libvpx-vp9": {"crf": "22", "b": "0", "cpu-used": "4", "row-mt": "1"},
    "prores_ks": {"profile": "auto"},
}


def write_clip(
    facts: Facts, path: StrPath, change: Callable[[VideoFrame, Layout], VideoFrame], force: bool
) -> tuple[str, ...]:
    """`change` gives each frame anew, in a layout. Gives a line for each thing that was dropped."""
    with blaming(path):
        kind = output_container(path)
        check_replaceable(path, force)
    with blaming(path), drafting(path, force) as draft, opened(facts.path) as (source, video):
        options = {"movflags": "+faststart+use_metadata_tags"} if kind in ("mp4", "mov") else {}
        with _writing(path):
            output = av.open(f"file:{draft}", "w", kind, container_options=options)
        try:
            with _writing(path):
                encoder, layout = _add_video(output, video, facts)
                copies, notes = _add_copies(output, source, video)
                output.start_encoding()
            durations: dict[int | None, int] = {}

            def encode(frame: VideoFrame | None) -> None:
                with _writing(path):
                    for packet in encoder.encode(frame):
                        packet.duration = durations.pop(packet.pts, packet.duration)
                        output.mux(packet)

            for item in _in_order(source, video, copies):
                if isinstance(item, VideoFrame):
                    frame = change(facts.layout.adopt(item, facts.size), layout)
                    frame.pts, frame.time_base = item.pts, video.time_base
                    durations[item.pts] = item.duration
                    encode(frame)
                else:
                    item.stream = copies[item.stream.index]
                    with _writing(path):
                        output.mux(item)
            encode(None)
        finally:
            with _writing(path):
                output.close()
    notes += ["transparency (alpha) is dropped"] * facts.has_alpha
    notes += ["interlaced frames are written as whole frames"] * facts.is_interlaced
    notes += [f"the depth is reduced to {layout.bits} bits"] * (layout.bits < facts.layout.bits)
    return tuple(message(path, note) for note in dict.fromkeys(notes))


def _in_order(source: InputContainer, video: VideoStream, copies: dict[int, Any]) -> Iterator[Any]:
    """Decoded frames, each later than the last, and the packets that are copied."""
    last, step = None, 1
    for packet in source.demux():
        if packet.stream is video:
            for frame in decode(video, packet):
                if frame.pts is None or (last is not None and frame.pts <= last):  # as in AVI
                    frame.pts = 0 if last is None else last + step
                last, step = frame.pts, frame.duration or 1
                yield frame
        elif packet.size and packet.stream.index in copies:
            yield packet


def _add_video(
    output: OutputContainer, video: VideoStream, facts: Facts
) -> tuple[VideoStream, Layout]:
    layout, kind, codec = facts.layout, output.format.name, video.codec_context.name
    name = "libx265" if codec == "hevc" or layout.bits > 8 else "libx264"
    if kind == "webm":
        name = "libvpx-vp9"
    elif codec == "prores" and kind != "mp4":
        name, layout = "prores_ks", layout._replace(bits=10)
    elif facts.size[0] % 2 or facts.size[1] % 2:  # x264 and x265 take no half blocks of chroma
        layout = layout._replace(chroma="444")
    layout = layout._replace(matrix=BT709) if facts.is_hdr else layout
    rate = video.guessed_rate or video.average_rate or 30
    encoder = output.add_stream(name, rate, dict(ENCODERS[name]))
    assert isinstance(encoder, VideoStream) and video.time_base
    context = encoder.codec_context
    (context.width, context.height), context.pix_fmt = facts.size, layout.format
    context.time_base = encoder.time_base = video.time_base
    context.colorspace, context.color_range = layout.matrix, layout.range
    context.color_primaries = BT709 if facts.is_hdr else facts.primaries
    context.color_trc, context.thread_type = BT709 if facts.is_hdr else facts.curve, "AUTO"
    if video.sample_aspect_ratio:
        context.sample_aspect_ratio = video.sample_aspect_ratio
    if name == "libx265" and kind != "matroska":
        context.codec_tag = "hvc1"  # Apple's players take no other
    encoder.set_display_matrix(facts.display_matrix)
    encoder.metadata.update(_descriptive(video.metadata))
    return encoder, layout


def _add_copies(
    output: OutputContainer, source: InputContainer, video: VideoStream
) -> tuple[dict[int, Any], list[str]]:
    copies, notes = {}, []
    output.metadata.update(_descriptive(source.metadata))
    output.set_chapters(source.chapters())
    for stream in source.streams:
        if stream is video:
            continue
        codec = stream.codec_context.codec.canonical_name if stream.codec_context else "unknown"
        if stream.type in ("audio", "subtitle") and codec != "unknown":
            with suppress(ValueError):  # the container cannot hold it
                copy = copies[stream.index] = output.add_stream_from_template(stream, opaque=True)
                copy.metadata.update(_descriptive(stream.metadata))
                copy.disposition = stream.disposition
                continue
            if stream.type == "audio":
                raise UnusableError(f"this format cannot hold the clip's sound ({codec}); use .mkv")
        notes.append(f"a further track ({stream.type}) is dropped")
    return copies, notes


def _descriptive(metadata: dict[str, str]) -> dict[str, str]:
    technical = ("major_brand", "minor_version", "compatible_brands", "encoder", "duration")
    return {key: value for key, value in metadata.items() if key.lower() not in technical}


@contextmanager
def _writing(path: StrPath) -> Iterator[None]:
    """So that the output's faults are not blamed on the clip that is being read."""
    with blaming(path):
        try:
            yield
        except av.FFmpegError as error:
            raise UnusableError(f"the clip could not be written ({error.strerror})") from error
