"""`Look`: a mapping of colors, to apply, bake, save and load."""

import logging
import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, overload

import numpy as np
from PIL import Image

from colorot.arrays import Pixels
from colorot.checks import ArgumentError, check_number
from colorot.color.bake import bake, fit_to_result
from colorot.color.color_map import ColorMap
from colorot.color.layers import Layers
from colorot.color.lightness import LEVELS, SRGB, Space, make_space
from colorot.color.pixels import as_pixels
from colorot.color.render import render
from colorot.color.table import Table, as_table, look_up, node_colors, resample
from colorot.files.errors import StrPath, message
from colorot.files.pictures.profiles import convert_pixels, measure_profile
from colorot.files.tables import read_table, write_table
from colorot.files.tables.hald import is_table
from colorot.match.borders import find_content
from colorot.ot.solution import Solution
from colorot.picture import Picture, PictureLike, profile_of, unpack
from colorot.settings import Controls

_APPROXIMATION = "one table cannot tell regions or skin apart, so this is an approximation"
CUBE_SIZE, LARGEST_CUBE = 33, 129
HALD_SIZE, LARGEST_HALD = 64, 256


@dataclass(frozen=True, eq=False)
class Look:
    """A mapping of colors that can be applied to any picture. Get one from `fit` or `load`.

    Attributes:
        solution: The transport behind a fitted look; None for a loaded one.
    """

    _map: ColorMap = field(repr=False)
    solution: Solution | None = None
    _profile: bytes | None = field(default=None, repr=False)  # of the colors that it was fitted to
    _notes: tuple[str, ...] | None = field(default=None, repr=False)  # None for a plain table
    _layers: Layers | None = field(default=None, repr=False)
    _is_approximate: bool = field(default=False, repr=False)

    @overload
    def apply(self, image: Picture, **controls: Any) -> Picture: ...
    @overload
    def apply(self, image: Pixels | Image.Image, **controls: Any) -> Pixels: ...
    def apply(  # type: ignore[misc]
        self,
        image: PictureLike,
        *,
        strength: float = 1.0,
        smooth: float = 1.0,
        keep_lightness: float = 0.0,
        keep_skin: float = 0.0,
        mask: PictureLike | None = None,
    ) -> Picture | Pixels:
        """The image in this look, with its size, dtype and alpha. Gray comes back as RGB.

        Args:
            image: A `Picture`, which gives one back; a Pillow image; or an array (H, W),
                (H, W, 3) or (H, W, 4) of uint8, uint16 or floats in 0..1.
            strength: From 0 (the image, bit for bit) to 1.
            smooth: From 0 (a plain look-up) to 1 (noise and JPEG blocks are not stretched).
            keep_lightness: From 0 to 1 (the image's L* is kept).
            keep_skin: From 0 to 1 (people's skin keeps its hue and saturation).
            mask: White where the image changes. It is scaled to the image's size.
        """
        controls = Controls(strength, smooth, keep_lightness, keep_skin)
        result = self._render(image, mask, controls)[0]
        if isinstance(image, Picture):
            return replace(image, pixels=result)
        return result if isinstance(image, Image.Image) else result.astype(image.dtype, copy=False)

    def bake(
        self,
        image: PictureLike,
        *,
        strength: float = 1.0,
        smooth: float = 1.0,
        keep_lightness: float = 0.0,
        keep_skin: float = 0.0,
    ) -> "Look":
        """The look whose plain look-up (`smooth=0`, or another program's) is closest to `apply`."""
        return bake_look(self, image, None, Controls(strength, smooth, keep_lightness, keep_skin))

    def save(self, path: StrPath, size: int | None = None, *, force: bool = False) -> None:
        """Write a `.cube` file, or a Hald table if the name ends in `.png`.

        Args:
            size: Nodes an axis. 2 to 129 for `.cube` (33 by default); a square number from 4
                to 256 for Hald (64 by default).
            force: Replace the file if it exists.
        """
        table, size = self._map.plain, table_size(path, size)
        if _is_hald(path) or size != len(table.values) or table.shaper:
            table = resample(table, size)
        write_table(table, path, force=force)
        if is_approximation(self):
            logging.getLogger("colorot").warning(message(path, _APPROXIMATION))

    @classmethod
    def load(cls, path: StrPath) -> "Look":
        """Read a `.cube` file (3D, 1D, or both), a Hald PNG or a tiled look-up PNG."""
        return load_look(path)

    def _render(
        self, image: PictureLike, mask: PictureLike | None, controls: Controls
    ) -> tuple[Pixels, bool]:
        """The new pixels, and whether a single table could not have made them."""
        pixels, weights = unpack(image, mask, "image")
        spares_borders = self._notes is not None and mask is None
        content = find_content(pixels) if spares_borders else np.s_[:, :]
        inner = as_pixels(pixels[content])
        changes_all = (
            controls.strength > 0 and mask is None and inner.shape == (*pixels.shape[:2], 3)
        )
        result = np.empty_like(pixels) if changes_all else pixels.copy()
        color_map, space, skin = self._map_for(image), _space(image, controls), None
        if controls.keep_skin > 0 and controls.strength > 0:
            from colorot.skin import find_skin  # only this needs OpenCV

            skin = find_skin(color_map, inner, weights)
        changed = np.ascontiguousarray(result[content])
        is_layered = render(color_map, inner, weights, controls, space, changed, self._layers, skin)
        result[content] = changed
        return result, is_layered

    def _map_for(self, image: PictureLike) -> ColorMap:
        """In a Picture's own RGB space. Arrays and saved tables name no space to convert from."""
        profile, own = profile_of(image), self._map
        if not isinstance(image, Picture) or self.solution is None or profile == self._profile:
            return own
        nodes = convert_pixels(node_colors(HALD_SIZE).astype(np.float32), profile, self._profile)

        def converted(table: Table) -> Table:
            return as_table(convert_pixels(look_up(table, nodes), self._profile, profile))

        return replace(
            own, make_clean=lambda: converted(own.clean), make_plain=lambda: converted(own.plain)
        )


def load_look(path: StrPath, name: str | None = None) -> Look:
    """`name` stands for the path in refusals."""
    return Look(ColorMap.of(read_table(path, name=name)))


def holds_a_look(picture: Picture) -> bool:
    return is_table(picture.pixels)


def nbytes_of(look: Look) -> int:
    """About what it holds."""
    layers = look._layers
    if layers is None:
        return 2**20 + look._map.clean.values.nbytes
    return 2**23 + layers.weights.nbytes + 2 * len(layers.maps) * layers.maps[0].clean.values.nbytes


def table_size(path: StrPath, size: int | None) -> int:
    """The nodes an axis that a look is saved with."""
    hald = _is_hald(path)
    if size is None:
        return HALD_SIZE if hald else CUBE_SIZE
    check_number("size", size, least=2, most=LARGEST_HALD if hald else LARGEST_CUBE, whole=True)
    if hald and math.isqrt(size) ** 2 != size:
        raise ArgumentError(
            "size", f"must be a square number for a Hald PNG, such as 64, got {size}"
        )
    return size


def _is_hald(path: StrPath) -> bool:
    return Path(path).suffix.lower() == ".png"


def as_one_table(look: Look, image: Picture, controls: Controls) -> Table:
    """The look with its controls, for pictures in the RGB space of this one."""
    if look.solution is None and (controls.strength, controls.keep_lightness) == (1, 0):
        return look._map.plain
    return bake_look(look, image, None, controls)._map.plain


def notes_of(look: Look) -> tuple[str, ...]:
    """What its match left out or fell back on."""
    return look._notes or ()


def bake_look(look: Look, image: PictureLike, mask: PictureLike | None, controls: Controls) -> Look:
    """`Look.bake`, for the pixels inside a mask."""
    pixels, weights = unpack(image, mask, "image")
    table = bake(look._map_for(image), controls, _space(image, controls))
    is_approximate = is_approximation(look)
    if controls.keep_skin > 0:
        result, is_layered = look._render(image, mask, controls)
        if is_layered:
            table, is_approximate = fit_to_result(table, pixels, weights, result), True
    profile = profile_of(image) if isinstance(image, Picture) else look._profile
    return Look(ColorMap.of(table), look.solution, profile, _is_approximate=is_approximate)


def is_approximation(look: Look) -> bool:
    """Whether its one table only comes close to the picture that it was made for."""
    return look._is_approximate or look._layers is not None


def _space(image: PictureLike, controls: Controls) -> Space:
    profile = profile_of(image)
    if profile is None or controls.keep_lightness == 0:
        return SRGB
    return make_space(*measure_profile(profile, LEVELS))
