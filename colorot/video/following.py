"""A table for each frame: its drift is undone, and then it gets the look of its shot."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import Table, as_table, look_up
from colorot.look import Look, single_table
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.pipeline import summarize_set
from colorot.settings import Controls
from colorot.video.footage import Footage, thinned
from colorot.video.shots import Shot
from colorot.video.steadying import steadied, steadied_nodes

Fit = Callable[[Summary], Look]

UNSEEN = 1e-3  # a change of the drift, or of the place among looks, that needs no new table
KNOWN_COLORS = 4096  # of a look's frames, from which burnt highlights are guessed


class _Look(NamedTuple):
    table: Table
    reference: Floats
    known: Floats32

    def nodes(self, drift: Floats) -> Floats32:
        return look_up(self.table, steadied_nodes(self.reference @ drift, self.known))


class Follower:
    """Takes frames in order. Looks are fitted when first needed, and only two are held."""

    def __init__(
        self,
        footage: Footage,
        shots: list[Shot],
        fit: Fit,
        points: int,
        controls: Controls,
        finds_faces: bool,
    ) -> None:
        self._footage, self._shots, self._fit, self._points = footage, shots, fit, points
        self._finds_faces = finds_faces
        # Whatever holds a look back counts from the frame as it was, drift and all. Strength
        # beyond 1 belongs to the look alone, or it would turn the drift around.
        less, more = sorted((controls.strength, 1.0))
        self._inner = Controls(more, smooth=controls.smooth, keep_skin=controls.keep_skin)
        self._outer = replace(controls, strength=less, smooth=0, keep_skin=0)
        self._firsts = np.cumsum([0, *(len(shot.stretches) for shot in shots)])
        self._coming = enumerate(self._fitted())
        self._looks: dict[int, _Look] = {}
        self._latest: tuple[Floats, float, Table] | None = None

    def table(self, second: float) -> Table:
        number = bisect_right(self._shots, second, key=lambda shot: shot.start) - 1
        drift, place = self._shots[number].at(second)
        place += self._firsts[number]
        if self._latest is not None:
            old_drift, old_place, table = self._latest
            if max(abs(drift - old_drift).max(), abs(place - old_place)) < UNSEEN:
                return table
        low, share = int(place), np.float32(place % 1)
        nodes = self._look(low).nodes(drift)
        if share > UNSEEN:
            nodes += share * (self._look(low + 1).nodes(drift) - nodes)
        whole = Look(ColorMap.of(as_table(nodes)))
        table = self._footage.ready(single_table(whole, self._footage.still, self._outer))
        self._latest = drift, place, table
        return table

    def _look(self, wanted: int) -> _Look:
        while wanted not in self._looks:
            number, look = next(self._coming)
            self._looks[number] = look
            self._looks.pop(number - 2, None)
        return self._looks[wanted]

    def _fitted(self) -> Iterator[_Look]:
        footage, timeline = self._footage, self._footage.facts.timeline
        stretches = [(shot, stretch) for shot in self._shots for stretch in shot.stretches]
        seconds = np.concatenate([shot.seconds[each.samples] for shot, each in stretches])
        times = timeline.times[0] + np.round(seconds / float(timeline.tick))
        frames = footage.facts.frames(map(timeline.number_at, times))

        def steadied_frame(drift: Floats) -> Picture:
            picture = footage.picture(thinned(footage.colors(next(frames))))
            pixels = steadied(picture.pixels / np.float32(65535), drift)
            return replace(picture, pixels=pixels)

        for shot, (samples, reference) in stretches:
            pictures = map(steadied_frame, reference @ shot.drifts[samples])
            pooled = summarize_set(
                pictures, len(samples), "source", self._points, finds_faces=self._finds_faces
            )
            pooled = replace(pooled, notes=())
            known = pooled.samples[:: max(len(pooled.samples) // KNOWN_COLORS, 1)].copy()
            yield _Look(
                single_table(self._fit(pooled), footage.still, self._inner), reference, known
            )
