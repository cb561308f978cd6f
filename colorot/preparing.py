"""Making a look ready for one picture, and then recoloring that picture or baking a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.clouds.sampling import sample_colors
from colorot.color.pixels import as_pixels
from colorot.color.rendering.bake import bake
from colorot.color.rendering.lightness import SRGB
from colorot.color.rendering.render import Prepared, noise_limit, render
from colorot.color.tables.backdrop import with_backdrop
from colorot.color.tables.extrapolation import extrapolator
from colorot.color.tables.skin import Skin, skin_keeper
from colorot.color.tables.table import Table
from colorot.color.transform import Transform
from colorot.correcting import corrected, space_of
from colorot.files.luts.spaces import convert_table, is_same_space
from colorot.files.pictures.profiles import convert_pixels
from colorot.native import concurrently
from colorot.picture import Picture, PictureLike, profile_of, unpack, with_pixels
from colorot.settings import Controls
from colorot.vision.borders import find_content
from colorot.vision.faces import face_colors
from colorot.vision.fill import mask_sparing_fill
from colorot.vision.small_copy import make_small_copy

# Finds the skin of the picture that gets a look, in that picture's RGB space. It is called only if
# skin is to be kept and the look holds none of its own.
FindSkin = Callable[[], Skin]


def prepare(
    transform: Transform, asked: Controls, image: PictureLike | None, find_skin: FindSkin | None
) -> Prepared:
    """Work the image's RGB space, the controls and all that is left alone into the tables.

    Every use of a look goes through this: applying it, baking it, saving it and grading a clip.
    """
    controls, regions = asked.over(transform.controls), transform.regions
    profile, is_known, keeps_outside = transform.space
    skin, backdrop = transform.skin.colors, transform.backdrop
    maps = [transform.color_map, *(regions.maps if regions else ())]
    if controls.smooth == 1:  # the plain tables then have no part, and need not be fitted
        maps = [replace(each, plain_source=each.smooth_source) for each in maps]

    def change_tables(change: Callable[[Table], Table]) -> None:
        maps[:] = [each.changed(change) for each in maps]

    # Arrays, like .cube files, name no space.
    if isinstance(image, Picture) and is_known and not is_same_space(profile, profile_of(image)):
        spaces = profile, profile_of(image)
        change_tables(lambda table: convert_table(table, *spaces, keeps_outside))
        backdrop = None if backdrop is None else convert_pixels(backdrop, *spaces)
        skin = skin and skin._replace(
            faces=convert_pixels(skin.faces, *spaces), colors=convert_pixels(skin.colors, *spaces)
        )
    if controls.strength > 1:
        change_tables(extrapolator(maps[0].smooth, controls.strength - 1))
    share = transform.skin.kept if controls.keep_skin is None else controls.keep_skin
    if share and controls.strength:
        skin = skin or (find_skin() if find_skin else None)
        if skin and len(skin.faces):
            change_tables(skin_keeper(skin, maps[0].smooth, share))
    if backdrop is not None:
        change_tables(partial(with_backdrop, backdrop))

    lab_space, own_profile = SRGB, profile if image is None else profile_of(image)
    if controls.keep_lightness or controls.keep_color:
        lab_space = space_of(own_profile)
    if controls.corrections:
        # They come after the controls that `render` would apply, so those go into the tables first.
        tables_profile = own_profile if isinstance(image, Picture) else profile
        change_tables(lambda table: bake(Prepared(((table, table),), None, controls, lab_space)))
        change_tables(lambda table: corrected(table, controls, tables_profile))
        controls = Controls(smooth=controls.smooth)
    tables = tuple((each.smooth, each.plain) for each in (maps[1:] if regions else maps))
    return Prepared(tables, regions.matte if regions else None, controls, lab_space)


def recolor(
    transform: Transform,
    asked: Controls,
    image: PictureLike,
    mask: PictureLike | None = None,
    find_skin: FindSkin | None = None,
) -> Picture | Pixels:
    """A copy of the image in that look. See `Look.apply`."""
    pixels, weights = unpack(image, mask, "image")
    controls = asked.over(transform.controls)
    if controls.strength == 0 and not controls.corrections:
        return with_pixels(image, pixels.copy())
    content = find_content(pixels) if transform.keeps_borders and not weights.size else np.s_[:, :]
    inner = as_pixels(pixels[content])
    if transform.regions and not transform.regions.fit_picture(inner, weights):
        transform = replace(transform, regions=None)
    if transform.keeps_borders and not weights.size and inner.shape == pixels.shape:
        weights = mask_sparing_fill(pixels)
    prepared, noise = concurrently(
        partial(prepare, transform, asked, image, find_skin or partial(skin_in, image, mask)),
        partial(noise_limit, transform.color_map, inner, weights, controls.smooth),
    )
    result = np.empty_like(pixels) if inner.shape == pixels.shape else pixels.copy()
    changed = np.ascontiguousarray(result[content])
    render(prepared, inner, weights, changed, noise)
    result[content] = changed
    return with_pixels(image, result)


def single_table(
    transform: Transform, asked: Controls, image: PictureLike | None, find_skin: FindSkin | None
) -> Table:
    """One table with the controls in it, for all pictures in the RGB space of `image`."""
    return bake(prepare(replace(transform, regions=None), asked, image, find_skin))


def skin_in(image: PictureLike, mask: PictureLike | None) -> Skin:
    """The faces are sought in the whole image, since a mask may cover only a hand or an arm."""
    faces: Floats32 = face_colors(make_small_copy(*unpack(image, None, "image")))
    if not len(faces):
        return Skin(faces, faces)
    return Skin.of(faces, sample_colors(*unpack(image, mask, "image"), 1, "image")[0])
