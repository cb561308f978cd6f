"""The clean-up: a guided filter on the table's displacement.

An exact match stretches noise and JPEG blocks along with the colors. Here each neighborhood gets
the affine color map that best imitates the table in it, with its gains held back where the
picture is flat. The maps come from a thumbnail, so a preview and the full picture share them.
"""

import numpy as np
from scipy.ndimage import gaussian_filter

from colorot.arrays import Floats, Pixels, Singles
from colorot.color.pixels import weight_at, white_level
from colorot.color.table import Table, look_up
from colorot.native import CORES, compiled, spread

THUMBNAIL_SIDE = 320
GRID_SIDE = 80
RADIUS = 0.023  # a neighborhood's standard deviation, as a share of the long side
# Below these variances a neighborhood keeps its own contrast. The eye reads structure from
# lightness, so chroma may follow the table much sooner, which keeps color from bleeding.
LIGHTNESS_VARIANCE = 0.035
CHROMA_VARIANCE = 0.0015
NOISE_VARIANCE = 0.003  # what varies less than this may be flattened, but is hardly amplified
FLAT_VARIANCE = 0.001  # flat neighborhoods outvote those that straddle an edge, against halos


def local_maps(table: Table, pixels: Pixels, mask: Singles) -> Singles:
    """(rows, columns, 4, 3): at each grid cell, the displacement is [r, g, b, 1] @ map."""
    colors, weights = _thumbnail(pixels, mask)
    guide = np.dstack([colors, np.ones_like(weights)])
    both = np.dstack([guide, look_up(table, colors) - colors])
    products = (guide * weights[..., None])[..., :, None] * both[..., None, :]  # (h, w, 4, 7)
    moments = _blur(_pool(products))
    mass = moments[..., 3:, 3:4]
    moments = moments / np.maximum(mass, 1e-30)
    mean = moments[..., 3:, :]
    covariance = moments[..., :3, :] - mean[..., :3].mT * mean
    scatter = covariance[..., :3]
    slopes = _slopes(scatter, covariance[..., 4:])
    maps = np.concatenate([slopes, mean[..., 4:] - mean[..., :3] @ slopes], axis=2)
    votes = mass / (np.trace(scatter, axis1=2, axis2=3)[..., None, None] + FLAT_VARIANCE)
    return np.ascontiguousarray(_blur(maps * votes) / np.maximum(_blur(votes), 1e-30), np.float32)


def _slopes(scatter: Floats, with_displacement: Floats) -> Floats:
    identity, gray = np.eye(3), np.full((3, 3), 1 / 3)
    ridge = LIGHTNESS_VARIANCE * gray + CHROMA_VARIANCE * (identity - gray)
    axes, gains, images = np.linalg.svd(
        identity + np.linalg.solve(scatter + ridge, with_displacement)
    )
    variances = ((scatter @ axes) * axes).sum(axis=-2)
    gains = np.minimum(gains, 1 + (gains - 1) * variances / (variances + NOISE_VARIANCE))
    return np.asarray((axes * gains[..., None, :]) @ images - identity)


def _fitted(shape: tuple[int, ...], side: int) -> tuple[int, int]:
    scale = min(side / max(shape[:2]), 1)
    return max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)


def _pool(values: Floats) -> Floats:
    for axis, cells in enumerate(_fitted(values.shape, GRID_SIDE)):
        starts = np.arange(cells) * values.shape[axis] / cells
        values = np.add.reduceat(values, starts.round().astype(np.intp), axis=axis)
    return values


def _blur(values: Floats) -> Floats:
    return np.asarray(gaussian_filter(values, RADIUS * max(values.shape[:2]), axes=(0, 1)))


def _thumbnail(pixels: Pixels, mask: Singles) -> tuple[Floats, Floats]:
    """Mean colors and their total weights. A pixel without weight leaves no trace."""
    sums = np.zeros((*_fitted(pixels.shape, THUMBNAIL_SIDE), 4))
    spread(_add_pixels, CORES, pixels, mask, sums)
    weights = sums[..., 3]
    return sums[..., :3] / (white_level(pixels) * np.maximum(weights, 1e-30))[..., None], weights


@compiled
def _add_pixels(part: int, parts: int, pixels: Pixels, mask: Singles, sums: Floats) -> None:
    height, width, _ = pixels.shape
    rows, columns, _ = sums.shape
    edges = (2 * np.arange(columns + 1) * width + columns) // (2 * columns)
    for row in range(height):
        i = (2 * row + 1) * rows // (2 * height)
        if i % parts != part:
            continue
        for j in range(columns):
            red = green = blue = total = 0.0
            for column in range(edges[j], edges[j + 1]):
                weight = weight_at(pixels, mask, row, column)
                red += weight * pixels[row, column, 0]
                green += weight * pixels[row, column, 1]
                blue += weight * pixels[row, column, 2]
                total += weight
            for channel, value in enumerate((red, green, blue, total)):
                sums[i, j, channel] += value
