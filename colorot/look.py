"""`Look`: the public face of a `Recoloring`."""

import logging
from dataclasses import dataclass, field
from typing import Any, overload

from PIL import Image

from colorot.arrays import Pixels
from colorot.files.errors import StrPath
from colorot.ot.solution import Solution
from colorot.picture import Picture, PictureLike
from colorot.recoloring import Recoloring
from colorot.settings import Controls


@dataclass(frozen=True, eq=False)
class Look:
    """A mapping of colors that can be applied to any picture. Get one from `fit` or `load`."""

    _inner: Recoloring = field(repr=False)

    @property
    def solution(self) -> Solution | None:
        """The transport behind a fitted look; None for a loaded one."""
        return self._inner.solution

    @property
    def match(self) -> str | None:
        """The name of the match that was used; None for a loaded look."""
        return self._inner.match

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
        keep_color: float = 0.0,
        keep_skin: float | None = None,
        mask: PictureLike | None = None,
    ) -> Picture | Pixels:
        """The image in this look, with its size, dtype and alpha. Gray comes back as RGB.

        Args:
            image: A `Picture`, which gives one back; a Pillow image; or an array (H, W),
                (H, W, 3) or (H, W, 4) of uint8, uint16 or floats in 0..1.
            strength: From 0 (the image, bit for bit) through 1 (the look) to 1.5.
            smooth: From 0 (a plain look-up) to 1 (noise and JPEG blocks are not stretched).
            keep_lightness: From 0 to 1 (the image's L* is kept).
            keep_color: From 0 to 1 (only the light changes).
            keep_skin: From 0 to 1 (the colors of people's skin keep their hue and saturation).
                None is 0, except that a look made by "auto" chooses.
            mask: White where the image changes. It is scaled to the image's size.
        """
        return self._inner.apply(
            image, mask, Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
        )

    def bake(
        self,
        image: PictureLike,
        *,
        strength: float = 1.0,
        smooth: float = 1.0,
        keep_lightness: float = 0.0,
        keep_color: float = 0.0,
        keep_skin: float | None = None,
    ) -> "Look":
        """The look whose plain look-up (`smooth=0`, or another program's) is closest to `apply`."""
        controls = Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
        return Look(self._inner.baked(image, None, controls))

    def save(self, path: StrPath, size: int | None = None, *, force: bool = False) -> None:
        """Write a `.cube` file, a Lightroom profile (`.xmp`) or a Hald table (`.png`).

        Args:
            size: Nodes an axis. 2 to 129 for `.cube` (33 by default); a square number from 4
                to 256 for Hald (64 by default); 2 to 32 for a profile (32 by default).
            force: Replace the file if it exists.
        """
        self._inner.save(path, size, force)

    @classmethod
    def load(cls, path: StrPath) -> "Look":
        """Read a `.cube` file (3D, 1D, or both), a Lightroom profile, or a Hald or tiled PNG."""
        look = Recoloring.load(path)
        for note in look.notes:
            logging.getLogger("colorot").warning(note)
        return cls(look)
