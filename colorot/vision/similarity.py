"""How similar the subjects of two pictures are, and which of their patches show the same things."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.clouds.algebra import squared_distances
from colorot.color.lab import to_lab
from colorot.ot.unbalanced import unbalanced_plan
from colorot.vision.patches import Patches, unit
from colorot.vision.smoothing import resize, working_copy

SIDE = 480  # of the copies on which regions are outlined; larger ones are slower
COMPONENTS = 12  # of the features; with more, a day sky no longer matches a night sky
# Weights in the cost of pairing two patches, beside the distance of their features.
HEIGHT_WEIGHT, WIDTH_WEIGHT, COLOR_WEIGHT = 2.5, 0.3, 0.002
EPSILON = 0.03  # a sharper plan takes everything from a few patches, and a softer one mixes things
TARGET_RHO = 0.05  # low, so that a large sky may take its colors from a small one
_ITERATIONS = 30  # each leaves three quarters of the error


@dataclass(frozen=True, eq=False)
class PatchGrid:
    """One picture's patches, as rows of arrays."""

    picture: Floats32  # a small copy (h, w, 4), whose alpha is each pixel's weight
    patches: Patches

    @classmethod
    def of(cls, small_copy: Pixels, patches: Patches) -> "PatchGrid":
        return cls(working_copy(small_copy, SIDE), patches)

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns, _ = self.patches.features.shape
        return rows, columns

    @property
    def features(self) -> Floats32:
        return self.patches.features.reshape(len(self.mass), -1)

    @cached_property
    def mass(self) -> Floats:
        """Each patch's share of the picture's weight."""
        weights = resize(self.picture[..., 3], self.shape).ravel().astype(np.float64)
        return np.asarray(weights / weights.sum())

    @cached_property
    def lab(self) -> Floats:
        """Each patch's mean color in CIELAB."""
        alpha = self.picture[..., 3:]
        sums = resize(np.dstack([self.picture[..., :3] * alpha, alpha]), self.shape).reshape(-1, 4)
        return to_lab(sums[:, :3] / (sums[:, 3:] + 1e-12))

    @cached_property
    def colors(self) -> Floats:
        """The same, standardized within the picture."""
        return _standardized(self.lab, self.mass, 1)

    @property
    def places_and_colors(self) -> Floats:
        places = (np.indices(self.shape).reshape(2, -1).T + 0.5) / self.shape
        weighted = places * np.sqrt([HEIGHT_WEIGHT, WIDTH_WEIGHT])
        return np.hstack([weighted, self.colors * np.sqrt(COLOR_WEIGHT)])


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two pictures as the vision model sees them. Each part is computed when first needed."""

    source: PatchGrid
    target: PatchGrid

    @cached_property
    def similarity(self) -> float:
        """The cosine between the two pictures' mean features.

        It is 1 for one picture, about 0.5 to 0.9 for like subjects, and lower for unrelated ones.
        """
        source, target = (unit(each.mass @ each.features) for each in (self.source, self.target))
        return float(source @ target)

    def residual(self, grade: Callable[[Floats], Floats]) -> float:
        """The median ΔE76 between like patches, after the source's colors went through `grade`.

        Each source patch is paired with the most similar target patch, and only the surer half of
        those pairs counts.
        """
        source, target = self.source, self.target
        rows, columns = source.mass > 0, target.mass > 0
        cosines = source.features[rows] @ target.features[columns].T
        differences = grade(source.lab[rows]) - target.lab[columns][cosines.argmax(axis=1)]
        best = cosines.max(axis=1)
        return float(np.median(np.linalg.norm(differences[best >= np.median(best)], axis=1)))

    @cached_property
    def features(self) -> list[Floats]:
        """The source's and the target's patches, reduced to their joint principal components."""
        weights = np.concatenate([self.source.mass, self.target.mass]) / 2
        # What all of one picture's patches share, such as night or snow, does not tell them apart.
        stacked = np.vstack(
            [each.features - each.mass @ each.features for each in (self.source, self.target)]
        )
        both = unit(_standardized(stacked, weights, 1e-3))
        variances, axes = np.linalg.eigh((both.T * weights.astype(np.float32)) @ both)
        # The leading components tell kinds of things apart, so they count a little more.
        reduced = unit(both @ (axes * abs(variances) ** 0.2)[:, -COMPONENTS:])
        return np.split(reduced.astype(np.float64), [len(self.source.mass)])

    @cached_property
    def costs(self) -> Floats:
        """(source patches, target patches): low for like things at a like height in the picture."""
        costs = squared_distances(*self.features) + squared_distances(
            self.source.places_and_colors, self.target.places_and_colors
        )
        costs[:, self.target.mass == 0] = 1e3
        return costs

    @cached_property
    def plan(self) -> Floats:
        """For each source patch, shares that sum to 1 over the target patches that match it."""
        excess = self.costs - self.costs.min(axis=1, keepdims=True)
        kernel = np.exp(-np.minimum(excess, 5) / EPSILON)  # the limit prevents underflow
        rows = np.maximum(self.source.mass, 1e-30)  # a patch without weight gets its shares too
        rho = np.inf, TARGET_RHO
        plan = unbalanced_plan(kernel, rows, self.target.mass, EPSILON, rho, _ITERATIONS)
        return plan / rows[:, None]


def _standardized(values: Pixels, weights: Floats, least_spread: float) -> Floats:
    centered = values - weights @ values
    return np.asarray(centered / (np.sqrt(weights @ centered**2) + least_spread))
