"""A look for each frame, which undoes the frame's drift and then applies the look of its shot."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby, repeat

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.color.tables.table import as_table, look_up
from colorot.color.transform import TableSpace, Transform
from colorot.files.pictures.samples import rescale
from colorot.following.fades import FrameStats
from colorot.following.reel import Frame, OnProgress, Reel, summarize_frames
from colorot.following.shots import Shot, find_shots
from colorot.following.steadying import steadied, steadied_nodes
from colorot.following.tracking import track
from colorot.look import Look
from colorot.matches.summary import Summary
from colorot.picture import profile_of
from colorot.preparing import single_table
from colorot.settings import Controls

INVISIBLE = 1e-3  # a smaller change of the correction reuses the last look; a larger one shows
KNOWN_COLORS = 4096  # sampled from a shot to estimate clipped highlights; more only cost time


@dataclass(frozen=True, eq=False)
class Follower:
    reel: Reel
    # Makes a shot's look from its summary, and from the numbers of the frames behind that.
    fit: Callable[[Summary, Indices], Look]
    points: int
    finds_faces: bool = False
    seeks_view: bool = False  # a moving shot then offers the match a frame of each of its views

    def looks(self, on_progress: OnProgress | None = None) -> Iterator[Look]:
        """A look for each frame. A shot's look is fitted when the shot begins."""
        reel = self.reel
        with closing(reel.small_frames(on_progress)) as frames:
            records = track((FrameStats.of(second, small), small) for second, small in frames)
        if not records["is_picture"].any():
            summary = reel.summary(self.points, "source")
            yield from repeat(self.fit(summary, np.array([reel.count // 2])), len(records))
            return
        shots, seconds = find_shots(records), records["second"]
        notes = reel.left_out("source", not records["is_picture"].all())
        numbers = np.searchsorted([shot.start for shot in shots], seconds, side="right") - 1
        for number, _ in groupby(numbers):
            yield from self._shot_looks(shots[number], seconds[numbers == number], notes)

    def _shot_looks(self, shot: Shot, seconds: Floats, notes: tuple[str, ...]) -> Iterator[Look]:
        summary, still = self._summary(shot, shot.samples, self.finds_faces), self.reel.still
        if self.seeks_view and len(shot.viewpoints):
            summary = summary.with_views(self._summary(shot, shot.viewpoints, False))
        known = summary.samples[:: max(len(summary.samples) // KNOWN_COLORS, 1)].copy()
        fitted = self.fit(replace(summary, notes=notes), self._numbers(shot, shot.samples))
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
                own_table = as_table(look_up(table, steadied_nodes(correction, known)))
                color_map = replace(
                    fitted._transform.color_map, smooth_source=own_table, plain_source=own_table
                )
                space = TableSpace(profile_of(still))
                transform = Transform(color_map, space, keeps_borders=True, controls=of_frames)
                look, undone = Look(transform, fitted._report), correction
            yield look

    def _summary(self, shot: Shot, indices: Indices, finds_faces: bool) -> Summary:
        frames = self.reel.frames(self._numbers(shot, indices))
        frames = map(_steadied_frame, frames, shot.corrections[indices])
        return summarize_frames(frames, len(indices), "source", self.points, finds_faces)

    def _numbers(self, shot: Shot, indices: Indices) -> Indices:
        return np.array([self.reel.number_at(second) for second in shot.seconds[indices]])


def _steadied_frame(frame: Frame, correction: Floats) -> Frame:
    pixels = rescale(frame.picture.pixels, np.float32).copy()
    pixels[..., :3] = steadied(pixels[..., :3], correction)
    return frame._replace(picture=replace(frame.picture, pixels=pixels))
