"""A look for each frame, which undoes the frame's drift and then applies the look of its shot."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import as_table, look_up
from colorot.color.transform import TableSpace, Transform
from colorot.look import Look
from colorot.matches.summary import PictureSummary, SetSummary, Summary
from colorot.picture import Picture, profile_of
from colorot.pipeline import summarize, summarize_set
from colorot.preparing import single_table
from colorot.settings import Controls
from colorot.video.footage import Footage, subsampled
from colorot.video.shots import Shot
from colorot.video.steadying import steadied, steadied_nodes
from colorot.vision.overlap import find_overlap

INVISIBLE = 1e-3  # a smaller change of the correction reuses the last look; a larger one shows
KNOWN_COLORS = 4096  # sampled from a shot to estimate clipped highlights; more only cost time


@dataclass(frozen=True, eq=False)
class Follower:
    """See `Clip.follow` for the fields."""

    footage: Footage
    fit: Callable[[Summary], Look]
    points: int
    finds_faces: bool
    target: Summary | None
    notes: tuple[str, ...]  # on the whole clip

    def looks(self, shots: list[Shot], seconds: Floats) -> Iterator[Look]:
        """The looks of the frames at these times. A shot's look is fitted when the shot begins."""
        numbers = np.searchsorted([shot.start for shot in shots], seconds, side="right") - 1
        for number, _ in groupby(numbers):
            yield from self._shot_looks(shots[number], seconds[numbers == number])

    def _shot_looks(self, shot: Shot, seconds: Floats) -> Iterator[Look]:
        summary, still = self._summary(shot), self.footage.still
        known = summary.samples[:: max(len(summary.samples) // KNOWN_COLORS, 1)].copy()
        fitted = self.fit(summary)
        # Controls that weaken the result blend toward the original frame, with its drift. A
        # strength above 1 applies to the look alone, or it would overcorrect the drift.
        own = fitted._transform.controls
        of_shot = Controls(max(own.strength, 1), own.smooth, keep_skin=own.keep_skin)
        of_frames = replace(own, strength=min(own.strength, 1), keep_skin=None)
        table = single_table(replace(fitted._transform, controls=of_shot), Controls(), still, None)
        look, undone = fitted, None
        for second in seconds:
            correction = shot.correction_at(second)
            if undone is None or abs(correction - undone).max() >= INVISIBLE:
                color_map = ColorMap.of(as_table(look_up(table, steadied_nodes(correction, known))))
                space = TableSpace(profile_of(still))
                transform = Transform(color_map, space, keeps_borders=True, controls=of_frames)
                look, undone = Look(transform, fitted._report), correction
            yield look

    def _summary(self, shot: Shot) -> Summary:
        pictures = self._steadied_frames(shot, shot.samples)
        pooled = summarize_set(pictures, len(shot.samples), "source", self.points, self.finds_faces)
        if isinstance(pooled, SetSummary) and (best := self._frame_showing_target(shot)):
            pooled = replace(pooled, members=(best, *pooled.members))
        return replace(pooled, notes=self.notes)

    def _frame_showing_target(self, shot: Shot) -> PictureSummary | None:
        """The frame that overlaps most with the target, which a moving camera may leave behind."""
        if self.target is None or not self.target.pictures:
            return None
        best, largest = None, 0.0
        for picture in self._steadied_frames(shot, shot.viewpoints):
            (frame,) = summarize(picture, "source", 1).pictures
            overlap = find_overlap(frame.small_copy, self.target.pictures[0].small_copy)
            if overlap is not None and (area := float(overlap.weights.sum())) > largest:
                best, largest = frame, area
        return best

    def _steadied_frames(self, shot: Shot, indices: Indices) -> Iterator[Picture]:
        footage, timeline = self.footage, self.footage.info.timeline
        times = timeline.times[0] + np.round(shot.seconds[indices] / float(timeline.time_base))
        frames = footage.info.frames(map(timeline.number_at, times))
        for frame, correction in zip(frames, shot.corrections[indices], strict=True):
            picture = footage.picture(subsampled(footage.colors(frame)))
            pixels = steadied(picture.pixels / np.float32(65535), correction)
            yield replace(picture, pixels=pixels)
