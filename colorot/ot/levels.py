"""Coarse copies of a problem for its early, blurry stages; not part of the paper."""

import math
from dataclasses import dataclass

import numpy as np

from colorot.arrays import Floats
from colorot.ot.kernels.base import COLUMNS, ROWS, Kernel, KernelMaker
from colorot.ot.problem import LEAF, Problem

FEWEST_POINTS = 64
MOST_LOST_DETAIL = 16.0  # in units of the plan's blur, 1 / gamma


@dataclass(frozen=True, eq=False)
class Level:
    x: Floats
    y: Floats
    r: Floats
    c: Floats
    kernel: Kernel
    detail: float  # the typical cost between a point and the coarse point that stands for it

    def smoothed(self, epsilon: float) -> Floats:
        """Algorithm 1, L4: (r, c) with a little of the uniform distribution mixed in."""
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
        """The independent coupling, which is the solution at gamma = 0."""
        return cls(level, 0.0, log_weights, 0 * log_weights)


class Ladder:
    """The full problem, and copies 8, 64... times coarser."""

    def __init__(self, problem: Problem, make_kernel: KernelMaker, multiscale: bool) -> None:
        self._make_kernel = make_kernel
        x, y, r, c, detail = problem.x, problem.y, problem.r, problem.c, 0.0
        self.full = Level(x, y, r, c, make_kernel(x, y), detail)
        self._levels = [self.full]
        while multiscale and max(len(x), len(y)) >= LEAF * FEWEST_POINTS:
            x, r, lost_x = _coarsen(x, r, problem.cost)
            y, c, lost_y = _coarsen(y, c, problem.cost)
            detail += lost_x + lost_y
            self._levels.insert(0, Level(x, y, r, c, make_kernel(x, y), detail))

    def levels_for(self, gamma: float) -> list[Level]:
        """From coarse to full, the levels whose cells are smaller than the plan's blur."""
        return [level for level in self._levels if gamma * level.detail <= MOST_LOST_DETAIL]

    def lift(self, z: Floats, gamma: float, coarse: Level, fine: Level, target: Floats) -> Floats:
        """Potentials for a finer level: one Sinkhorn iteration, started from the coarse columns."""
        kernel, n = fine.kernel, len(fine.x)
        log_target = np.log(target)
        across = self._make_kernel(fine.x, coarse.y)
        u = log_target[:n] - across.soft_max(ROWS, z[len(coarse.x) :], gamma)
        v = log_target[n:] - kernel.soft_max(COLUMNS, u, gamma)
        return np.concatenate([u, v])


def entropy_part(stage: Stage, fine: Level) -> Stage:
    """A finer level's potentials at gamma = 0, had they followed the stage's rate."""
    coarse = stage.level
    sides = np.split(stage.z - stage.gamma * stage.rate, [len(coarse.x)])
    parts = []
    for side, count in zip(sides, (len(fine.x), len(fine.y)), strict=True):
        size = LEAF ** round(math.log(count / len(side), LEAF))
        parts.append(side.repeat(size)[:count] - math.log(size))
    return Stage.at_zero(fine, np.concatenate(parts))


def _coarsen(points: Floats, weights: Floats, cost: str) -> tuple[Floats, Floats, float]:
    """Each leaf's center of mass and weight, and the typical cost of moving its points there."""
    if len(points) < LEAF * FEWEST_POINTS:
        return points, weights, 0.0
    starts = np.arange(0, len(points), LEAF)
    pull = weights[:, None] + 1e-200  # a leaf without weight gets its plain mean
    centers = np.add.reduceat(points * pull, starts) / np.add.reduceat(pull, starts)
    offsets = abs(points - centers.repeat(LEAF, axis=0)[: len(points)])
    costs = np.add.reduceat(offsets ** (2 if cost == "l2sq" else 1), starts).sum(axis=1) / LEAF
    # A mean that leans to the widest cells: lifted too late, their points take longest to settle.
    lost = np.mean(costs**4) ** (1 / 4)
    return centers, np.add.reduceat(weights, starts), float(lost)
