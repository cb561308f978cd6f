"""`Look`: a mapping of colors that can be applied to pictures, saved and loaded."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from types import MappingProxyType
from typing import Any, overload

from PIL import Image

from colorot.arrays import Pixels
from colorot.batches import Batch, Pictures
from colorot.color.tables.color_map import ColorMap
from colorot.color.transform import TableSpace, Transform
from colorot.files.errors import StrPath, message
from colorot.files.luts import read_look, sized_for, table_size, write_table, write_whole_look
from colorot.native import one_blas_thread
from colorot.ot.solution import Solution
from colorot.picture import Picture, PictureLike, profile_of, unpack
from colorot.preparing import recolor, single_table, skin_in
from colorot.report import Report
from colorot.settings import NO_PINS, ONE, ZERO, Controls, is_default

APPROXIMATION = "one table cannot tell regions apart, so this is an approximation"


@dataclass(frozen=True, eq=False)
class Look:
    """A mapping of colors that can be applied to any picture.

    Get one from `colorot.fit` or `Look.load`; the constructor is not public. A look is a value: it
    never changes, and it can be copied and pickled.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> look = colorot.fit(data.coffee(), data.rocket(), points=256)
        >>> look.match, look.solution.converged
        ('palette', True)
        >>> look.apply(data.chelsea(), strength=0.5).shape
        (300, 451, 3)
    """

    # The package reads these two directly. The underscores only keep them out of the public API.
    _transform: Transform = field(repr=False)
    _report: Report = field(default_factory=Report, repr=False)

    @property
    def solution(self) -> Solution | None:
        """The transport behind a fitted look, or None for a loaded one."""
        return self._report.solution

    @property
    def match(self) -> str | None:
        """The name of the match that was used, or None for a loaded table.

        "auto" gives "scene" or "palette" where it handed the pair to that match, and otherwise
        "grade", which is the closest to its own way.
        """
        return self._report.match

    @property
    def adjustments(self) -> Mapping[str, Any]:
        """The names and values that were set with `adjusted`, as a read-only mapping."""
        return MappingProxyType(self._transform.controls.given)

    def adjusted(
        self,
        *,
        exposure: float = ZERO,
        shadows: float = ZERO,
        highlights: float = ZERO,
        warmth: float = ZERO,
        tint: float = ZERO,
        saturation: float = ZERO,
        pins: Sequence[tuple[str, str | None]] = NO_PINS,
        strength: float = ONE,
        smooth: float = ONE,
        keep_lightness: float = ZERO,
        keep_color: float = ZERO,
        keep_skin: float | None = ZERO,
    ) -> "Look":
        """Return a new look with these settings. Those that are not given stay as they were.

        The sliders come after the match and its controls, and the pins come last. So a pin lands on
        its color at any strength.

        Args:
            exposure: In stops, from -3 to 3. Highlights roll off, and do not clip.
            shadows, highlights, warmth, tint, saturation: From -1 to 1; 0 changes nothing.
            pins: Up to 32 pairs of a color of the photo and what it becomes, or None if it is to
                stay. A color is a hex code, or any other color of CSS. Its shades follow it.
            strength, smooth, keep_lightness, keep_color, keep_skin: The controls of `apply`. They
                become its defaults for the new look. A `keep_skin` of None is the match's choice.

        Raises:
            TypeError: A value is not a number, or a pin is not a pair.
            ValueError: A value is out of range, or a color cannot be read.

        Example:
            >>> import colorot
            >>> from skimage import data
            >>> look = colorot.fit(data.coffee(), data.rocket(), points=256)
            >>> dict(look.adjusted(strength=0.5).adjusted(smooth=0).adjustments)
            {'strength': 0.5, 'smooth': 0.0}
        """
        arguments = locals()
        given = {name: arguments[name] for name in vars(Controls())}
        changes = {name: value for name, value in given.items() if not is_default(value)}
        own = replace(self._transform.controls, **changes)
        return replace(self, _transform=replace(self._transform, controls=own))

    @overload
    def apply(self, image: Picture, **controls: Any) -> Picture: ...
    @overload
    def apply(self, image: Pixels | Image.Image, **controls: Any) -> Pixels: ...
    @overload
    def apply(self, image: Pictures, **controls: Any) -> Any: ...
    @one_blas_thread()  # type: ignore[misc]
    def apply(
        self,
        image: Pictures,
        *,
        strength: float = ONE,
        smooth: float = ONE,
        keep_lightness: float = ZERO,
        keep_color: float = ZERO,
        keep_skin: float | None = None,
        mask: Pictures | None = None,
    ) -> Any:
        """Return a copy of the image in this look.

        A control that is left out has the value that `adjusted` gave it, if any.

        Args:
            image: A `Picture`, a Pillow image, or an array or tensor (H, W), (H, W, 3) or
                (H, W, 4) of uint8, uint16 or floats in 0..1. Or a list of those, or a batch
                (B, H, W, C).
            strength: From 0 (the image, bit for bit) through 1 (the look) to 1.5. It leaves the
                look's sliders and pins as they are.
            smooth: From 0 (a plain look-up) to 1 (noise and JPEG blocks are not amplified).
            keep_lightness: From 0 to 1, at which the image's L* is kept.
            keep_color: From 0 to 1, at which only the lightness changes.
            keep_skin: From 0 to 1, at which people's skin keeps its hue and saturation.
                None means 0, except that a look fitted with "auto" chooses.
            mask: White where the image changes. It is scaled to the image's size. Several images
                may have one each, in a list or as (B, H, W).

        Returns:
            A `Picture` for a `Picture`. Otherwise an array (H, W, 3), or (H, W, 4) with the
            image's alpha, of the image's dtype. A tensor, a list or a batch gives its own kind.

        Raises:
            TypeError: The image or the mask is not a picture, or a control is not a number.
            ValueError: A control is out of range, or the mask is empty or has another shape.

        Example:
            >>> import colorot
            >>> from skimage import data
            >>> look = colorot.fit(data.coffee(), data.rocket(), points=256)
            >>> bool((look.apply(data.coffee(), strength=0) == data.coffee()).all())
            True
        """
        controls = Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
        batch = Batch.of(image, mask, "image")

        def recolored(k: int) -> tuple[int, Picture | Pixels]:
            with batch.naming(k):
                return k, recolor(self._transform, controls, batch.pictures[k], batch.masks[k])

        return batch.collect(map(recolored, batch.selected()))

    @one_blas_thread()
    def bake(
        self,
        image: PictureLike,
        *,
        strength: float = ONE,
        smooth: float = ONE,
        keep_lightness: float = ZERO,
        keep_color: float = ZERO,
        keep_skin: float | None = None,
    ) -> "Look":
        """Fold the controls into one table, for saving and for other programs.

        The arguments and errors are those of `apply`.

        Returns:
            The look whose plain look-up (`smooth=0`) comes closest to what `apply` gives for
            this image and these controls.

        Example:
            >>> import colorot
            >>> from skimage import data
            >>> look = colorot.fit(data.coffee(), data.rocket(), points=256)
            >>> baked = look.bake(data.coffee(), strength=0.5)
            >>> baked.apply(data.coffee(), smooth=0).shape
            (400, 600, 3)
        """
        controls = Controls(strength, smooth, keep_lightness, keep_skin, keep_color)
        return bake_look(self.adjusted(**controls.given), image, None)

    @one_blas_thread()
    def save(self, path: StrPath, size: int | None = None, *, force: bool = False) -> None:
        """Write the look whole (`.colorot`), or as one table for other programs.

        A table is a `.cube` file, a Lightroom profile (`.xmp`) or a Hald picture (`.png`).

        Args:
            path: Its extension chooses the format.
            size: The table's nodes on each axis: 2 to 129 for `.cube` (33 by default), a square
                number from 4 to 256 for Hald (64), and 2 to 32 for a profile (32).
            force: Replace the file if it exists.

        Raises:
            ValueError: The extension or the size is not allowed, the file exists, or it cannot
                be written. No partial file is left.

        Example:
            >>> import colorot
            >>> from skimage import data
            >>> look = colorot.fit(data.coffee(), data.rocket(), points=256)
            >>> look.bake(data.coffee()).save("night.cube")
            >>> colorot.Look.load("night.cube").solution is None
            True
        """
        save_look(self, path, size, force)

    @classmethod
    def load(cls, path: StrPath) -> "Look":
        """Read a `.colorot` or `.cube` file, a Lightroom profile, or a Hald or tiled PNG.

        The format is told by the file's content. See `save` for an example.

        Raises:
            ValueError: The file is missing, damaged, or of another kind.
        """
        look = load_look(path)
        for note in look._report.notes:
            logging.getLogger("colorot").warning(note)
        return look


@one_blas_thread()
def load_look(path: StrPath, name: str | None = None) -> Look:
    """As `Look.load`, without logging. `name` stands for the path in errors and notes."""
    transform, match, notes = read_look(path, name=name)
    return Look(transform, Report(match, notes=notes, is_approximate=bool(transform.regions)))


def bake_look(look: Look, image: PictureLike, mask: PictureLike | None) -> Look:
    """As `Look.bake`. The mask says where in the image to look for skin."""
    unpack(image, mask, "image")  # refuses what is not a picture
    table = single_table(look._transform, Controls(), image, partial(skin_in, image, mask))
    profile, is_known, _ = look._transform.space
    space = TableSpace(profile_of(image) if isinstance(image, Picture) else profile, is_known)
    return Look(Transform(ColorMap.of(table), space), look._report)


def file_ready(look: Look, image: PictureLike, mask: PictureLike | None, path: StrPath) -> Look:
    """What to save under this path, so that the file gives this image's result."""
    return look if table_size(path, None) is None else bake_look(look, image, mask)


def save_look(look: Look, path: StrPath, size: int | None, force: bool, title: str = "") -> None:
    """As `Look.save`. `title` is the name that other programs show, if not that of the file."""
    transform = look._transform
    if (nodes := table_size(path, size)) is None:
        write_whole_look(transform, look.match, path, force)
        return
    # Unless the user has asked for smoothing, the table is the barycentric map itself.
    table = single_table(transform, transform.controls.over(Controls(smooth=0)), None, None)
    profile, _, keeps_outside = transform.space
    write_table(
        sized_for(table, path, nodes),
        path,
        force=force,
        profile=profile,
        keeps_outside=keeps_outside,
        title=title,
    )
    if look._report.is_approximate:
        logging.getLogger("colorot").warning(message(path, APPROXIMATION))
