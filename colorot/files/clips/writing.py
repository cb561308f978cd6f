"""Writing a clip with recolored frames, and with the source's timing, audio and tags."""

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
from colorot.files.clips.packets import Clock, Packet, ffmpeg_errors, is_cover, opened
from colorot.files.clips.reading import ClipInfo
from colorot.files.clips.sound import ConvertedAudio
from colorot.files.clips.subtitles import TEXT_CODECS, ConvertedSubtitles
from colorot.files.clips.tags import kept_tags
from colorot.files.clips.tracks import CopiedTrack, Track, can_copy, codec_of
from colorot.files.errors import StrPath, message, naming_file
from colorot.files.pictures.hdr.tone_map import HDR_CURVES

# Takes a frame, and returns its recolored copy in the given layout, cropped to the given size.
FrameMapper = Callable[[VideoFrame, Layout, tuple[int, int]], VideoFrame]

_MIXED_RANGE = (
    "the clip changes to or from HDR midway, so its later part has wrong colors; recolor each part"
    " by itself"
)


def write_clip(
    info: ClipInfo, path: StrPath, prepare: Callable[[], FrameMapper], force: bool, location: bool
) -> tuple[str, ...]:
    """Write the clip, and return a note for each thing that was dropped or converted.

    `prepare` may take long, so it is called only once the output has accepted all tracks.
    """
    with naming_file(path):
        container = output_container(path)
        check_replaceable(path, force)
    with _created(path, container, force) as output, opened(info.path) as (source, video):
        timeline, encoding = info.timeline, Encoding.of(info, codec_of(video), container)
        with _writing(path):
            picture = encoding.add_to(output, video)
            # FFmpeg makes the timecode's track anew, from the video's tags.
            tags = _timecode(source) | video.metadata
            picture.metadata.update(kept_tags(tags, location))
            tracks, dropped = _add_tracks(output, source, video, timeline.origin, location)
            if "reel_name" in tags and container == "mp4":
                dropped.append("the reel name is dropped; a .mov would keep it")
            _copy_tags_and_chapters(output, source, timeline.origin, location)
            output.start_encoding()
        change, decoder, origin = (
            prepare(),
            Decoder(video),
            round(timeline.origin / timeline.time_base),
        )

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
                    if HDR_CURVES.get(old.color_trc) != HDR_CURVES.get(info.curve):
                        dropped.append(_MIXED_RANGE)
                    frame = info.normalized(old)
                    new = encoding.finished(change(frame, encoding.layout, encoding.cropped))
                    new.pts, new.time_base = (old.pts or 0) - origin, timeline.time_base
                    write(encoded(new))
            elif packet.stream.index in tracks:
                write(tracks[packet.stream.index].packets(packet))
        write(encoded(None))
    converted = [note for track in tracks.values() for note in track.notes]
    notes = dict.fromkeys([*info.losses, *encoding.notes, *converted, *dropped])
    return tuple(message(path, note) for note in notes)


def _add_tracks(
    output: OutputContainer,
    source: InputContainer,
    video: VideoStream,
    origin: Fraction,
    location: bool,
) -> tuple[dict[int, Track], list[str]]:
    """The output's tracks by their source stream's index, and a note for each dropped stream."""
    tracks, dropped = {}, []
    for stream in source.streams:
        if stream is video or _is_timecode(stream):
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


def _is_timecode(stream: Stream) -> bool:
    """Some cameras also put a timecode on their track of lens data, which has many samples."""
    return stream.type == "data" and "timecode" in stream.metadata and stream.frames <= 1


def _timecode(source: InputContainer) -> dict[str, str]:
    tags = next((each.metadata for each in source.streams if _is_timecode(each)), {})
    return {key: tags[key] for key in ("timecode", "reel_name") if key in tags}


def _track_for(output: OutputContainer, stream: Stream, origin: Fraction) -> Track | None:
    if not isinstance(stream, AudioStream | SubtitleStream) or stream.codec_context is None:
        return None
    if isinstance(stream, AudioStream) and not (stream.channels and stream.sample_rate):
        return None  # a broadcast may announce sound that never comes
    if can_copy(stream, output.format.name):
        return CopiedTrack(output, stream, origin)
    if isinstance(stream, AudioStream):
        return ConvertedAudio(output, stream, origin)
    return ConvertedSubtitles(output, stream, origin) if codec_of(stream) in TEXT_CODECS else None


def _copy_tags_and_chapters(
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
    """Open the output as a draft. PyAV is given an open file, as it leaks its own on errors."""
    options = {"movflags": "+faststart+use_metadata_tags"} if container in ("mp4", "mov") else {}
    # Unbuffered and by its full name, because `faststart` opens it a second time.
    with (
        naming_file(path),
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
    """Report errors under the output's name, and not under that of the clip that is being read."""
    return ffmpeg_errors(path, "the clip could not be written ({})")
