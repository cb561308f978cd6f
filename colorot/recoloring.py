"""What a match makes, a saved table holds and a `Look` shows."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias, overload

import numpy as np

from colorot.arrays import Pixels, Singles
from colorot.color.clouds.sampling import sample_colors
from colorot.color.pixels import as_pixels
from colorot.color.rendering.bake import bake
from colorot.color.rendering.lightness import LEVELS, SRGB, Space, make_space
from colorot.color.rendering.region_maps import RegionMaps
from colorot.color.rendering.render import render
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.overdrive import overdriver
from colorot.color.tables.pinning import pinned
from colorot.color.tables.skin import Skin, skin_keeper
from colorot.color.tables.table import Table
from colorot.files.errors import StrPath, message
from colorot.files.pictures.profiles import convert_pixels, measure_profile
from colorot.files.tables import read_look, sized_for, write_table
from colorot.files.tables.spaces import convert_table, is_same_space
from colorot.ot.solution import Solution
from colorot.ot.wording import summarize
from colorot.picture import Picture, PictureLike, profile_of, unpack, with_pixels
from colorot.seeing.borders import find_content
from colorot.settings import Controls

Result: TypeAlias = Picture | Pixels
APPROXIMATION = "one table cannot tell regions apart, so this is an approximation"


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
    suits_skin: bool = True  # a face in color would stand out on a picture that has none
    skin: Skin | None = None  # if it was learned with the match, and is not each picture's own
    keep_skin: float = 0.0  # for controls that leave it open
    backdrop: Singles | None = None  # a color that stays as it is
    names_space: bool = True  # a .cube or a Hald table does not, and is applied as it is
    keeps_outside: bool = False  # what lies outside the profile's gamut is added back afterward

    @classmethod
    def load(cls, path: StrPath, name: str | None = None) -> "Recoloring":
        """`name` stands for the path in refusals."""
        saved = read_look(path, name=name)
        return cls(
            ColorMap.of(saved.table), profile=saved.profile, notes=saved.notes,
            names_space=saved.names_space, keeps_outside=saved.keeps_outside,
        )  # fmt: skip

    def save(self, path: StrPath, size: int | None = None, force: bool = False) -> None:
        ready = self._keeping(self.skin, self.keep_skin)
        table, outside = sized_for(ready.color_map.plain, path, size), self.keeps_outside
        write_table(table, path, force=force, profile=self.profile, keeps_outside=outside)
        if self.is_approximate:
            logging.getLogger("colorot").warning(message(path, APPROXIMATION))

    @property
    def nbytes(self) -> int:
        """About what it holds."""
        if self.regions is None:
            return 2**20 + self.color_map.clean.values.nbytes
        tables = sum(each.clean.values.nbytes for each in self.regions.maps)
        return 2**23 + sum(each.nbytes for each in self.regions.matte) + 2 * tables

    def outcome(self, asked: str | None, controls: Controls) -> str:
        """What was chosen for the user, and how the solve went."""
        chosen = [f"{self.match} match"] * (self.match != asked)
        chosen += ["skin kept"] * (controls.keep_skin is None and self.keep_skin > 0)
        return ", ".join([*chosen, summarize(self.solution)])

    def fitting_skin(self, faces: Singles) -> float:
        """The `keep_skin` for someone who wants people to look right."""
        if self.keep_skin or not self.suits_skin:
            return self.keep_skin
        return float(len(faces) > 0)

    def changed(self, change: Callable[[Table], Table]) -> "Recoloring":
        """With each of its tables changed."""
        regions = self.regions and self.regions._replace(
            maps=tuple(each.changed(change) for each in self.regions.maps)
        )
        return replace(self, color_map=self.color_map.changed(change), regions=regions)

    @overload
    def apply(self, image: Picture, mask: PictureLike | None, controls: Controls) -> Picture: ...
    @overload
    def apply(self, image: PictureLike, mask: PictureLike | None, controls: Controls) -> Result: ...
    def apply(self, image: PictureLike, mask: PictureLike | None, controls: Controls) -> Result:
        pixels, weights = unpack(image, mask, "image")
        content = find_content(pixels) if self.spares_borders and not weights.size else np.s_[:, :]
        inner = as_pixels(pixels[content])
        is_whole = not weights.size and inner.shape == (*pixels.shape[:2], 3)
        result = np.empty_like(pixels) if is_whole and controls.strength > 0 else pixels.copy()
        ready, space = self._ready_for(image, mask, controls), _space(image, controls)
        changed = np.ascontiguousarray(result[content])
        render(ready.color_map, inner, weights, controls, space, changed, ready.regions)
        result[content] = changed
        return with_pixels(image, result)

    def baked(
        self, image: PictureLike, mask: PictureLike | None, controls: Controls
    ) -> "Recoloring":
        """One table with the controls in it."""
        unpack(image, mask, "image")  # which refuses what is no picture
        ready = self._ready_for(image, mask, controls)
        table = bake(ready.color_map, controls, _space(image, controls))
        profile = profile_of(image) if isinstance(image, Picture) else self.profile
        kept = ColorMap.of(table), self.solution, profile, self.match
        return Recoloring(*kept, is_approximate=self.is_approximate, names_space=self.names_space)

    def one_table(self, image: Picture, controls: Controls) -> Table:
        """With the controls, for pictures in the RGB space of this one."""
        keeps = controls.keep_lightness, controls.keep_color, controls.keep_skin
        is_as_saved = self.solution is None and controls.strength == 1 and not any(keeps)
        ready = self.in_space_of(image) if is_as_saved else self.baked(image, None, controls)
        return ready.color_map.plain

    def _ready_for(
        self, image: PictureLike, mask: PictureLike | None, controls: Controls
    ) -> "Recoloring":
        """With the image's RGB space, a strength above 1, skin and backdrop in its tables."""
        ready = self.in_space_of(image)
        if controls.strength > 1:
            ready = ready.changed(overdriver(ready.color_map.clean, controls.strength - 1))
        share = self.keep_skin if controls.keep_skin is None else controls.keep_skin
        is_needed = share > 0 and controls.strength > 0
        return ready._keeping(ready._skin_for(image, mask) if is_needed else None, share)

    def _keeping(self, skin: Skin | None, share: float) -> "Recoloring":
        ready = self
        if skin and share and len(skin.faces):
            ready = ready.changed(skin_keeper(skin, self.color_map.clean, share))
        return ready if self.backdrop is None else ready.changed(partial(pinned, self.backdrop))

    def _skin_for(self, image: PictureLike, mask: PictureLike | None) -> Skin:
        if self.skin is not None:
            return self.skin
        from colorot.seeing.skin import face_colors  # only this needs OpenCV

        pixels, weights = unpack(image, mask, "image")
        if not len(faces := face_colors(pixels, weights)):
            return Skin(faces, faces)
        return Skin.of(faces, sample_colors(pixels, weights, 1, "image")[0])

    def in_space_of(self, image: PictureLike) -> "Recoloring":
        """Arrays and plain tables name no space to convert from."""
        own, other = self.profile, profile_of(image)
        if not isinstance(image, Picture) or not self.names_space or is_same_space(own, other):
            return self
        ready = self.changed(lambda table: convert_table(table, own, other, self.keeps_outside))
        converted = partial(convert_pixels, from_profile=own, to_profile=other)
        skin = self.skin
        skin = skin and skin._replace(faces=converted(skin.faces), colors=converted(skin.colors))
        backdrop = None if self.backdrop is None else converted(self.backdrop)
        return replace(ready, profile=other, skin=skin, backdrop=backdrop)


def _space(image: PictureLike, controls: Controls) -> Space:
    profile = profile_of(image)
    if profile is None or controls.keep_lightness == controls.keep_color == 0:
        return SRGB
    return make_space(*measure_profile(profile, LEVELS))
