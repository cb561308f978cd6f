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
from colorot.files.clips.reading import ClipInfo
from colorot.files.pictures.samples import rescale
from colorot.following.reel import SMALL_SIDE
from colorot.picture import Picture, as_picture
from colorot.vision.borders import Box

HDR_SIZE = 65  # nodes on each axis of the table that tone-maps HDR
WHOLE: Box = np.s_[:, :]


@dataclass(frozen=True, eq=False)
class Footage:
    info: ClipInfo

    @cached_property
    def still(self) -> Picture:
        """A picture of one pixel that carries the clip's color profile and notes."""
        return as_picture(self.info.shown(np.zeros((1, 1, 3), np.float32)), str(self.info.path))

    @cached_property
    def tone_map(self) -> Table | None:
        """The table from an HDR clip's stored colors to standard range. None for other clips."""
        if not self.info.is_hdr:
            return None
        nodes = self.info.shown(node_colors(HDR_SIZE)[None]).pixels
        return as_table(rescale(nodes, np.float32)[0])

    def colors(self, frame: VideoFrame) -> Floats32:
        return frame_colors(frame, self.info.layout)

    def picture(self, colors: Pixels) -> Picture:
        """Turn stored colors into an upright picture in standard range, with square pixels."""
        if (shape := self.info.pixel_aspect) != 1:
            width, height = with_square_pixels((colors.shape[1], len(colors)), shape)
            planes = np.ascontiguousarray(rescale(colors, np.float32).transpose(2, 0, 1))
            colors = resized(planes, (height, width)).transpose(1, 2, 0)
        pixels = self.info.orientation(self.info.shown(colors).pixels)
        return replace(self.still, pixels=np.ascontiguousarray(pixels))

    def small(self, frame: VideoFrame, box: Box | None) -> Floats32:
        colors = small_colors(frame, self.info.layout, box or WHOLE, SMALL_SIDE)
        return look_up(self.tone_map, colors) if self.tone_map else colors

    def for_stored_colors(self, table: Table) -> Table:
        """Turn a table for displayed colors into one for stored colors. They differ in HDR."""
        return Table(look_up(table, self.tone_map.values)) if self.tone_map else table
