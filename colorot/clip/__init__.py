"""`Clip`: a summary from frames all over it, and a table for every frame."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

from av import VideoFrame

from colorot.arrays import Singles
from colorot.clip.fades import Level
from colorot.clip.footage import Footage
from colorot.clip.sampling import find_bars, take_sample
from colorot.color.tables.lookup import Packed
from colorot.files.clips.frames import map_frame
from colorot.files.clips.layout import Layout
from colorot.files.clips.reading import read_facts
from colorot.files.clips.writing import Change, write_clip
from colorot.files.errors import StrPath, message
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.recoloring import Recoloring
from colorot.seeing.borders import Box
from colorot.settings import Controls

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

    def summary(self, points: int, role: str, learns_skin: bool = False) -> Summary:
        """It also finds bars that all frames have, which `save` then leaves unchanged."""
        frames, self._box, has_left_out = take_sample(self._footage)
        pooled = self._pooled(frames, points, role, learns_skin)
        return replace(pooled, notes=self._left_out(role, has_left_out))

    def save(
        self, path: StrPath, look: Recoloring, controls: Controls, force: bool, advance: Advance,
        location: bool = True,
    ) -> tuple[str, ...]:  # fmt: skip
        """Write the clip in that look. Gives a line for each thing dropped or converted."""

        def prepare() -> Change:
            table = self._table(look, controls)
            with closing(self._survey(advance, is_rough=True)) as frames:
                for _ in frames:  # so that damage is refused before any is encoded
                    pass
            return self._change(lambda _: table, advance)

        return write_clip(self._facts, path, prepare, force, location)

    def save_following(
        self, path: StrPath, fit: Callable[[Summary], Recoloring], points: int, controls: Controls,
        force: bool, advance: Advance, location: bool = True, learns_skin: bool = False,
    ) -> tuple[str, ...]:  # fmt: skip
        """As `save`, with drift undone and a look from `fit` for each shot.

        The lines begin with the notes of the summaries and of the looks, each only once.
        """
        from colorot.clip.following import Follower  # only this needs OpenCV
        from colorot.clip.shots import find_shots
        from colorot.clip.tracking import track

        footage, timeline, notes = self._footage, self._facts.timeline, dict[str, None]()

        def noted(summary: Summary) -> Recoloring:
            look = fit(summary)
            notes.update(dict.fromkeys(look.notes))
            return look

        def measured(frame: VideoFrame) -> tuple[Level, Singles]:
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
            follower = Follower(footage, find_shots(course), noted, points, controls, learns_skin)
            return self._change(lambda time: follower.table(timeline.seconds(time)), advance)

        written = write_clip(self._facts, path, prepare, force, location)
        return *notes, *written

    def _pooled(self, frames: list[Singles], points: int, role: str, learns_skin: bool) -> Summary:
        summaries = (Summary.of(self._footage.picture(each), None, points, role) for each in frames)
        return Summary.pooled(summaries, len(frames), learns_skin)

    def _table(self, look: Recoloring, controls: Controls) -> Packed:
        if controls.keep_skin and look.skin is None:  # a saved look knows none of this clip's faces
            frames = take_sample(self._footage)[0]
            skin = self._pooled(frames, 1, "source", learns_skin=True).skin
            look = replace(look.in_space_of(self.still), skin=skin)
        return self._footage.ready(look.one_table(self.still, controls))

    def _survey(self, advance: Advance, is_rough: bool = False) -> Generator[VideoFrame]:
        with closing(self._facts.every_frame(is_rough)) as frames:
            for frame in frames:
                advance(_SURVEY_SHARE * self._facts.timeline.share(frame.pts))
                yield frame

    def _change(self, table_at: Callable[[int | None], Packed], advance: Advance) -> Change:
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
