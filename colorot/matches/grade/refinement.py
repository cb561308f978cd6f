"""Refining a grade by transporting only those colors that have a counterpart close by."""

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.algebra import squared_distances
from colorot.color.lab import chromas
from colorot.ot.unbalanced import unbalanced_plan
from colorot.vision.similarity import Comparison
from colorot.vision.smoothing import sample_at

# Of the unbalanced transport, in ΔE². With a higher rho, colors of different things are paired.
EPSILON, RHO = 30, 60
# A difference in hue counts this much extra, since a grade does not turn red to amber.
HUE_WEIGHT = 2
# Across this range of distance (ΔE), the paired colors cease to be one thing in two grades. With a
# higher range a green product turns red beside a red one; with a lower one, strong casts remain.
COUNTERPART = 15, 30
# Unlike things keep a little affinity, since the model errs. The power then favors clear matches.
LEAST_AFFINITY, AFFINITY_POWER = 0.05, 3
KNOTS = np.linspace(0, 100, 6)  # of the correction's curves in L*; more would follow single things
# Penalties on the correction: its shift at each knot, the bending of its curves, its matrix on a*
# and b*, and that matrix's change with L*. With lower ones, it runs wild on colors that are absent.
SHIFT, BEND, MATRIX, TILT = 0.008, 0.01, 0.05, 0.1
_CHROMA_UNIT, _ITERATIONS = 25, 20


def affinities(comparison: Comparison, source_places: Floats32, target_places: Floats32) -> Floats:
    """(points, points): how far two points show like things. Places are (2, points, samples)."""
    source = _patch_shares(comparison.source.shape, source_places)
    target = _patch_shares(comparison.target.shape, target_places)
    shared = source @ comparison.plan / (target.sum(axis=0) + 1e-9) @ target.T
    return np.asarray((len(shared) * shared + LEAST_AFFINITY) ** AFFINITY_POWER)


def paired_masses(x: Floats, y: Floats, affinity: Floats | float) -> tuple[Floats, Floats, float]:
    """Weights for two clouds in CIELAB, which are low for colors that have no counterpart.

    The last value, from 0 to 1, says how far even the best pairs are counterparts.
    """
    a, b = chromas(x), chromas(y)
    squared_hue_differences = 2 * (np.outer(abs(a), abs(b)) - np.outer(a, b.conj()).real)
    costs = squared_distances(x, y) + HUE_WEIGHT * squared_hue_differences
    kernel = np.exp(-costs / EPSILON) * affinity / len(y) + 1e-200
    plan = unbalanced_plan(
        kernel, np.ones(len(x)), np.ones(len(y)), EPSILON, (RHO, RHO), _ITERATIONS
    )
    plan = plan / plan.sum()
    trust = float(np.interp(np.sqrt((plan * costs).sum()), COUNTERPART, (1, 0)))
    plan += 1e-6 / plan.size
    return plan.sum(axis=1), plan.sum(axis=0), trust


def fit_correction(lab: Floats, moves: Floats, masses: Floats) -> Floats:
    """The weights for `terms` that best give these moves, by weighted ridge regression."""
    bends, design = np.diff(np.eye(len(KNOTS)), 2, axis=0), terms(lab)
    penalty = np.diag([SHIFT] * len(KNOTS) + [MATRIX] * 2 + [TILT] * 2)
    penalty[: len(KNOTS), : len(KNOTS)] += BEND * bends.T @ bends
    weighted = design.T * masses
    return np.asarray(np.linalg.solve(weighted @ design + penalty, weighted @ moves))


def terms(lab: Floats) -> Floats:
    """The correction's basis: a piecewise linear curve in L*, a* and b*, and those times L*."""
    hats = [np.interp(lab[:, 0], KNOTS, each) for each in np.eye(len(KNOTS))]
    colors = lab[:, 1:] / _CHROMA_UNIT
    return np.column_stack([*hats, colors, colors * (lab[:, :1] / 50 - 1)])


def _patch_shares(grid: tuple[int, int], places: Floats32) -> Floats:
    """(points, patches): the share of each point's samples that lies in each patch."""
    (_, points, samples), count = places.shape, grid[0] * grid[1]
    patches = sample_at(np.arange(count).reshape(*grid, 1), places.reshape(2, -1))[:, 0]
    found = np.bincount(
        np.arange(points).repeat(samples) * count + patches, minlength=points * count
    )
    return np.asarray(found.reshape(points, count) / samples, np.float64)
