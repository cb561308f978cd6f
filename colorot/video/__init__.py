"""`Clip`: a summary from frames all over it, and a table for every frame."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

from av import VideoFrame

from colorot.arrays import Floats32, Pixels
from colorot.color.tables.table import Table
from colorot.files.clips.frames import map_frame
from colorot.files.clips.layout import Layout
from colorot.files.clips.reading import read_facts
from colorot.files.clips.writing import Change, write_clip
from colorot.files.errors import StrPath, message
from colorot.look import Look, protection_of, report_of, single_table, with_skin_of
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.pipeline import summarize_set
from colorot.settings import Controls
from colorot.video.fades import Level
from colorot.video.footage import Footage
from colorot.video.sampling import find_bars, take_sample
from colorot.vision.borders import Box

Advance = Callable[[float], None]  # is told the share that is done, and may raise to stop the work

_SURVEY_SHARE = 0.1  # of the work of saving, for the pass that only decodes
_BLANKS = "its blank frames and fades are left out of the match"
_BARS = "its bars are left out of the match"


class Clip:
    def __init__(self, path: StrPath) -> None:
        self._facts = read_facts(path)
        self._footage = Footage(self._facts)
        self.still = self._footage.still
        self.notes = tuple(message(path, note) for note in self.still.notes)
        self.seconds = self._facts.timeline.seconds(self._facts.timeline.end)
        self._box: Box | None = None

    def frame_at(self, share: float) -> Picture:
        """What is on the screen at that share of its length: upright, with square pixels."""
        timeline = self._facts.timeline
        time = timeline.times[0] + share * (timeline.end - timeline.times[0])
        (frame,) = self._facts.frames([timeline.number_at(time)])
        return self._footage.picture(self._footage.colors(frame))

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        """It also finds bars that all frames have, which `save` then leaves unchanged."""
        frames, self._box, has_left_out = take_sample(self._footage)
        pooled = self._pooled(frames, points, role, finds_faces)
        return replace(pooled, notes=self._left_out(role, has_left_out))

    def save(
        self,
        path: StrPath,
        look: Look,
        controls: Controls,
        force: bool,
        advance: Advance,
        location: bool = True,
    ) -> tuple[str, ...]:
        """Write the clip in that look. Gives a line for each thing dropped or converted."""

        def prepare() -> Change:
            table = self._table(look, controls)
            with closing(self._survey(advance, is_rough=True)) as frames:
                for _ in frames:  # so that damage is refused before any is encoded
                    pass
            return self._change(lambda _: table, advance)

        return write_clip(self._facts, path, prepare, force, location)

    def save_following(
        self,
        path: StrPath,
        fit: Callable[[Summary], Look],
        points: int,
        controls: Controls,
        force: bool,
        advance: Advance,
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

        footage, timeline, notes = self._footage, self._facts.timeline, dict[str, None]()

        def noted(summary: Summary) -> Look:
            look = fit(summary)
            notes.update(dict.fromkeys(report_of(look).notes))
            return look

        def measured(frame: VideoFrame) -> tuple[Level, Floats32]:
            small = footage.small(frame, self._box)
            return Level.of(timeline.seconds(frame.pts), small), small

        def prepare() -> Change:
            self._box = find_bars(footage)
            with closing(self._survey(advance)) as frames:
                course = track(map(measured, frames))
            if not course["is_picture"].any():
                table = self._table(noted(self.summary(points, "source")), controls)
                return self._change(lambda _: table, advance)
            notes.update(dict.fromkeys(self._left_out("source", not course["is_picture"].all())))
            fitting = Fitting(noted, points, finds_faces, target_view)
            follower = Follower(footage, find_shots(course), fitting, controls)
            return self._change(lambda time: follower.table(timeline.seconds(time)), advance)

        written = write_clip(self._facts, path, prepare, force, location)
        return *notes, *written

    def _pooled(self, frames: list[Floats32], points: int, role: str, finds_faces: bool) -> Summary:
        pictures = map(self._footage.picture, frames)
        return summarize_set(pictures, len(frames), role, points, finds_faces=finds_faces)

    def _table(self, look: Look, controls: Controls) -> Table:
        if controls.keep_skin and protection_of(look).skin is None:  # as for a saved look
            frames = take_sample(self._footage)[0]
            skin = self._pooled(frames, 1, "source", finds_faces=True).skin
            look = with_skin_of(look, self.still, skin)
        return self._footage.ready(single_table(look, self.still, controls))

    def _survey(self, advance: Advance, is_rough: bool = False) -> Generator[VideoFrame]:
        with closing(self._facts.every_frame(is_rough)) as frames:
            for frame in frames:
                advance(_SURVEY_SHARE * self._facts.timeline.share(frame.pts))
                yield frame

    def _change(self, table_at: Callable[[int | None], Table], advance: Advance) -> Change:
        def change(frame: VideoFrame, layout: Layout, size: tuple[int, int]) -> VideoFrame:
            advance(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * self._facts.timeline.share(frame.pts))
            return map_frame(
                frame, self._facts.layout, table_at(frame.pts), self._box, layout, size
            )

        return change

    def _left_out(self, role: str, has_blanks: bool) -> tuple[str, ...]:
        bars = _BARS + ", and unchanged" * (role == "source")
        notes = [bars] * (self._box is not None) + [_BLANKS] * has_blanks
        return tuple(message(self._facts.path, note) for note in notes)
