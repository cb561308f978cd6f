"""Weights from a small copy of a picture, carried to every pixel along the picture's own edges.

This is a guided filter (He, Sun and Tang): locally, a weight is an affine function of color.
"""

import numpy as np

from colorot.arrays import Floats, Indices, Pixels, Singles
from colorot.color.cells import SQUARES, WEIGHT, resized
from colorot.native import CORES, compiled, inlined, spread
from colorot.native.lanes import WIDTH, fma, item, largest, load, maximum, splat, sqrt, store, total

TERMS = 7  # of a cell: slopes for r, g and b, a constant, and each region's own color there
SOFTNESS = 4e-4  # differences of color with less variance than this do not move a weight
FIRMNESS = 0.6  # of the slopes: both sides of an edge stay in question, and color decides
FAINTEST = 0.03  # is taken off every weight, so that most pixels need only one table


def fit_shares(weights: Pixels, sums: Singles) -> Singles:
    """(rows, columns, TERMS, 8), from up to 8 weights and the picture's `cell_sums`."""
    rows, columns, count = weights.shape
    lanes = np.zeros((rows, columns, WIDTH), np.float32)
    lanes[..., :count] = weights
    cells = resized(sums, weights.shape, box=len(sums[0]) >= rows)
    cells = np.ascontiguousarray(cells.transpose(1, 2, 0))
    fits, means = (
        np.empty((rows, columns, terms, WIDTH), np.float32) for terms in (TERMS + 1, TERMS)
    )
    spread(_fit_windows, CORES, lanes, cells, fits)
    spread(_average_windows, CORES, fits, means)
    return np.asarray(means)


def band_shares(
    fits: Singles, count: int, top: int, height: int, width: int, colors: Singles
) -> tuple[Singles, Indices, Singles]:
    """For the colors (3, n) of the rows from `top` on: the shares (count, n), which sum to 1.

    Also the pixels that have more than one share, and shifts (count, 3, those) from their mixed
    color to each region's own. A table would make a bright or dark line of the mixed color itself.
    """
    length = colors.shape[1]
    shares, shifts = np.empty((count, length), np.float32), np.empty((count, 3, length), np.float32)
    mixed = np.empty(length, np.intp)
    listed = _fill_shares(fits, top, height, width, colors, shares, mixed, shifts)
    return shares, mixed[:listed], shifts[..., :listed]


@compiled
def _fit_windows(part: int, parts: int, weights: Singles, cells: Singles, fits: Singles) -> None:
    """Least squares in each window of 3 by 3 cells."""
    rows, columns, _ = weights.shape
    scatter, inverse, mean = np.empty((3, 3)), np.empty((3, 3)), np.empty(3)
    for i in range(part, rows, parts):
        for j in range(columns):
            mass = texture = 0.0
            level = reds = greens = blues = splat(np.float32(0))
            for a in range(3):
                mean[a] = scatter[a, 0] = scatter[a, 1] = scatter[a, 2] = 0
            for row in range(max(i - 1, 0), min(i + 2, rows)):
                for column in range(max(j - 1, 0), min(j + 2, columns)):
                    weight = cells[row, column, WEIGHT] + 1e-12
                    own = load(weights, (row * columns + column) * WIDTH)
                    level = fma(splat(np.float32(weight)), own, level)
                    reds = fma(splat(cells[row, column, 0]), own, reds)
                    greens = fma(splat(cells[row, column, 1]), own, greens)
                    blues = fma(splat(cells[row, column, 2]), own, blues)
                    mass, texture = mass + weight, texture + cells[row, column, SQUARES]
                    for a in range(3):
                        mean[a] += cells[row, column, a]
                        color = cells[row, column, a] / weight
                        for b in range(3):
                            scatter[a, b] += color * cells[row, column, b]
            # Detail within the cells would otherwise show through in the weights.
            texture = max(texture - scatter[0, 0] - scatter[1, 1] - scatter[2, 2], 0) / mass
            for a in range(3):
                for b in range(3):
                    scatter[a, b] = (scatter[a, b] - mean[a] * mean[b] / mass) / mass
                scatter[a, a] += SOFTNESS + 0.3 * texture
            _invert(scatter, inverse, FIRMNESS)
            share = splat(np.float32(1 / mass))
            level, at = level * share, (i * columns + j) * (TERMS + 1) * WIDTH
            reds = (reds - splat(np.float32(mean[0])) * level) * share
            greens = (greens - splat(np.float32(mean[1])) * level) * share
            blues = (blues - splat(np.float32(mean[2])) * level) * share
            for a in range(3):
                slope = splat(np.float32(inverse[a, 0])) * reds
                slope = fma(splat(np.float32(inverse[a, 1])), greens, slope)
                slope = fma(splat(np.float32(inverse[a, 2])), blues, slope)
                store(fits, at + a * WIDTH, slope)
                level = level - slope * splat(np.float32(mean[a] / mass))
            store(fits, at + 3 * WIDTH, level)
            _add_pure_colors(weights, cells, i, j, fits, at + 4 * WIDTH)


@inlined
def _add_pure_colors(
    weights: Singles, cells: Singles, i: int, j: int, sums: Singles, at: int
) -> None:
    """Sums of r, g, b and 1 near a cell, for each region, over the cells that it has to itself."""
    rows, columns, _ = weights.shape
    reds = greens = blues = mass = splat(np.float32(0))
    for row in range(max(i - 2, 0), min(i + 3, rows)):
        for column in range(max(j - 2, 0), min(j + 3, columns)):
            own = load(weights, (row * columns + column) * WIDTH)
            own = fma(own * own, own * own, splat(np.float32(1e-6)))
            reds = fma(splat(cells[row, column, 0]), own, reds)
            greens = fma(splat(cells[row, column, 1]), own, greens)
            blues = fma(splat(cells[row, column, 2]), own, blues)
            mass = fma(splat(cells[row, column, WEIGHT] + np.float32(1e-12)), own, mass)
    store(sums, at, reds)
    store(sums, at + WIDTH, greens)
    store(sums, at + 2 * WIDTH, blues)
    store(sums, at + 3 * WIDTH, mass)


@inlined
def _invert(m: Floats, inverse: Floats, factor: float) -> None:
    """A symmetric 3 by 3 matrix, by its cofactors; times `factor`."""
    a, b, c, d, e, f = m[0, 0], m[0, 1], m[0, 2], m[1, 1], m[1, 2], m[2, 2]
    scale = factor / (a * (d * f - e * e) + b * (c * e - b * f) + c * (b * e - c * d))
    inverse[0, 0], inverse[1, 1] = scale * (d * f - e * e), scale * (a * f - c * c)
    inverse[2, 2] = scale * (a * d - b * b)
    inverse[0, 1] = inverse[1, 0] = scale * (c * e - b * f)
    inverse[0, 2] = inverse[2, 0] = scale * (b * e - c * d)
    inverse[1, 2] = inverse[2, 1] = scale * (b * c - a * e)


@compiled
def _average_windows(part: int, parts: int, fits: Singles, means: Singles) -> None:
    rows, columns, _, _ = fits.shape
    for i in range(part, rows, parts):
        for j in range(columns):
            mass = splat(np.float32(0))
            for term in range(TERMS, -1, -1):
                mean = splat(np.float32(0))
                for down in range(3):
                    for across in range(3):
                        row = min(max(i + down - 1, 0), rows - 1)
                        cell = row * columns + min(max(j + across - 1, 0), columns - 1)
                        share = np.float32((1 + down % 2) * (1 + across % 2) / 16)
                        mean = fma(
                            splat(share), load(fits, ((TERMS + 1) * cell + term) * WIDTH), mean
                        )
                if term == TERMS:
                    mass = mean
                else:
                    store(
                        means,
                        (TERMS * (i * columns + j) + term) * WIDTH,
                        mean / mass if term > 3 else mean,
                    )


@compiled
def _fill_shares(
    fits: Singles, top: int, height: int, width: int, colors: Singles, shares: Singles,
    mixed: Indices, shifts: Singles,
) -> int:  # fmt: skip
    rows, columns, _, _ = fits.shape
    cell = TERMS * WIDTH
    length, count, listed = cell * columns, len(shares), 0
    line, found = np.zeros(length + cell, np.float32), np.empty(width * WIDTH, np.float32)
    faintest, none = splat(np.float32(FAINTEST)), splat(np.float32(0))
    pures = np.empty(3 * WIDTH, np.float32)
    for row in range(colors.shape[1] // width):
        place = max((top + row + 0.5) * rows / height - 0.5, 0.0)
        upper, down = int(place), splat(np.float32(place - int(place)))
        for k in range(0, length, WIDTH):
            above = load(fits, upper * length + k)
            below = load(fits, min(upper + 1, rows - 1) * length + k)
            store(line, k, fma(down, below - above, above))
        for column in range(width):
            place = min(max((column + 0.5) * (columns / width) - 0.5, 0.0), columns - 1)
            at, across = cell * int(place), splat(np.float32(place - int(place)))
            left, right = load(line, at + 3 * WIDTH), load(line, at + cell + 3 * WIDTH)
            for channel in range(3):
                value = splat(item(colors, channel * colors.shape[1] + row * width + column))
                left = fma(value, load(line, at + channel * WIDTH), left)
                right = fma(value, load(line, at + cell + channel * WIDTH), right)
            own = maximum(fma(across, right - left, left) - faintest, none)
            if largest(own) < total(own):
                # Of the regions in question, those whose color the pixel has gain.
                distance = splat(np.float32(SOFTNESS))
                for channel in range(3):
                    left = load(line, at + (4 + channel) * WIDTH)
                    pure = fma(across, load(line, at + cell + (4 + channel) * WIDTH) - left, left)
                    store(pures, channel * WIDTH, pure)
                    off = pure - splat(
                        item(colors, channel * colors.shape[1] + row * width + column)
                    )
                    distance = fma(off, off, distance)
                own = sqrt(own / distance)
                own = own / splat(total(own))
                for channel in range(3):
                    blend = total(own * load(pures, channel * WIDTH))
                    for layer in range(count):
                        shifts[layer, channel, listed] = (
                            item(pures, channel * WIDTH + layer) - blend
                        )
                mixed[listed], listed = row * width + column, listed + 1
            store(found, column * WIDTH, own / splat(total(own)))
        for layer in range(count):
            plane = shares[layer, row * width :]
            for column in range(width):
                plane[column] = item(found, column * WIDTH + layer)
    return listed
