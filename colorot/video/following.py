"""A table for each frame, which undoes the frame's drift and then applies the look of its shot."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import Table, as_table, look_up
from colorot.look import Look, single_table
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.pipeline import summarize, summarize_set
from colorot.settings import Controls
from colorot.video.footage import Footage, subsampled
from colorot.video.shots import Shot
from colorot.video.steadying import steadied, steadied_nodes
from colorot.vision.overlap import find_overlap

INVISIBLE = 1e-3  # a smaller change of the correction reuses the last table; a larger one shows
KNOWN_COLORS = 4096  # sampled from a shot to estimate clipped highlights; more only cost time


class Fitting(NamedTuple):
    """How the look of a shot is fitted."""

    fit: Callable[[Summary], Look]
    points: int
    finds_faces: bool = False
    # The target's view, if the match looks for a view that both sides share.
    target_view: Pixels | None = None


class _ShotLook(NamedTuple):
    shot: Shot
    table: Table  # for frames whose drift has been undone
    known_colors: Floats32  # (n, 3), sampled from those frames


class Follower:
    """Gives the tables for a clip's frames in order. It fits a shot's look when the shot begins."""

    def __init__(
        self, footage: Footage, shots: list[Shot], fitting: Fitting, controls: Controls
    ) -> None:
        self._footage, self._shots, self._fitting = footage, shots, fitting
        # Controls that weaken the result blend toward the original frame, with its drift. A
        # strength above 1 applies to the look alone, or it would overcorrect the drift.
        less, more = sorted((controls.strength, 1.0))
        self._look_controls = Controls(more, smooth=controls.smooth, keep_skin=controls.keep_skin)
        self._frame_controls = replace(controls, strength=less, smooth=0, keep_skin=0)
        self._look: _ShotLook | None = None
        self._latest: tuple[Floats, Table] | None = None

    def table(self, second: float) -> Table:
        shot = self._shots[bisect_right(self._shots, second, key=lambda each: each.start) - 1]
        if self._look is None or self._look.shot is not shot:
            self._look, self._latest = self._fitted(shot), None
        correction = shot.correction_at(second)
        if self._latest is None or abs(correction - self._latest[0]).max() >= INVISIBLE:
            nodes = look_up(self._look.table, steadied_nodes(correction, self._look.known_colors))
            look = Look(ColorMap.of(as_table(nodes)))
            table = single_table(look, self._footage.still, self._frame_controls)
            self._latest = correction, self._footage.for_stored_colors(table)
        return self._latest[1]

    def _fitted(self, shot: Shot) -> _ShotLook:
        fit, points, finds_faces, target_view = self._fitting
        pictures = self._steadied_frames(shot, shot.samples)
        pooled = summarize_set(
            pictures, len(shot.samples), "source", points, finds_faces=finds_faces
        )
        view = None if target_view is None else self._view_shared_with(target_view, shot)
        pooled = replace(pooled, notes=(), view=pooled.view if view is None else view)
        known = pooled.samples[:: max(len(pooled.samples) // KNOWN_COLORS, 1)].copy()
        table = single_table(fit(pooled), self._footage.still, self._look_controls)
        return _ShotLook(shot, table, known)

    def _view_shared_with(self, target_view: Pixels, shot: Shot) -> Pixels | None:
        """The view of the shot that overlaps most with the target, or None if none does.

        A pooled summary shows only its middle frame, in which a moving camera may have left the
        target's subject behind.
        """
        best, largest = None, 0.0
        for picture in self._steadied_frames(shot, shot.viewpoints):
            view = summarize(picture, "source", 1).view
            overlap = find_overlap(view, target_view)
            if overlap is not None and (area := float(overlap.weights.sum())) > largest:
                best, largest = view, area
        return best

    def _steadied_frames(self, shot: Shot, indices: Indices) -> Iterator[Picture]:
        footage, timeline = self._footage, self._footage.info.timeline
        times = timeline.times[0] + np.round(shot.seconds[indices] / float(timeline.time_base))
        frames = footage.info.frames(map(timeline.number_at, times))
        for frame, correction in zip(frames, shot.corrections[indices], strict=True):
            picture = footage.picture(subsampled(footage.colors(frame)))
            pixels = steadied(picture.pixels / np.float32(65535), correction)
            yield replace(picture, pixels=pixels)
