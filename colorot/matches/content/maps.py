"""From the transports of a picture's regions to their color maps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.algebra import LUMA, match_covariance, mix
from colorot.color.clouds.sampling import resample_indices
from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.tables.bounded import Slopes, bounded_nodes, contrast_ratio
from colorot.color.tables.color_map import ColorMap, PlainFit, TableFit
from colorot.color.tables.curves import fit_affine
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.table import SIZE, Table, as_table, between, look_up, node_colors
from colorot.native import concurrently

# A region's match in the target often varies far more than the region does. So the colors of its
# smooth areas count this many times as much as in a whole picture, or a sky would be stained.
SMOOTH_WEIGHT = 11
# A steeper slope of chroma from chroma would turn JPEG's color fringes into rims. The other bounds
# are wider than a whole picture's, to make up for that.
SLOPES = Slopes((4, 1.3), (0.9, 0.2), (5, 1.3), chroma_from_chroma=(2.6, 1.5), least_contrast=0.45)
MOST_ADOPTED = (
    0.15  # the share of a sky's cloud that may be leaves; more would stain the sky itself
)
# As another region takes over this share of a region, the rest of it moves this far toward that
# region's table. Otherwise a tree whose crown went to the sky would have two colors.
TAKEN_OVER, FOLLOWED = (0.05, 0.25), (0, 0.7)
SINGLE_STIFFNESS = 1e-4  # with less, one table makes a step where two regions share a color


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
) -> tuple[ColorMap, ...]:
    """A map for each region. As far as a simple grade explains the photos, it is the `whole` one.

    For samples `colors` (n, 3) of the picture, `owners` (n, regions) says which region they lie in,
    and `shares` whose map they get. The two differ where a sky shows through leaves.
    """
    affine = [fit_affine(x, barycenters)(colors).clip(0, 1) for x, barycenters, _ in transports]
    destinations = np.einsum("nk,knc->nc", owners, affine)
    taken, areas = (shares - owners).clip(0), owners.sum(axis=0) + 1e-9

    def region_table(region: int) -> Table:
        (x, barycenters, y), adopted = transports[region], taken[:, region] / areas[region]
        contrast = min(contrast_ratio(x, y), max(whole.contrast, 1))
        transport = Transport(x, match_covariance(barycenters, y), y)
        clouds = _with_adopted(transport, colors, destinations, adopted)
        weighted = smooth[region]._replace(weights=SMOOTH_WEIGHT * smooth[region].weights)
        return as_table(bounded_nodes(*clouds, weighted, contrast, SLOPES))

    tables = concurrently(*(partial(region_table, region) for region in range(len(transports))))
    lost = np.einsum("nk,nj->kj", owners, taken) / areas[:, None]
    np.fill_diagonal(lost, 0)
    maps = []
    for table, losses, (x, barycenters, _) in zip(tables, lost, transports, strict=True):
        followed = float(np.interp(losses.max(), TAKEN_OVER, FOLLOWED))
        table = between(table, tables[losses.argmax()], followed)
        if whole.irregularity < 1:
            table = between(whole.smooth, table, whole.irregularity)
        plain: Table | TableFit = PlainFit(x, barycenters)
        if whole.irregularity < 1:
            plain = _PartWay(whole, PlainFit(x, barycenters))
        maps.append(replace(whole, smooth_source=table, plain_source=plain))
    return tuple(maps)


def single_map(maps: tuple[ColorMap, ...], colors: Floats, shares: Floats32) -> ColorMap:
    """The one map that comes closest to all the regions' maps, on these samples."""
    smooth, plain = (_Merged(maps, colors, shares, is_smooth) for is_smooth in (True, False))
    return replace(maps[0], smooth_source=smooth, plain_source=plain)


@dataclass(eq=False)
class _Merged(TableFit):
    """One table in place of the regions' smooth tables, or of their plain ones."""

    maps: tuple[ColorMap, ...]
    colors: Floats
    shares: Floats32
    is_smooth: bool

    def _fit(self) -> Table:
        tables = (each.smooth if self.is_smooth else each.plain for each in self.maps)
        results = [look_up(table, self.colors) for table in tables]
        wanted = np.einsum("nk,knc->nc", self.shares, results).astype(np.float64)
        base = fit_affine(self.colors, wanted)(node_colors(SIZE))
        return as_table(fit_nodes(self.colors, wanted, base, SINGLE_STIFFNESS, SIZES[1]))


@dataclass(eq=False)
class _PartWay(TableFit):
    """From the whole picture's plain table toward a region's, as far as no simple grade fits."""

    whole: ColorMap
    region: PlainFit

    def _fit(self) -> Table:
        return between(self.whole.plain, self.region.table, self.whole.irregularity)


def _with_adopted(
    transport: Transport, colors: Floats, destinations: Floats, weights: Floats32
) -> Transport:
    """Add the colors of leaves that a sky took over, bound for where their own region goes."""
    count = int(len(transport.x) * min(weights.sum(), MOST_ADOPTED))
    if not count:
        return transport
    chosen = resample_indices(weights, count)
    colors, goals = colors[chosen], destinations[chosen]
    # What is darker than the sky must stay darker.
    ratio = mix(colors, LUMA) / (mix(transport.x, LUMA).mean() + 1e-6)
    most = np.where(ratio < 1, np.sqrt(ratio) * mix(transport.barycenters, LUMA).mean(), 1)
    goals = goals * np.minimum(most / (mix(goals, LUMA) + 1e-6), 1)[:, None]
    return Transport(*map(np.vstack, zip(transport, (colors, goals, goals), strict=True)))
