"""A clip's frames as the pictures that a player shows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from av import VideoFrame

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import resized
from colorot.color.tables.table import Table, as_table, look_up, node_colors
from colorot.files.clips.encoding import with_square_pixels
from colorot.files.clips.frames import frame_colors, small_colors
from colorot.files.clips.reading import Facts
from colorot.files.pictures.samples import rescale
from colorot.picture import Picture, as_picture
from colorot.vision.borders import Box

SAMPLED_SIDE = 1000  # a frame's long side is thinned to about this for a match
SMALL_SIDE = 128  # of the copies on which fades and drift are measured; less loses fine motion
HDR_SIZE = 65  # nodes an axis of the table that compresses HDR
WHOLE: Box = np.s_[:, :]


@dataclass(frozen=True, eq=False)
class Footage:
    facts: Facts

    @cached_property
    def still(self) -> Picture:
        """One pixel, which stands for the clip's RGB space."""
        return as_picture(self.facts.shown(np.zeros((1, 1, 3), np.float32)), str(self.facts.path))

    @cached_property
    def compression(self) -> Table | None:
        """From an HDR clip's stored colors to those shown."""
        if not self.facts.is_hdr:
            return None
        nodes = self.facts.shown(node_colors(HDR_SIZE)[None]).pixels
        return as_table(rescale(nodes, np.float32)[0])

    def colors(self, frame: VideoFrame) -> Floats32:
        return frame_colors(frame, self.facts.layout)

    def picture(self, colors: Pixels) -> Picture:
        """From stored colors: upright, with square pixels, and in standard range."""
        if (shape := self.facts.pixel_shape) != 1:
            width, height = with_square_pixels((colors.shape[1], len(colors)), shape)
            planes = np.ascontiguousarray(rescale(colors, np.float32).transpose(2, 0, 1))
            colors = resized(planes, (height, width)).transpose(1, 2, 0)
        pixels = self.facts.turn(self.facts.shown(colors).pixels)
        return replace(self.still, pixels=np.ascontiguousarray(pixels))

    def small(self, frame: VideoFrame, box: Box | None) -> Floats32:
        colors = small_colors(frame, self.facts.layout, box or WHOLE, SMALL_SIDE)
        return look_up(self.compression, colors) if self.compression else colors

    def ready(self, table: Table) -> Table:
        """For the stored colors, from a table for those shown."""
        return Table(look_up(table, self.compression.values)) if self.compression else table


def thinned(colors: Floats32) -> Floats32:
    step = max(round(max(colors.shape) / SAMPLED_SIDE), 1)
    return colors[::step, ::step]
