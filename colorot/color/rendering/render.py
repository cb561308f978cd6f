"""Every pixel of a picture through a color map and the controls, a band of rows at a time."""

from functools import cache, partial
from typing import Any

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import cell_size, cell_sums
from colorot.color.pixels import weight_at
from colorot.color.rendering.lightness import Space, restore
from colorot.color.rendering.noise import fill_denoised, is_flat_art, measure_noise
from colorot.color.rendering.region_maps import RegionMaps
from colorot.color.rendering.unmixing import Unmixer
from colorot.color.tables.color_map import ANY_GRAIN, ColorMap
from colorot.color.tables.lookup import EVERY_COLOR, add_mapped
from colorot.color.tables.table import table_arrays
from colorot.native import CORES, compiled, inlined, spread, together
from colorot.native.lanes import WIDTH, item, put, white_level
from colorot.settings import Controls

BAND_PIXELS = 2**16  # a larger band no longer fits the processor's cache
NOISE_GAIN = 0.9  # the most that noise is amplified; under 1, since it shows more in color


def render(
    color_map: ColorMap,
    pixels: Pixels,
    mask: Floats32,
    controls: Controls,
    space: Space,
    result: Pixels,
    regions: RegionMaps | None = None,
) -> None:
    """Write the mapped pixels into `result`. Its alpha, and what is masked out, stay as they are.

    `regions` take the place of `color_map` if this is the picture that they were fitted to. A
    strength above 1 must already be in the tables.
    """
    height, width, _ = pixels.shape
    strength, smooth = min(float(controls.strength), 1), float(controls.smooth)
    if strength == 0:
        return
    is_art = is_flat_art(pixels)
    limits_noise = smooth > 0 and color_map.grain < ANY_GRAIN and not is_art
    keeps = float(controls.keep_lightness), float(controls.keep_color)
    cell = cell_size(pixels)
    sums = cache(partial(cell_sums, pixels, mask))
    if regions is not None and (is_art or not regions.fit_picture(pixels, sums(cell))):
        regions = None
    maps = regions.maps if regions else (color_map,)
    tables, noise = together(
        lambda: [
            (table_arrays(each.smooth), table_arrays(each.plain) if smooth < 1 else None)
            for each in maps
        ],
        lambda: (
            measure_noise(sums(max(cell, 2)), max(cell, 2), color_map.patch_suppression)
            if limits_noise
            else None
        ),
    )
    rows = min(max(BAND_PIXELS // width, 1), height)
    gain = max(NOISE_GAIN, noise.gain_to(color_map.grain)) if noise else 0.0
    unmixer = Unmixer(regions.matte, height, width) if regions else None
    needs_no_blending = strength == 1 and not mask.size and not any(keeps)

    def render_bands(part: int, parts: int) -> None:
        scratch = np.zeros(9 * rows * width + WIDTH, np.float32)
        shares = unmixer.allocate_parts(rows * width) if unmixer else EVERY_COLOR[None]
        for top in range(part * rows, height, parts * rows):
            band = slice(top, top + rows)
            before, bases, after = scratch[: 9 * len(pixels[band]) * width].reshape(3, 3, -1)
            after[:] = 0
            _read(pixels[band], before)
            if noise is not None:
                fill_denoised(noise, top, width, before, bases)
            if unmixer:
                unmixer.unmix(top, before, shares)
            for (smooth_table, plain_table), parts_of_region in zip(tables, shares, strict=True):
                if plain_table is not None:
                    add_mapped(plain_table, before, before, 0.0, 1 - smooth, parts_of_region, after)
                if smooth > 0:
                    add_mapped(smooth_table, before, bases, gain, smooth, parts_of_region, after)
            if not needs_no_blending:
                after.clip(0, 1, out=after)
            if strength < 1 or mask.size:
                after -= before
                after *= strength * mask[band].ravel() if mask.size else strength
                after += before
            if any(keeps):
                restore(space, before.T, after.T, *keeps)
            _write(pixels[band], mask[band], after, result[band])

    spread(render_bands, CORES)


@compiled
def _read(pixels: Pixels, colors: Floats32) -> None:
    scale = np.float32(1 / white_level(pixels))
    reds = colors[0]
    greens = colors[1]
    blues = colors[2]
    if pixels.shape[2] == 3:  # a constant stride makes vector code
        for k in range(len(reds)):
            reds[k] = np.float32(item(pixels, 3 * k)) * scale
            greens[k] = np.float32(item(pixels, 3 * k + 1)) * scale
            blues[k] = np.float32(item(pixels, 3 * k + 2)) * scale
        return
    for channel in range(3):
        for k in range(len(reds)):
            colors[channel, k] = np.float32(item(pixels, 4 * k + channel)) * scale


@compiled
def _write(pixels: Pixels, mask: Floats32, colors: Floats32, result: Pixels) -> None:
    height, width, channels = pixels.shape
    white = np.float32(white_level(pixels))
    half = np.float32(0.5 if white > 1 else 0)  # whole numbers are rounded
    length = height * width
    if channels == 3 and not mask.size:  # a constant stride makes vector code
        for k in range(length):
            put(result, 3 * k, _level(item(colors, k), white, half))
            put(result, 3 * k + 1, _level(item(colors, length + k), white, half))
            put(result, 3 * k + 2, _level(item(colors, 2 * length + k), white, half))
        return
    for row in range(height):
        for column in range(width):
            if weight_at(pixels, mask, row, column) > 0:
                for channel in range(3):
                    color = colors[channel, row * width + column]
                    result[row, column, channel] = _level(color, white, half)


@inlined
def _level(color: Any, white: Any, half: Any) -> Any:
    """Clip to 0..1 and scale to white. Unlike `min` and `max`, these branches vectorize."""
    color = color if color > 0 else np.float32(0)
    return (color if color < 1 else np.float32(1)) * white + half
