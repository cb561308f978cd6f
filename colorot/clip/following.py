"""A table for each frame: its drift is undone, and then it gets the look of its shot."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace

import cv2
import numpy as np

from colorot.arrays import Floats, Pixels, Singles
from colorot.clip.footage import Footage, thinned
from colorot.clip.shots import Shot, Stretch
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.lookup import Packed
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors
from colorot.matches.summary import Summary
from colorot.recoloring import Recoloring
from colorot.settings import Controls

Fit = Callable[[Summary], Recoloring]

UNSEEN = 5e-4  # a change of the drift, or of the place among looks, that needs no new table
_NODES = node_colors(SIZE).astype(np.float32)


class Follower:
    """Takes frames in order. Looks are fitted when first needed, and only two are held."""

    def __init__(
        self, footage: Footage, shots: list[Shot], fit: Fit, points: int, controls: Controls
    ) -> None:
        self._footage, self._shots, self._fit, self._points = footage, shots, fit, points
        # These two belong to a look. The others are relative to the frame as it was, drift and all.
        self._inner = Controls(smooth=controls.smooth, keep_skin=controls.keep_skin)
        self._outer = replace(controls, smooth=0, keep_skin=0)
        self._stretches = [(shot, stretch) for shot in shots for stretch in shot.stretches]
        self._firsts = np.cumsum([0, *(len(shot.stretches) for shot in shots)])
        self._coming = enumerate(self._fitted())
        self._looks: dict[int, Table] = {}
        self._latest: tuple[Floats, float, Packed] | None = None

    def table(self, second: float) -> Packed:
        number = bisect_right(self._shots, second, key=lambda shot: shot.start) - 1
        drift, place = self._shots[number].at(second)
        place += self._firsts[number]
        if self._latest is not None:
            old_drift, old_place, table = self._latest
            if max(abs(drift - old_drift).max(), abs(place - old_place)) < UNSEEN:
                return table
        low, share = int(place), np.float32(place % 1)
        nodes = self._nodes(low, drift)
        if share > UNSEEN:
            nodes += share * (self._nodes(low + 1, drift) - nodes)
        whole = Recoloring(ColorMap.of(as_table(nodes)))
        table = self._footage.ready(whole.one_table(self._footage.still, self._outer))
        self._latest = drift, place, table
        return table

    def _nodes(self, look: int, drift: Floats) -> Singles:
        while look not in self._looks:
            number, self._looks[number] = next(self._coming)
            self._looks.pop(number - 2, None)
        return look_up(self._looks[look], _steadied(_NODES, self._stretches[look][1], drift))

    def _fitted(self) -> Iterator[Table]:
        footage, timeline = self._footage, self._footage.facts.timeline
        seconds = np.concatenate([shot.seconds[each.samples] for shot, each in self._stretches])
        times = timeline.times[0] + np.round(seconds / float(timeline.tick))
        frames = footage.facts.frames(map(timeline.number_at, times))

        def summary(stretch: Stretch, drift: Floats) -> Summary:
            picture = footage.picture(thinned(footage.colors(next(frames))))
            pixels = _steadied(picture.pixels / np.float32(65535), stretch, drift)
            return Summary.of(replace(picture, pixels=pixels), None, self._points, "source")

        for shot, stretch in self._stretches:
            summaries = (summary(stretch, drift) for drift in shot.drifts[stretch.samples])
            look = self._fit(replace(Summary.pooled(summaries, len(stretch.samples)), notes=()))
            yield look.one_table(footage.still, self._inner)


def _steadied(colors: Pixels, stretch: Stretch, drift: Floats) -> Singles:
    matrix = (stretch.reference @ drift)[:3]
    return np.asarray(cv2.transform(colors.reshape(-1, 1, 3), matrix).clip(0, 1)).reshape(
        colors.shape
    )
