"""Refining a grade by transports of only those colors that have a counterpart close by."""

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.algebra import squared_distances
from colorot.ot.unbalanced import unbalanced_plan
from colorot.vision.likeness import Likeness
from colorot.vision.smoothing import at_places

BLUR, REACH = 30, 120  # in ΔE²; with more reach, a thing is paired with another thing
CHANCE, CHOOSINESS = 0.05, 3  # unlike things still pair a little, since the network errs
KNOTS = np.linspace(0, 100, 6)  # more would follow single things
# Penalties: on the shift at each knot, on its bending, on the matrix, and on that changing with L*.
# Lower ones let the colors that are present swing those that are not.
SHIFT, BEND, MATRIX, TILT = 0.008, 0.01, 0.05, 0.1
_CHROMA_UNIT, _ITERATIONS = 25, 20


def affinities(likeness: Likeness, own_places: Floats32, other_places: Floats32) -> Floats:
    """How far two points show like things; 1 on average. Places are (2, points, samples)."""
    own, other = (
        _cells(likeness.source.grid, own_places),
        _cells(likeness.target.grid, other_places),
    )
    shared = (other @ (own @ likeness.plan / (other.sum(axis=0) + 1e-9)).T).T
    return np.asarray((len(shared) * shared + CHANCE) ** CHOOSINESS)


def paired_masses(x: Floats, y: Floats, affinity: Floats | float) -> tuple[Floats, Floats]:
    """The marginals of a transport in CIELAB that may leave mass behind."""
    kernel = np.exp(-squared_distances(x, y) / BLUR) * affinity / len(y) + 1e-200
    plan = unbalanced_plan(
        kernel, np.ones(len(x)), np.ones(len(y)), BLUR, (REACH, REACH), _ITERATIONS
    )
    plan = plan / plan.sum() + 1e-6 / plan.size
    return plan.sum(axis=1), plan.sum(axis=0)


def fit_correction(lab: Floats, moves: Floats, masses: Floats) -> Floats:
    """Weights for `terms`."""
    bends, own = np.diff(np.eye(len(KNOTS)), 2, axis=0), terms(lab)
    penalty = np.diag([SHIFT] * len(KNOTS) + [MATRIX] * 2 + [TILT] * 2)
    penalty[: len(KNOTS), : len(KNOTS)] += BEND * bends.T @ bends
    return np.asarray(np.linalg.solve((own.T * masses) @ own + penalty, (own.T * masses) @ moves))


def terms(lab: Floats) -> Floats:
    """A curve in L*, and a* and b* with slopes that vary with it."""
    hats = [np.interp(lab[:, 0], KNOTS, each) for each in np.eye(len(KNOTS))]
    colors = lab[:, 1:] / _CHROMA_UNIT
    return np.column_stack([*hats, colors, colors * (lab[:, :1] / 50 - 1)])


def _cells(grid: tuple[int, int], places: Floats32) -> Floats:
    """(points, cells): where each point's samples lie."""
    _, points, each = places.shape
    cells = at_places(np.arange(grid[0] * grid[1]).reshape(*grid, 1), places.reshape(2, -1))[:, 0]
    count = grid[0] * grid[1]
    found = np.bincount(np.arange(points).repeat(each) * count + cells, minlength=points * count)
    return np.asarray(found.reshape(points, count) / each, np.float64)
