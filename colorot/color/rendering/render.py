"""Every pixel of a picture through a color map and the controls, a band of rows at a time."""

from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.color.cells import cell_size, cell_sums
from colorot.color.pixels import row_weights
from colorot.color.rendering.lightness import Space, restore
from colorot.color.rendering.noise import Noise, fill_denoised, is_flat_art, measure_noise
from colorot.color.rendering.unmixing import Matte, Unmixer
from colorot.color.tables.color_map import ANY_GRAIN, ColorMap
from colorot.color.tables.lookup import EVERY_COLOR, add_mapped
from colorot.color.tables.table import Table, table_arrays
from colorot.native import CORES, compiled, inlined, run_in_parallel
from colorot.native.lanes import WIDTH, item, put, white_level
from colorot.settings import Controls

BAND_PIXELS = 2**16  # a larger band no longer fits the processor's cache
NOISE_GAIN = 0.9  # the most that noise is amplified; under 1, since it shows more in color


class Prepared(NamedTuple):
    """A look that is ready for one picture. A strength above 1 is already in its tables."""

    tables: tuple[tuple[Table, Table], ...]  # the smooth and the plain table of each region
    matte: Matte | None  # what blends the regions, if there are several
    controls: Controls
    space: Space  # converts the picture's colors to CIELAB


class NoiseLimit(NamedTuple):
    noise: Noise
    gain: float  # the most that it may be amplified


def noise_limit(
    color_map: ColorMap, pixels: Pixels, mask: Floats32, smooth: float
) -> NoiseLimit | None:
    """None where all of the picture's detail may go through the table as it is."""
    if smooth == 0 or color_map.grain >= ANY_GRAIN or is_flat_art(pixels):
        return None
    cell = max(cell_size(pixels), 2)
    noise = measure_noise(cell_sums(pixels, mask, cell), cell, color_map.patch_suppression)
    return NoiseLimit(noise, max(NOISE_GAIN, noise.gain_to(color_map.grain)))


def render(
    prepared: Prepared,
    pixels: Pixels,
    mask: Floats32,
    result: Pixels,
    limit: NoiseLimit | None = None,
) -> None:
    """Write the mapped pixels into `result`. Alpha and what is masked out are copied."""
    (height, width, channels), controls = pixels.shape, prepared.controls
    strength, smooth = min(float(controls.strength), 1), float(controls.smooth)
    keeps = float(controls.keep_lightness), float(controls.keep_color)
    tables = [
        (table_arrays(smooth_table), table_arrays(plain_table) if smooth < 1 else None)
        for smooth_table, plain_table in prepared.tables
    ]
    noise, gain = limit or (None, 0.0)
    rows = min(max(BAND_PIXELS // width, 1), height)
    unmixer = Unmixer(prepared.matte, height, width) if prepared.matte else None
    needs_no_blending = strength == 1 and not mask.size and not any(keeps)

    def render_bands(part: int, parts: int) -> None:
        scratch = np.zeros(9 * rows * width + WIDTH, np.float32)
        shares = unmixer.allocate_parts(rows * width) if unmixer else EVERY_COLOR[None]
        for top in range(part * rows, height, parts * rows):
            band = slice(top, top + rows)
            if mask.size or channels == 4:
                result[band] = pixels[band]
            if mask.size and not mask[band].max():
                continue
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
                restore(prepared.space, before.T, after.T, *keeps)
            _write(pixels[band], mask[band], after, result[band])

    run_in_parallel(render_bands, CORES)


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
    length, weights = height * width, mask.ravel()
    if channels == 3:  # a constant stride makes vector code
        for k in range(length):
            if weights.size and weights[k] == 0:
                continue
            put(result, 3 * k, _level(item(colors, k), white, half))
            put(result, 3 * k + 1, _level(item(colors, length + k), white, half))
            put(result, 3 * k + 2, _level(item(colors, 2 * length + k), white, half))
        return
    for row in range(height):
        for column, weight in enumerate(row_weights(pixels, mask, row)):
            if weight > 0:
                for channel in range(3):
                    color = colors[channel, row * width + column]
                    result[row, column, channel] = _level(color, white, half)


@inlined
def _level(color: Any, white: Any, half: Any) -> Any:
    """Clip to 0..1 and scale to white. Unlike `min` and `max`, these branches vectorize."""
    color = color if color > 0 else np.float32(0)
    return (color if color < 1 else np.float32(1)) * white + half
