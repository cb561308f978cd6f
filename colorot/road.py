"""The one road from sources and targets to looks. Every front takes it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from colorot.arrays import Indices
from colorot.checks import ArgumentError
from colorot.following.reel import Reel, summarize_frames
from colorot.look import Look
from colorot.matches import DEFAULT, MATCHES
from colorot.matches.summary import SetSummary, Summary
from colorot.media import Frames, Media, Photo
from colorot.native import concurrently
from colorot.pipeline import Progress, fit_look, summarize, summarize_set
from colorot.settings import POINTS, Controls
from colorot.swatches import Swatches

# A caller that matches one picture many times keeps its summary, and passes that.
Item: TypeAlias = "Media | Frames | Swatches | Summary"


@dataclass(frozen=True)
class Unread:
    """Items that are read one at a time, so that they need not all fit in memory."""

    items: Iterable[Item]
    count: int  # at most; a front may skip files that turn out to be unreadable

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)

    def __len__(self) -> int:
        return self.count


Items: TypeAlias = Sequence[Item] | Unread


class Mode(NamedTuple):
    """With none of these, each source gets a look of its own, toward all targets pooled."""

    together: bool = False  # all sources share one look
    paired: bool = False  # the k-th source meets the k-th target
    follow: bool = False  # a clip gets a look for each frame, which also undoes that frame's drift


@dataclass(frozen=True)
class Fitting:
    """How each look is fitted. See `fit_look` for `progress`, `should_stop` and `shows_solve`."""

    match: str = DEFAULT
    points: int = POINTS
    solver: Mapping[str, Any] = field(default_factory=dict)
    controls: Controls | None = None  # they become the looks' own; None if they are chosen later
    progress: Progress | None = None
    should_stop: Callable[[], bool] = bool
    on_tracking: Callable[[float], None] | None = None  # gets the share of a followed clip
    shows_solve: bool = True

    @property
    def may_keep_skin(self) -> bool:
        """Whether faces have to be looked for."""
        if self.controls is None:
            return True
        share = self.controls.keep_skin
        return MATCHES[self.match].chooses if share is None else share > 0

    def fit(self, source: Summary, target: Summary) -> Look:
        look = fit_look(
            source,
            target,
            match=self.match,
            points=self.points,
            progress=self.progress,
            should_stop=self.should_stop,
            shows_solve=self.shows_solve,
            **self.solver,
        )
        return look.adjusted(**self.controls.given) if self.controls else look


def looks_for(sources: Items, targets: Items, mode: Mode, fitting: Fitting) -> Iterator[Look]:
    """A look for each source, or for each frame of a followed clip. Each is fitted on demand.

    With `together`, sources that the caller has pooled already can still be paired.
    """
    if mode.together:
        summary, target = _summarize_both(sources, targets, fitting)
        if mode.paired and isinstance(target, SetSummary):
            target = replace(target, is_paired=True)
        yield from repeat(fitting.fit(summary, target), len(sources))
        return
    if mode.paired:
        check_pairs(len(sources), len(targets))
    partners = iter(targets)
    for source in sources:
        own_targets = [next(partners)] if mode.paired else targets
        if mode.follow and not isinstance(source, Photo | Swatches | Summary):
            if len(own_targets) > 1:
                own_targets = [summarize_side(own_targets, "target", fitting)]
            targets = [only] = list(own_targets)
            yield from _followed(source, only, mode.paired, fitting)
        else:
            summary, target = _summarize_both([source], own_targets, fitting)
            yield fitting.fit(summary, target)
            targets = [target]  # without pairs, all further sources meet this same summary


def check_pairs(sources: int, targets: int) -> None:
    if sources != targets:
        problem = f"must hold a picture for each of the {sources} sources, got {targets}"
        raise ArgumentError("target", problem)


def _followed(source: Reel, target: Item, is_paired: bool, fitting: Fitting) -> Iterator[Look]:
    """A target that has frames may be the source's original, and show each shot in its place."""
    from colorot.following.follower import Follower  # slow to import, and seldom needed

    points, seeks_view = fitting.points, MATCHES[fitting.match].seeks_shared_view
    whole = cache(partial(summarize_side, [target], "target", fitting))
    is_paired = is_paired and isinstance(target, Frames)

    def fit(shot: Summary, numbers: Indices) -> Look:
        if isinstance(target, Photo | Swatches | Summary) or not (is_paired or seeks_view):
            return fitting.fit(shot, whole())
        places = np.unique(((numbers + 0.5) * target.count / source.count).astype(np.intp))
        own = summarize_frames(target.frames(places), len(places), "target", points)
        return fitting.fit(shot, own if is_paired else whole().with_views(own))

    follower = Follower(source, fit, points, fitting.may_keep_skin, seeks_view)
    return follower.looks(fitting.on_tracking)


def summarize_side(items: Items, role: str, fitting: Fitting) -> Summary:
    """One summary of all the items, which count equally. `role` is "source" or "target"."""
    if not len(items):
        raise ArgumentError(role, "must hold at least one picture, got an empty list")
    points, finds_faces = fitting.points, role == "source" and fitting.may_keep_skin
    summaries = (
        summarize(item, role, points)
        if isinstance(item, Swatches | Summary)
        else item.summary(points, role, finds_faces)
        for item in items
    )
    return summarize_set(summaries, len(items), role, points, finds_faces)


def _summarize_both(sources: Items, targets: Items, fitting: Fitting) -> list[Summary]:
    return concurrently(
        partial(summarize_side, sources, "source", fitting),
        partial(summarize_side, targets, "target", fitting),
    )
