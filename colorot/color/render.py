"""Every pixel of a picture through a color map and the controls, a band of rows at a time."""

import numpy as np

from colorot.arrays import Pixels, Singles
from colorot.color.color_map import ColorMap
from colorot.color.lightness import Space, restore_lightness
from colorot.color.lookup import EVERY_COLOR, add_mapped
from colorot.color.noise import fill_bases, measure_noise
from colorot.color.pixels import weight_at, white_level
from colorot.color.table import packed
from colorot.native import CORES, compiled, spread
from colorot.native.lanes import item
from colorot.settings import Controls

BAND_PIXELS = 2**16
NOISE_GAIN = 0.9


def render(
    color_map: ColorMap, pixels: Pixels, mask: Singles, controls: Controls, space: Space,
    result: Pixels,
) -> None:  # fmt: skip
    """Alpha, and pixels that are transparent or masked out, are left as `result` has them."""
    height, width, _ = pixels.shape
    strength, smooth = float(controls.strength), float(controls.smooth)
    if strength == 0:
        return
    noise = measure_noise(pixels, mask, color_map.evenness) if smooth > 0 else None
    clean = packed(color_map.clean)
    plain = packed(color_map.plain) if smooth < 1 else None
    rows = max(BAND_PIXELS // width, 1)

    def render_bands(part: int, parts: int) -> None:
        for top in range(part * rows, height, parts * rows):
            band = slice(top, top + rows)
            before, bases, after = np.empty((3, 3, len(pixels[band]) * width), np.float32)
            after.fill(0)
            _read(pixels[band], before)
            if plain is not None:
                add_mapped(plain, before, before, 0.0, 1 - smooth, EVERY_COLOR, after)
            if noise is not None:
                fill_bases(noise, top, width, before, bases)
                gain = max(NOISE_GAIN, color_map.grain / (noise.level + 1e-6))
                add_mapped(clean, before, bases, gain, smooth, EVERY_COLOR, after)
            after.clip(0, 1, out=after)
            if strength < 1 or mask.size:
                after -= before
                after *= strength * mask[band].ravel() if mask.size else strength
                after += before
            if controls.keep_lightness > 0:
                restore_lightness(space, before.T, after.T, float(controls.keep_lightness))
            _write(pixels[band], mask[band], after, result[band])

    spread(render_bands, CORES)


@compiled
def _read(pixels: Pixels, colors: Singles) -> None:
    scale, reds, greens, blues = (
        np.float32(1 / white_level(pixels)),
        colors[0],
        colors[1],
        colors[2],
    )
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
def _write(pixels: Pixels, mask: Singles, colors: Singles, result: Pixels) -> None:
    height, width, channels = pixels.shape
    white, flat = np.float32(white_level(pixels)), result.reshape(-1)
    half = np.float32(0.5 if white > 1 else 0)  # whole numbers are rounded
    if channels == 3 and not mask.size:
        for k in range(height * width):
            for channel in range(3):
                flat[np.uintp(3 * k + channel)] = colors[channel, k] * white + half
        return
    for row in range(height):
        for column in range(width):
            if weight_at(pixels, mask, row, column) > 0:
                for channel in range(3):
                    result[row, column, channel] = (
                        colors[channel, row * width + column] * white + half
                    )
