"""`Clip`: summarizing a clip for a match, and saving it with a look applied to every frame."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

from av import VideoFrame

from colorot.arrays import Floats32, Pixels
from colorot.color.tables.table import Table
from colorot.files.clips.frames import map_frame
from colorot.files.clips.layout import Layout
from colorot.files.clips.reading import read_clip_info
from colorot.files.clips.writing import FrameMapper, write_clip
from colorot.files.errors import StrPath, message
from colorot.look import Look, protection_of, report_of, single_table, with_skin_of
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.pipeline import summarize_set
from colorot.settings import Controls
from colorot.video.fades import FrameStats
from colorot.video.footage import Footage
from colorot.video.sampling import find_bars, take_sample
from colorot.vision.borders import Box

# Receives the finished share of the work, and may raise to stop it.
OnProgress = Callable[[float], None]

_FIRST_PASS_SHARE = 0.1  # the share of the progress bar for the first pass, which only decodes
_BLANKS = "its blank frames and fades are left out of the match"
_BARS = "its bars are left out of the match"


class Clip:
    def __init__(self, path: StrPath) -> None:
        self._info = read_clip_info(path)
        self._footage = Footage(self._info)
        self.still = self._footage.still
        self.notes = tuple(message(path, note) for note in self.still.notes)
        self.seconds = self._info.timeline.seconds(self._info.timeline.end)
        self._box: Box | None = None

    def frame_at(self, share: float) -> Picture:
        """The frame at that share of the clip's length, upright and with square pixels."""
        timeline = self._info.timeline
        time = timeline.times[0] + share * (timeline.end - timeline.times[0])
        (frame,) = self._info.frames([timeline.number_at(time)])
        return self._footage.picture(self._footage.colors(frame))

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        """A summary of frames from all over the clip.

        This also finds the letterbox bars that all frames have, which `save` then leaves unchanged.
        """
        frames, self._box, has_left_out = take_sample(self._footage)
        pooled = self._pooled(frames, points, role, finds_faces)
        return replace(pooled, notes=self._left_out(role, has_left_out))

    def save(
        self,
        path: StrPath,
        look: Look,
        controls: Controls,
        force: bool,
        on_progress: OnProgress,
        location: bool = True,
    ) -> tuple[str, ...]:
        """Write the clip in that look. Returns a note for each thing dropped or converted."""

        def prepare() -> FrameMapper:
            table = self._table(look, controls)
            with closing(self._first_pass(on_progress, skip_deblocking=True)) as frames:
                for _ in frames:  # decode everything first, so that damage is found before encoding
                    pass
            return self._change(lambda _: table, on_progress)

        return write_clip(self._info, path, prepare, force, location)

    def save_following(
        self,
        path: StrPath,
        fit: Callable[[Summary], Look],
        points: int,
        controls: Controls,
        force: bool,
        on_progress: OnProgress,
        location: bool = True,
        finds_faces: bool = False,
        target_view: Pixels | None = None,
    ) -> tuple[str, ...]:
        """As `save`, with drift undone and a look from `fit` for each shot.

        With `target_view`, a moving shot is matched on the frame that overlaps most with it.
        The returned lines begin with the notes of the summaries and of the looks, each only once.
        """
        from colorot.video.following import Fitting, Follower  # slow to import, and seldom needed
        from colorot.video.shots import find_shots
        from colorot.video.tracking import track

        footage, timeline, notes = self._footage, self._info.timeline, dict[str, None]()

        def fit_and_note(summary: Summary) -> Look:
            look = fit(summary)
            notes.update(dict.fromkeys(report_of(look).notes))
            return look

        def measured(frame: VideoFrame) -> tuple[FrameStats, Floats32]:
            small = footage.small(frame, self._box)
            return FrameStats.of(timeline.seconds(frame.pts), small), small

        def prepare() -> FrameMapper:
            self._box = find_bars(footage)
            with closing(self._first_pass(on_progress)) as frames:
                records = track(map(measured, frames))
            if not records["is_picture"].any():
                table = self._table(fit_and_note(self.summary(points, "source")), controls)
                return self._change(lambda _: table, on_progress)
            notes.update(dict.fromkeys(self._left_out("source", not records["is_picture"].all())))
            fitting = Fitting(fit_and_note, points, finds_faces, target_view)
            follower = Follower(footage, find_shots(records), fitting, controls)
            return self._change(lambda time: follower.table(timeline.seconds(time)), on_progress)

        written = write_clip(self._info, path, prepare, force, location)
        return *notes, *written

    def _pooled(self, frames: list[Floats32], points: int, role: str, finds_faces: bool) -> Summary:
        pictures = map(self._footage.picture, frames)
        return summarize_set(pictures, len(frames), role, points, finds_faces=finds_faces)

    def _table(self, look: Look, controls: Controls) -> Table:
        # A loaded look knows no skin colors.
        if controls.keep_skin and protection_of(look).skin is None:
            frames = take_sample(self._footage)[0]
            skin = self._pooled(frames, 1, "source", finds_faces=True).skin
            look = with_skin_of(look, self.still, skin)
        return self._footage.for_stored_colors(single_table(look, self.still, controls))

    def _first_pass(
        self, on_progress: OnProgress, skip_deblocking: bool = False
    ) -> Generator[VideoFrame]:
        with closing(self._info.every_frame(skip_deblocking)) as frames:
            for frame in frames:
                on_progress(_FIRST_PASS_SHARE * self._info.timeline.share(frame.pts))
                yield frame

    def _change(
        self, table_at: Callable[[int | None], Table], on_progress: OnProgress
    ) -> FrameMapper:
        def change(frame: VideoFrame, layout: Layout, size: tuple[int, int]) -> VideoFrame:
            on_progress(
                _FIRST_PASS_SHARE + (1 - _FIRST_PASS_SHARE) * self._info.timeline.share(frame.pts)
            )
            return map_frame(frame, self._info.layout, table_at(frame.pts), self._box, layout, size)

        return change

    def _left_out(self, role: str, has_blanks: bool) -> tuple[str, ...]:
        bars = _BARS + ", and unchanged" * (role == "source")
        notes = [bars] * (self._box is not None) + [_BLANKS] * has_blanks
        return tuple(message(self._info.path, note) for note in notes)
