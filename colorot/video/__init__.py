"""`Clip`: summarizing a clip for a match, and saving it with a look applied to every frame."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property

from av import VideoFrame

from colorot.arrays import Floats32, Indices
from colorot.color.tables.skin import Skin
from colorot.color.tables.table import Table
from colorot.files.clips.frames import map_frame
from colorot.files.clips.layout import Layout
from colorot.files.clips.reading import read_clip_info
from colorot.files.clips.writing import FrameMapper, write_clip
from colorot.files.errors import FileError, StrPath, message
from colorot.files.luts import look_suffix, sized_for, table_size, write_table
from colorot.files.luts.hdr import input_label
from colorot.files.pictures.hdr.tone_map import HDR_CURVES
from colorot.following.reel import BLANKS, Frame, OnProgress, subsampled
from colorot.look import Look, save_look
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.pipeline import summarize_set
from colorot.preparing import single_table
from colorot.saving import Saving
from colorot.settings import Controls
from colorot.video.footage import Footage
from colorot.video.sampling import find_bars, take_sample
from colorot.vision.borders import Box

_FIRST_PASS_SHARE = 0.1  # the share of the progress bar for the first pass, which only decodes
_BARS = "its bars are left out of the match"
_HDR_TABLE = (
    "the table takes the clip's own {} values and gives Rec. 709, so in an editor, put it on the"
    " clip before any conversion from HDR"
)


class Clip:
    """It has the interfaces of `media.Photo` and `Reel`. `name` stands for the path in messages."""

    mask = None

    def __init__(self, path: StrPath, name: str | None = None) -> None:
        self._path, self._name = path, name
        with self._naming():
            self._info = read_clip_info(path)
            self._footage = Footage(self._info)
            self.picture = self.still = self._footage.still  # one pixel, in the clip's color space
        self.notes = tuple(message(name or path, note) for note in self.picture.notes)
        self.seconds = self._info.timeline.seconds(self._info.timeline.end)
        self.count = len(self._info.timeline.times)
        self._is_sound = False  # every frame has been decoded once

    @property
    def nbytes(self) -> int:
        """Roughly how much memory it takes, for a cache with a limit."""
        return 2**20 + self._info.timeline.times.nbytes

    def frame_at(self, share: float) -> Picture:
        """The frame at that share of the clip's length, upright and with square pixels."""
        timeline = self._info.timeline
        time = timeline.times[0] + share * (timeline.end - timeline.times[0])
        with self._naming():
            (frame,) = self._info.frames([timeline.number_at(time)])
        return replace(self._footage.picture(self._footage.colors(frame)), notes=())

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        """A summary of frames from all over the clip."""
        with self._naming():
            frames, self._box, has_blanks = take_sample(self._footage)
        pictures = map(self._footage.picture, frames)
        pooled = summarize_set(pictures, len(frames), role, points, finds_faces)
        name = self._name or pooled.name
        return replace(pooled, name=name, notes=self.left_out(role, has_blanks))

    def small_frames(self, on_progress: OnProgress | None) -> Generator[tuple[float, Floats32]]:
        with self._naming(), closing(self._first_pass(on_progress)) as frames:
            for frame in frames:
                yield self._info.timeline.seconds(frame.pts), self._footage.small(frame, self._box)

    def number_at(self, second: float) -> int:
        timeline = self._info.timeline
        return timeline.number_at(timeline.times[0] + round(second / float(timeline.time_base)))

    def frames(self, numbers: Indices) -> Iterator[Frame]:
        with self._naming():
            for frame in self._info.frames(numbers):
                yield Frame(self._footage.picture(subsampled(self._footage.colors(frame))))

    def save(
        self,
        path: StrPath,
        looks: Iterator[Look],
        saving: Saving,
        on_progress: OnProgress | None = None,
    ) -> tuple[str, ...]:
        """Write the clip, with the next look on each frame, and the last one on all that remain.

        Returns a note for each thing that was dropped or converted.
        """

        def prepare() -> FrameMapper:
            look = next(looks)
            table, box = self._table(look), self._box if look._transform.keeps_borders else None
            if not self._is_sound:  # so that damage is found before any time goes into encoding
                with closing(self._first_pass(on_progress, skip_deblocking=True)) as frames:
                    for _ in frames:
                        pass
            tables = self._tables(look, table, looks)

            def change(frame: VideoFrame, layout: Layout, size: tuple[int, int]) -> VideoFrame:
                if on_progress is not None:
                    share = self._info.timeline.share(frame.pts)
                    on_progress(_FIRST_PASS_SHARE + (1 - _FIRST_PASS_SHARE) * share)
                return map_frame(frame, self._info.layout, next(tables), box, layout, size)

            return change

        with self._naming():
            return self._named(write_clip(self._info, path, prepare, saving.force, saving.location))

    def save_look(
        self, look: Look, path: StrPath, size: int | None, force: bool, title: str = ""
    ) -> tuple[str, ...]:
        """A table for video editors takes the clip's own values, which differ in HDR."""
        info, nodes = self._info, table_size(path, size)
        if nodes is None or look_suffix(path) == ".xmp" or not info.is_hdr:
            save_look(look, path, size, force, title)
            return ()
        table = sized_for(self._table(look), path, nodes)
        label, kind = input_label(info.primaries, info.curve), HDR_CURVES[info.curve]
        write_table(table, path, force=force, title=title, comment=label)
        return (message(path, _HDR_TABLE.format(kind)),)

    @cached_property
    def _box(self) -> Box | None:
        """The area inside the letterbox bars that all frames have. `summary` finds it too."""
        return find_bars(self._footage)

    def _tables(self, look: Look, table: Table, later_looks: Iterator[Look]) -> Iterator[Table]:
        while True:
            yield table
            if (following := next(later_looks, look)) is not look:
                look, table = following, self._table(following)

    def _table(self, look: Look) -> Table:
        table = single_table(look._transform, Controls(), self.picture, self._find_skin)
        return self._footage.for_stored_colors(table)

    def _find_skin(self) -> Skin:
        return self.summary(1, "source", finds_faces=True).skin

    def _first_pass(
        self, on_progress: OnProgress | None, skip_deblocking: bool = False
    ) -> Generator[VideoFrame]:
        with closing(self._info.every_frame(skip_deblocking)) as frames:
            for frame in frames:
                if on_progress is not None:
                    on_progress(_FIRST_PASS_SHARE * self._info.timeline.share(frame.pts))
                yield frame
        self._is_sound = True

    def left_out(self, role: str, has_blanks: bool) -> tuple[str, ...]:
        notes = []
        if self._box is not None:
            notes.append(f"{_BARS}, and unchanged" if role == "source" else _BARS)
        if has_blanks:
            notes.append(BLANKS)
        return tuple(message(self._name or self._info.path, note) for note in notes)

    def _named(self, lines: Iterable[str]) -> tuple[str, ...]:
        path = str(self._path)
        return tuple(line.replace(path, self._name or path) for line in lines)

    @contextmanager
    def _naming(self) -> Iterator[None]:
        try:
            yield
        except FileError as error:
            raise FileError(*self._named([str(error)])) from error
