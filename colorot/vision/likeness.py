"""Which cells of the target show what each cell of the source shows."""

from functools import partial
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.clouds.algebra import squared_distances
from colorot.native import together
from colorot.ot.unbalanced import unbalanced_plan
from colorot.vision.network import network_features
from colorot.vision.smoothing import as_lab, resize, working_copy

SIDE = 480  # of the working copies; the network is shown fewer pixels than that
CELLS = 700  # time grows with its square
COMPONENTS = 12  # more tell a day sky from a night sky, which should be likes
DOWN, ACROSS, COLOR = 1.5, 0.3, 0.005  # weights in the cost, beside that of the features
BLUR = 0.03  # a sharper plan takes all from a few cells, and a softer one mixes things
RELAXATION = 0.09  # low, so that a large sky may take from a small one
_ITERATIONS = 30  # the relaxed marginal makes each gain a quarter


class Cells(NamedTuple):
    """A picture on a coarse grid; one row for each cell."""

    grid: tuple[int, int]
    mass: Floats
    colors: Floats  # CIELAB, standardized
    features: Floats  # of unit length


class Likeness(NamedTuple):
    source: Cells
    target: Cells
    plan: Floats  # each row sums to 1
    cost: Floats  # for each source cell: how unlike its matches are
    pictures: list[Floats32]  # the working copies

    @property
    def unlikeness(self) -> float:
        """0 for equal pictures, and about 2 for cells matched at random."""
        return float(self.cost @ self.source.mass)


def find_likeness(source_view: Pixels, target_view: Pixels) -> Likeness:
    """Entropic transport between the cells, with the target's marginal relaxed."""
    pictures = [working_copy(view, SIDE) for view in (source_view, target_view)]
    own, other = _cells(*pictures)
    unlike = squared_distances(own.features, other.features)
    cost = unlike + squared_distances(_whereabouts(own), _whereabouts(other))
    cost[:, other.mass == 0] = 1e3
    kernel = np.exp(np.maximum(cost.min(axis=1, keepdims=True) - cost, -5) / BLUR)
    rows = np.maximum(own.mass, 1e-30)  # a cell without weight still gets a row that sums to 1
    plan = unbalanced_plan(kernel, rows, other.mass, BLUR, (np.inf, RELAXATION), _ITERATIONS)
    plan /= rows[:, None]
    return Likeness(own, other, plan, (plan * unlike).sum(axis=1), pictures)


def _cells(*pictures: Floats32) -> list[Cells]:
    """The features of both pictures are scaled and reduced together."""
    grids = [_grid(picture) for picture in pictures]
    masses = [
        resize(p[..., 3], grid).ravel().astype(float)
        for p, grid in zip(pictures, grids, strict=True)
    ]
    masses = [mass / mass.sum() for mass in masses]
    weights = np.concatenate(masses) / 2
    seeing = (partial(network_features, *each) for each in zip(pictures, grids, strict=True))
    blocks = zip(*together(*seeing), strict=True)
    stacked = (np.vstack([each.reshape(-1, each.shape[2]) for each in block]) for block in blocks)
    features = np.hstack([_unit(_standardized(block, weights, 1e-3)) for block in stacked])
    variances, axes = (
        each[..., -COMPONENTS:] for each in np.linalg.eigh((features.T * weights) @ features)
    )
    # The leading components tell kinds of things apart, and the later ones their looks.
    features = _unit(features @ (axes * abs(variances) ** 0.2))
    colors = (
        _standardized(resize(as_lab(picture), grid).reshape(-1, 3), mass, 1)
        for picture, grid, mass in zip(pictures, grids, masses, strict=True)
    )
    return list(map(Cells, grids, masses, colors, np.split(features, [len(masses[0])])))


def _grid(picture: Floats32) -> tuple[int, int]:
    height, width, _ = picture.shape
    scale = min(np.sqrt(CELLS / (height * width)), 1)
    return max(round(height * scale), 1), max(round(width * scale), 1)


def _whereabouts(cells: Cells) -> Floats:
    places = (np.indices(cells.grid).reshape(2, -1).T + 0.5) / cells.grid
    return np.hstack([places * np.sqrt([DOWN, ACROSS]), cells.colors * np.sqrt(COLOR)])


def _standardized(values: Floats32, weights: Floats, least_spread: float) -> Floats:
    centered = values - weights @ values
    return np.asarray(centered / (np.sqrt(weights @ centered**2) + least_spread))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9))
