"""The picture path for photos from files, which carry a color profile.

The command line and the page both go through here, so they give the same result.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from colorot.color.bake import bake
from colorot.color.cloud import sample_colors
from colorot.color.lightness import LEVELS, SRGB, Space, make_space
from colorot.color.match import Clouds
from colorot.color.pixels import Canvas, Pixels, make_canvas
from colorot.color.render import Controls, render
from colorot.color.table import Lattice
from colorot.files import Picture, convert_pixels, measure_profile
from colorot.look import Look


class Palette(NamedTuple):
    """All that is needed of a photo to take colors from it."""

    samples: Pixels
    profile: bytes | None

    def clouds(self, target: "Palette") -> Clouds:
        """Both clouds, in this palette's RGB space."""
        borrowed = convert_pixels(target.samples, target.profile, self.profile)
        return Clouds.of(self.samples, borrowed)


@dataclass(frozen=True, eq=False)
class Photo:
    """A picture and its mask. All work is done in the picture's own RGB space."""

    picture: Picture
    mask: Pixels | None = None
    role: str = "source"

    @cached_property
    def canvas(self) -> Canvas:
        return make_canvas(self.picture.pixels, self.mask, self.role)

    def palette(self, points: int) -> Palette:
        return Palette(sample_colors(self.canvas, points, self.role), self.picture.profile)

    def clouds(self, target: Palette) -> Clouds:
        return self.palette(len(target.samples)).clouds(target)

    def recolored(self, lattice: Lattice, controls: Controls) -> Picture:
        pixels = render(lattice, self.canvas, controls, self._space(controls))
        return replace(self.picture, pixels=pixels)

    def baked(self, lattice: Lattice, controls: Controls) -> Look:
        return Look(bake(lattice, self.canvas, controls, self._space(controls)))

    def _space(self, controls: Controls) -> Space:
        if self.picture.profile is None or controls.keep_lightness == 0:
            return SRGB
        return make_space(*measure_profile(self.picture.profile, LEVELS))
