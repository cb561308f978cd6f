"""`Clip`: one summary from frames all over it, and one table for every frame."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from av import VideoFrame

from colorot.arrays import Pixels
from colorot.color.pixels import as_pixels
from colorot.color.tables.table import Table, look_up, node_colors, packed
from colorot.files.clips.frames import Layout, map_frame
from colorot.files.clips.reading import read_facts, sample_frames
from colorot.files.clips.writing import write_clip
from colorot.files.errors import StrPath, message
from colorot.matches.summary import Summary
from colorot.picture import as_picture
from colorot.recoloring import Recoloring
from colorot.seeing.borders import Box, find_content
from colorot.settings import Controls

FRAMES = 16  # fewer can miss a shot, and each costs a seek
SAMPLED_SIDE = 1000  # a frame's long side is thinned to about this
HDR_SIZE = 65  # nodes an axis of the table that also compresses HDR


class Clip:
    def __init__(self, path: StrPath) -> None:
        self._facts = facts = read_facts(path)
        blank = facts.shown(np.zeros((1, 1, 3), np.float32))
        self.notes = tuple(message(path, note) for note in blank.notes)
        self.still = as_picture(blank, str(path))  # stands for its RGB space
        self._box: Box | None = None

    def summary(self, points: int, role: str) -> Summary:
        """It also finds bars that all frames have, which `save` then leaves unchanged."""
        boxes = []

        def summaries() -> Iterator[Summary]:
            for colors in sample_frames(self._facts, FRAMES):
                if np.ptp(colors[::8, ::8]) > 0.05:  # a black frame says nothing of bars
                    boxes.append(find_content(as_pixels(colors)))
                step = max(round(max(colors.shape) / SAMPLED_SIDE), 1)
                pixels = self._facts.shown(colors[::step, ::step]).pixels
                upright = replace(self.still, pixels=np.rot90(pixels, self._facts.quarter_turns))
                yield Summary.of(upright, None, points, role)

        pooled = Summary.pooled(summaries(), FRAMES)
        self._box = _shared_box(boxes, self._facts.size)
        bars = "its bars are left out of the match" + (", and unchanged" * (role == "source"))
        return replace(pooled, notes=(message(pooled.name, bars),) if self._box else ())

    def save(
        self, path: StrPath, look: Recoloring, controls: Controls, force: bool,
        advance: Callable[[float], None],
    ) -> tuple[str, ...]:  # fmt: skip
        """Write the clip in that look. Gives a line for each thing that was dropped."""
        facts, table, done = self._facts, look.one_table(self.still, controls), count(1)
        if facts.is_hdr:
            nodes: Pixels = facts.shown(node_colors(HDR_SIZE)[None]).pixels / np.float32(65535)
            table = Table(look_up(table, nodes).reshape(*[HDR_SIZE] * 3, 3))
        ready = packed(table)

        def change(frame: VideoFrame, layout: Layout) -> VideoFrame:
            advance(min(next(done) / facts.frame_count, 1))
            return map_frame(frame, facts.layout, ready, layout, self._box)

        return write_clip(facts, path, change, force)


def _shared_box(boxes: list[Box], size: tuple[int, int]) -> Box | None:
    """A dark scene can hide its bars, so three frames in four are enough."""
    whole = 0, size[1], 0, size[0]
    edges = [(*rows.indices(size[1])[:2], *columns.indices(size[0])[:2]) for rows, columns in boxes]
    barred = np.array([each for each in edges if each != whole])
    if not boxes or len(barred) < 0.75 * len(boxes):
        return None
    (top, _, left, _), (_, bottom, _, right) = barred.min(axis=0), barred.max(axis=0)
    return np.s_[top:bottom, left:right]
