"""Finding which pictures of two sets show the same view, without aligning every possible pair."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.vision.overlap import (
    Overlap,
    distinct_matches,
    equalized,
    find_overlap,
    keypoints,
    lined_up,
)
from colorot.vision.smoothing import resize, working_copy

# Pairs are aligned from the most promising one down, until this many have failed. With fewer, a
# look-alike can hide the true partner, and more only make unrelated sets slow.
MOST_MISSES = 4
LAYOUT = 24, 24  # the grid on which framings are compared; a coarser one confuses a pan's frames
# The long side and the number of the keypoints that rank the pairs. With less, a small overlap is
# ranked among the strangers, and more take as long as aligning does.
RANKING_SIDE, RANKING_KEYPOINTS = 320, 400
MOST_RANKED = 2048  # pairs whose keypoints are compared; more take seconds

Pair: TypeAlias = tuple[int, int]  # the indices of a source and of a target


@dataclass(frozen=True, eq=False)
class View:
    """A picture's small copy, and what ranks it among others. That is measured on first use."""

    small_copy: Pixels

    @cached_property
    def layout(self) -> Floats32:
        """A unit vector, whose product with another is near 1 for the same framing in any tone."""
        coarse = resize(self.small_copy / np.float32(65535), LAYOUT)
        ranks = equalized(coarse, coarse[..., 3] > 0).astype(np.float32)
        steps = np.concatenate([np.diff(ranks, axis=axis).ravel() for axis in (0, 1)])
        return np.asarray(steps / (np.linalg.norm(steps) + 1e-6), np.float32)

    @cached_property
    def descriptors(self) -> Floats32:
        found = keypoints(working_copy(self.small_copy, RANKING_SIDE), RANKING_KEYPOINTS)[1]
        return np.empty((0, 128), np.float32) if found is None else found


def shared_views(
    sources: Sequence[View], targets: Sequence[View], pairs: Sequence[Pair], searches: bool
) -> dict[Pair, Overlap]:
    """The overlaps of those `pairs` that share a view. Each picture gets at most one partner.

    Pictures that already line up are taken first. Only with `searches` are the others aligned.
    """
    found: dict[Pair, Overlap] = {}
    taken_sources, taken_targets = set[int](), set[int]()

    def still_open(pairs: Sequence[Pair]) -> Iterator[Pair]:
        return (p for p in pairs if p[0] not in taken_sources and p[1] not in taken_targets)

    def same_framing(pair: Pair) -> float:
        return float(sources[pair[0]].layout @ targets[pair[1]].layout)

    def same_keypoints(pair: Pair) -> float:
        both = sources[pair[0]].descriptors, targets[pair[1]].descriptors
        return len(distinct_matches(*both)) if min(map(len, both)) > 1 else 0

    for align, promise in [(lined_up, same_framing), (find_overlap, same_keypoints)][
        : 1 + searches
    ]:
        left, misses = list(still_open(pairs)), 0
        if align is find_overlap and len(left) > MOST_RANKED:
            left = sorted(left, key=same_framing, reverse=True)[:MOST_RANKED]
        # Where no picture has a choice of partners, each pair is tried, in any order.
        has_choice = any(len(set(side)) < len(left) for side in zip(*left, strict=True))
        for i, j in still_open(sorted(left, key=promise, reverse=True) if has_choice else left):
            if overlap := align(sources[i].small_copy, targets[j].small_copy):
                found[i, j] = overlap
                taken_sources.add(i)
                taken_targets.add(j)
            elif has_choice and (misses := misses + 1) == MOST_MISSES:
                break
    return found
