"""A clip with every frame changed, and its times, sound and tags as near to the old as can be."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from fractions import Fraction

import av
from av import VideoFrame
from av.audio.stream import AudioStream
from av.container import InputContainer, OutputContainer
from av.stream import Stream
from av.subtitles.stream import SubtitleStream
from av.video.stream import VideoStream

from colorot.files.atomic import check_replaceable, drafting
from colorot.files.clips.decoding import Decoder
from colorot.files.clips.encoding import Encoding
from colorot.files.clips.formats import output_container
from colorot.files.clips.layout import Layout
from colorot.files.clips.packets import Clock, Packet, faults_of, is_cover, opened
from colorot.files.clips.reading import Facts
from colorot.files.clips.sound import Sound
from colorot.files.clips.subtitles import TEXT_CODECS, Subtitles
from colorot.files.clips.tags import kept_tags
from colorot.files.clips.tracks import Copy, Track, can_copy, codec_of
from colorot.files.errors import StrPath, blaming, message

# Gives a frame anew, in a layout and cropped to a size.
Change = Callable[[VideoFrame, Layout, tuple[int, int]], VideoFrame]


def write_clip(
    facts: Facts, path: StrPath, prepare: Callable[[], Change], force: bool, location: bool
) -> tuple[str, ...]:
    """Gives a line for each thing that was dropped or converted.

    `prepare` may take long, so it is called only once the output has accepted all tracks.
    """
    with blaming(path):
        container = output_container(path)
        check_replaceable(path, force)
    with _created(path, container, force) as output, opened(facts.path) as (source, video):
        timeline, encoding = facts.timeline, Encoding.of(facts, codec_of(video), container)
        with _writing(path):
            picture = encoding.add_to(output, video)
            picture.metadata.update(kept_tags(video.metadata, location))
            tracks, dropped = _add_tracks(output, source, video, timeline.origin, location)
            _describe(output, source, timeline.origin, location)
            output.start_encoding()
        change, decoder, origin = prepare(), Decoder(video), round(timeline.origin / timeline.tick)

        def encoded(frame: VideoFrame | None) -> Iterator[Packet]:
            for packet in picture.encode(frame):
                packet.duration = timeline.duration_at((packet.pts or 0) + origin)
                yield packet

        def write(packets: Iterable[Packet]) -> None:
            with _writing(path):
                output.mux(list(packets))

        for packet in map(Clock(source).set, source.demux()):
            if packet.stream is video:
                for old in decoder.frames(packet):
                    frame = facts.normalized(old)
                    new = encoding.finished(change(frame, encoding.layout, encoding.cropped))
                    new.pts, new.time_base = (old.pts or 0) - origin, timeline.tick
                    write(encoded(new))
            elif packet.stream.index in tracks:
                write(tracks[packet.stream.index].packets(packet))
        write(encoded(None))
    converted = [note for track in tracks.values() for note in track.notes]
    notes = dict.fromkeys([*facts.losses, *encoding.notes, *converted, *dropped])
    return tuple(message(path, note) for note in notes)


def _add_tracks(
    output: OutputContainer,
    source: InputContainer,
    video: VideoStream,
    origin: Fraction,
    location: bool,
) -> tuple[dict[int, Track], list[str]]:
    """By the source's stream, and a line for each that is dropped."""
    tracks, dropped = {}, []
    for stream in source.streams:
        if stream is video:
            continue
        if stream.type == "subtitle" and not location:
            dropped.append("subtitles are dropped, since drones and cameras put positions in them")
        elif track := _track_for(output, stream, origin):
            track.stream.metadata.update(kept_tags(stream.metadata, location))
            track.stream.disposition = stream.disposition
            tracks[stream.index] = track
        elif is_cover(stream):
            dropped.append("the cover picture is dropped")
        elif stream.type == "audio":
            dropped.append("a track of sound that cannot be read is dropped")
        else:
            dropped.append(f"a further track ({stream.type}) is dropped")
    return tracks, dropped


def _track_for(output: OutputContainer, stream: Stream, origin: Fraction) -> Track | None:
    if not isinstance(stream, AudioStream | SubtitleStream) or stream.codec_context is None:
        return None
    if isinstance(stream, AudioStream) and not (stream.channels and stream.sample_rate):
        return None  # a broadcast may announce sound that never comes
    if can_copy(stream, output.format.name):
        return Copy(output, stream, origin)
    if isinstance(stream, AudioStream):
        return Sound(output, stream, origin)
    return Subtitles(output, stream, origin) if codec_of(stream) in TEXT_CODECS else None


def _describe(
    output: OutputContainer, source: InputContainer, origin: Fraction, location: bool
) -> None:
    output.metadata.update(kept_tags(source.metadata, location))
    chapters = source.chapters()
    for chapter in chapters:
        shift = round(origin / (chapter["time_base"] or 1))
        chapter["start"], chapter["end"] = (
            max(chapter[key] - shift, 0) for key in ("start", "end")
        )
        chapter["metadata"] = kept_tags(chapter["metadata"], location)
    output.set_chapters(chapters)


@contextmanager
def _created(path: StrPath, container: str, force: bool) -> Iterator[OutputContainer]:
    """The draft is opened here, since PyAV leaves its own open after some faults."""
    options = {"movflags": "+faststart+use_metadata_tags"} if container in ("mp4", "mov") else {}
    # Unbuffered and by its full name, because `faststart` opens it a second time.
    with (
        blaming(path),
        drafting(path, force) as draft,
        open(str(draft.absolute()), "wb", buffering=0) as file,  # noqa: PTH123
    ):
        output = av.open(file, "w", container, container_options=options)
        try:
            yield output
        except BaseException:
            file.close()  # so that no time goes into finishing it
            with suppress(OSError, ValueError, av.FFmpegError):
                output.close()
            raise
        with _writing(path):
            output.close()


def _writing(path: StrPath) -> AbstractContextManager[None]:
    """So that the output's faults are not blamed on the clip that is being read."""
    return faults_of(path, "the clip could not be written ({})")
