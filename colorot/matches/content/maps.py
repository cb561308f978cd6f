"""From the transports of a picture's regions to their color maps."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.algebra import LUMA, mix, respread
from colorot.color.clouds.sampling import redraw
from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.tables.bounded import Slopes, bounded_nodes, restored_contrast
from colorot.color.tables.color_map import ColorMap, plain_table
from colorot.color.tables.curves import fit_affine
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.table import SIZE, Table, as_table, between, look_up, node_colors
from colorot.native import together

CAUTION = 11  # a region's like often varies far more than it does, so smooth colors count for more
# A steeper chroma from chroma turns JPEG's color fringes into rims. The rest make up for it.
SLOPES = Slopes((4, 1.3), (0.9, 0.2), (5, 1.3), chroma_from_chroma=(2.6, 1.5), least_contrast=0.45)
MOST_GUESTS = 0.15  # of a region's cloud; more would stain the sky itself
FOLLOWING = (0.05, 0.25), (0, 0.7)  # by the share of a region that another took over
SINGLE_STIFFNESS = 1e-4  # less makes a step where two regions share a color


class Transport(NamedTuple):
    x: Floats
    barycenters: Floats
    y: Floats


def regional_maps(
    transports: Sequence[Transport],
    smooth: Sequence[SmoothAreas],
    colors: Floats,
    owners: Floats32,
    shares: Floats32,
    whole: ColorMap,
    confidence: float,
) -> tuple[ColorMap, ...]:
    """Each lies between the `whole` picture's map and the region's own, by `confidence`.

    For samples of the picture, `owners` (n, regions) says where they belong, and `shares` whose
    map they get: a sky takes over the leaves that it shows through.
    """
    sketches = [fit_affine(x, barycenters)(colors).clip(0, 1) for x, barycenters, _ in transports]
    meant = np.einsum("nk,knc->nc", owners, sketches)
    taken, areas = (shares - owners).clip(0), owners.sum(axis=0) + 1e-9

    def own_table(region: int) -> Table:
        (x, barycenters, y), guests = transports[region], taken[:, region] / areas[region]
        contrast = min(restored_contrast(x, y), max(whole.contrast, 1))
        clouds = _with_guests(Transport(x, respread(barycenters, y), y), colors, meant, guests)
        held = smooth[region]._replace(weights=CAUTION * smooth[region].weights)
        return as_table(bounded_nodes(*clouds, held, contrast, SLOPES))

    tables = together(*(partial(own_table, region) for region in range(len(transports))))
    # A tree whose crown went to the sky follows the sky throughout, or it would be two-toned.
    lost = np.einsum("nk,nj->kj", owners, taken) / areas[:, None]
    np.fill_diagonal(lost, 0)
    maps = []
    for table, hosts, (x, barycenters, _) in zip(tables, lost, transports, strict=True):
        table = between(table, tables[hosts.argmax()], np.interp(hosts.max(), *FOLLOWING))
        table = table if confidence == 1 else between(whole.smooth, table, confidence)
        plain = partial(_plain, whole, x, barycenters, confidence)
        maps.append(replace(whole, make_smooth=partial(Table, *table), make_plain=plain))
    return tuple(maps)


def single_map(maps: tuple[ColorMap, ...], colors: Floats, shares: Floats32) -> ColorMap:
    """The one that comes closest to them all, on these samples."""
    clean, plain = (partial(_single, maps, colors, shares, smooth) for smooth in (True, False))
    return replace(maps[0], make_smooth=clean, make_plain=plain)


def _single(maps: tuple[ColorMap, ...], colors: Floats, shares: Floats32, smooth: bool) -> Table:
    results = [look_up(each.smooth if smooth else each.plain, colors) for each in maps]
    wanted = np.einsum("nk,knc->nc", shares, results).astype(np.float64)
    base = fit_affine(colors, wanted)(node_colors(SIZE))
    return as_table(fit_nodes(colors, wanted, base, SINGLE_STIFFNESS, SIZES[1]))


def _plain(whole: ColorMap, x: Floats, barycenters: Floats, confidence: float) -> Table:
    own = plain_table(x, barycenters)
    return own if confidence == 1 else between(whole.plain, own, confidence)


def _with_guests(own: Transport, colors: Floats, meant: Floats, guests: Floats32) -> Transport:
    """Adds the colors of leaves that a sky took over, bound for where their own region goes."""
    count = int(len(own.x) * min(guests.sum(), MOST_GUESTS))
    if not count:
        return own
    chosen = redraw(guests, count)
    colors, meant = colors[chosen], meant[chosen]
    # What is darker than the sky stays darker.
    darkness = mix(colors, LUMA) / (mix(own.x, LUMA).mean() + 1e-6)
    most = np.where(darkness < 1, np.sqrt(darkness) * mix(own.barycenters, LUMA).mean(), 1)
    meant = meant * np.minimum(most / (mix(meant, LUMA) + 1e-6), 1)[:, None]
    return Transport(*map(np.vstack, zip(own, (colors, meant, meant), strict=True)))
