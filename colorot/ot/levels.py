"""Coarse copies of a problem, for the stages at low gamma; not part of the paper.

At a low gamma the plan is blurred over many points, so that fewer points describe it as well.
"""

import math
from dataclasses import dataclass

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import COLUMNS, ROWS, Kernel, KernelMaker
from colorot.ot.problem import LEAF, Problem

MIN_POINTS = 64  # a cloud is not coarsened to fewer points than this
# A level is used as long as its `coarsening_cost` is at most this many times the plan's blur, which
# is 1 / gamma.
MAX_COARSENING_COST = 16.0


@dataclass(frozen=True, eq=False)
class Level:
    """The clouds, weights and kernel of a problem at one resolution."""

    x: Floats
    y: Floats
    r: Floats
    c: Floats
    kernel: Kernel
    # The typical cost between an original point and the coarse point that stands for it.
    coarsening_cost: float

    def smoothed(self, epsilon: float) -> Floats:
        """Return (r, c) as one vector, mixed with a little uniform mass (Algorithm 1, L4)."""
        return np.concatenate(
            [(1 - epsilon / 4) * w + epsilon / 4 / len(w) for w in (self.r, self.c)]
        )


@dataclass(frozen=True)
class Stage:
    """Potentials z = (u, v) of one level at one gamma."""

    level: Level
    gamma: float
    z: Floats
    rate: Floats  # dz / dgamma, by backward difference
    error: float = 0.0
    tolerance: float = 0.0

    @classmethod
    def at_zero(cls, level: Level, log_weights: Floats) -> "Stage":
        """Return the independent coupling, which is the solution at gamma = 0."""
        return cls(level, 0.0, log_weights, 0 * log_weights)


class Hierarchy:
    """The levels of a problem: the full clouds, and copies with 8, 64... times fewer points."""

    def __init__(self, problem: Problem, make_kernel: KernelMaker, multiscale: bool) -> None:
        self._make_kernel = make_kernel
        x, y, r, c, coarsening_cost = problem.x, problem.y, problem.r, problem.c, 0.0
        self.full = Level(x, y, r, c, make_kernel(x, y), coarsening_cost)
        self._levels = [self.full]
        while multiscale and max(len(x), len(y)) >= LEAF * MIN_POINTS:
            x, r, cost_x = _coarsen(x, r, problem.cost)
            y, c, cost_y = _coarsen(y, c, problem.cost)
            coarsening_cost += cost_x + cost_y
            self._levels.insert(0, Level(x, y, r, c, make_kernel(x, y), coarsening_cost))

    def levels_for(self, gamma: float) -> list[Level]:
        """Return the levels that are fine enough for this gamma, from the coarsest to the full."""
        return [
            level for level in self._levels if gamma * level.coarsening_cost <= MAX_COARSENING_COST
        ]

    def lift(self, z: Floats, gamma: float, coarse: Level, fine: Level, target: Floats) -> Floats:
        """Carry the potentials z from a coarse level to a finer one, whose marginals are `target`.

        This is one Sinkhorn iteration, whose row update uses the coarse columns.
        """
        kernel, n = fine.kernel, len(fine.x)
        log_target = np.log(target)
        across = self._make_kernel(fine.x, coarse.y)
        u = log_target[:n] - across.soft_max(ROWS, z[len(coarse.x) :], gamma)
        v = log_target[n:] - kernel.soft_max(COLUMNS, u, gamma)
        return np.concatenate([u, v])


def entropy_part(stage: Stage, fine: Level) -> Stage:
    """Extrapolate a stage's potentials linearly back to gamma = 0, and copy them to a finer level.

    The finer level has no earlier stage of its own. This stands in for one in the backward
    difference that gives its first `rate`.
    """
    coarse = stage.level
    sides = np.split(stage.z - stage.gamma * stage.rate, [len(coarse.x)])
    parts = []
    for side, count in zip(sides, (len(fine.x), len(fine.y)), strict=True):
        size = LEAF ** round(math.log(count / len(side), LEAF))
        parts.append(side.repeat(size)[:count] - math.log(size))
    return Stage.at_zero(fine, np.concatenate(parts))


def _coarsen(points: Floats, weights: Floats, cost: str) -> tuple[Floats, Floats, float]:
    """Merge each run of `LEAF` points into one, unless the cloud is too small already.

    Returns the centers of mass, their weights, and the typical cost of moving a point to its
    center.
    """
    if len(points) < LEAF * MIN_POINTS:
        return points, weights, 0.0
    starts = np.arange(0, len(points), LEAF)
    masses = weights[:, None] + 1e-200  # a leaf without weight gets its plain mean
    centers = np.add.reduceat(points * masses, starts) / np.add.reduceat(masses, starts)
    offsets = abs(points - centers.repeat(LEAF, axis=0)[: len(points)])
    costs = np.add.reduceat(offsets ** (2 if cost == "l2sq" else 1), starts).sum(axis=1) / LEAF
    # This power mean favors the widest cells, because their points take longest to converge if the
    # solve moves to a finer level too late.
    typical_cost = np.mean(costs**4) ** (1 / 4)
    return centers, np.add.reduceat(weights, starts), float(typical_cost)
