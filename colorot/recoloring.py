"""What a match makes, a saved table holds and a `Look` shows."""

import logging
from dataclasses import dataclass, replace
from typing import TypeAlias, overload

import numpy as np

from colorot.arrays import Pixels
from colorot.color.pixels import as_pixels
from colorot.color.rendering.bake import bake, fit_to_result
from colorot.color.rendering.lightness import LEVELS, SRGB, Space, make_space
from colorot.color.rendering.region_maps import RegionMaps
from colorot.color.rendering.render import render
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import Table, as_table, look_up, node_colors
from colorot.files.errors import StrPath, message
from colorot.files.pictures.profiles import convert_pixels, measure_profile
from colorot.files.tables import read_table, sized_for, write_table
from colorot.ot.solution import Solution
from colorot.picture import Picture, PictureLike, profile_of, unpack
from colorot.seeing.borders import find_content
from colorot.settings import Controls

Result: TypeAlias = Picture | Pixels
APPROXIMATION = "one table cannot tell regions or skin apart, so this is an approximation"
CONVERTED_SIZE = 64  # nodes an axis in another RGB space; with fewer, the gamut's edge shows


@dataclass(frozen=True, eq=False)
class Recoloring:
    color_map: ColorMap
    solution: Solution | None = None
    profile: bytes | None = None  # of the colors that it was fitted to
    match: str | None = None
    remark: str = ""  # what the match did, if its solution does not tell
    notes: tuple[str, ...] = ()  # what it left out or fell back on
    regions: RegionMaps | None = None  # which take the color map's place on their own picture
    spares_borders: bool = False
    is_approximate: bool = False  # the color map only comes close to the picture it was made for
    is_monochrome: bool = False

    @classmethod
    def load(cls, path: StrPath, name: str | None = None) -> "Recoloring":
        """`name` stands for the path in refusals."""
        return cls(ColorMap.of(read_table(path, name=name)))

    def save(self, path: StrPath, size: int | None = None, force: bool = False) -> None:
        write_table(sized_for(self.color_map.plain, path, size), path, force=force)
        if self.is_approximate:
            logging.getLogger("colorot").warning(message(path, APPROXIMATION))

    @property
    def nbytes(self) -> int:
        """About what it holds."""
        if self.regions is None:
            return 2**20 + self.color_map.clean.values.nbytes
        tables = sum(each.clean.values.nbytes for each in self.regions.maps)
        return 2**23 + self.regions.weights.nbytes + 2 * tables

    def has_skin_to_keep(self, picture: Picture) -> bool:
        """A face in color would stand out on a picture that has none."""
        from colorot.seeing.kept_skin import has_face  # only skin needs OpenCV

        return not self.is_monochrome and has_face(unpack(picture, None, "image")[0])

    @overload
    def apply(self, image: Picture, mask: PictureLike | None, controls: Controls) -> Picture: ...
    @overload
    def apply(self, image: PictureLike, mask: PictureLike | None, controls: Controls) -> Result: ...
    def apply(self, image: PictureLike, mask: PictureLike | None, controls: Controls) -> Result:
        result = self._render(image, mask, controls)[0]
        if isinstance(image, Picture):
            return replace(image, pixels=result)
        return result.astype(image.dtype, copy=False) if isinstance(image, np.ndarray) else result

    def baked(
        self, image: PictureLike, mask: PictureLike | None, controls: Controls
    ) -> "Recoloring":
        """One table with the controls in it, for the pixels inside a mask."""
        pixels, weights = unpack(image, mask, "image")
        table = bake(self._map_for(image), controls, _space(image, controls))
        is_approximate = self.is_approximate
        if controls.keep_skin > 0:
            result, is_layered = self._render(image, mask, controls)
            if is_layered:
                table, is_approximate = fit_to_result(table, pixels, weights, result), True
        profile = profile_of(image) if isinstance(image, Picture) else self.profile
        kept = ColorMap.of(table), self.solution, profile, self.match
        return Recoloring(*kept, is_approximate=is_approximate)

    def one_table(self, image: Picture, controls: Controls) -> Table:
        """With the controls, for pictures in the RGB space of this one."""
        is_as_saved = self.solution is None and controls == Controls(smooth=controls.smooth)
        return (self if is_as_saved else self.baked(image, None, controls)).color_map.plain

    def _render(
        self, image: PictureLike, mask: PictureLike | None, controls: Controls
    ) -> tuple[Pixels, bool]:
        """The new pixels, and whether a single table could not have made them."""
        pixels, weights = unpack(image, mask, "image")
        content = find_content(pixels) if self.spares_borders and mask is None else np.s_[:, :]
        inner = as_pixels(pixels[content])
        is_whole = mask is None and inner.shape == (*pixels.shape[:2], 3)
        result = np.empty_like(pixels) if is_whole and controls.strength > 0 else pixels.copy()
        color_map, space, skin = self._map_for(image), _space(image, controls), None
        if controls.keep_skin > 0 and controls.strength > 0:
            from colorot.seeing.kept_skin import find_skin

            skin = find_skin(color_map, inner, weights)
        changed = np.ascontiguousarray(result[content])
        is_layered = render(color_map, inner, weights, controls, space, changed, self.regions, skin)
        result[content] = changed
        return result, is_layered

    def _map_for(self, image: PictureLike) -> ColorMap:
        """In a Picture's own RGB space. Arrays and saved tables name no space to convert from."""
        profile, own = profile_of(image), self.color_map
        if not isinstance(image, Picture) or self.solution is None or profile == self.profile:
            return own
        nodes = convert_pixels(node_colors(CONVERTED_SIZE).astype("f4"), profile, self.profile)

        def converted(table: Table) -> Table:
            return as_table(convert_pixels(look_up(table, nodes), self.profile, profile))

        return replace(
            own, make_clean=lambda: converted(own.clean), make_plain=lambda: converted(own.plain)
        )


def _space(image: PictureLike, controls: Controls) -> Space:
    profile = profile_of(image)
    if profile is None or controls.keep_lightness == 0:
        return SRGB
    return make_space(*measure_profile(profile, LEVELS))
