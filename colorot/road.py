"""The one road from sources and targets to looks. Every front takes it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

from colorot.checks import ArgumentError
from colorot.look import Look
from colorot.matches import DEFAULT, MATCHES
from colorot.matches.summary import Summary
from colorot.media import Media, Photo
from colorot.native import concurrently
from colorot.pipeline import Progress, fit_look, summarize, summarize_set
from colorot.settings import POINTS, Controls
from colorot.swatches import Swatches

# A caller that matches one picture many times keeps its summary, and passes that.
Item: TypeAlias = "Media | Swatches | Summary"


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
    """How each look is fitted. See `fit_look` for `progress` and `should_stop`."""

    match: str = DEFAULT
    points: int = POINTS
    solver: Mapping[str, Any] = field(default_factory=dict)
    controls: Controls | None = None  # they become the looks' own; None if they are chosen later
    progress: Progress | None = None
    should_stop: Callable[[], bool] = bool
    on_tracking: Callable[[float], None] | None = None  # gets the share of a followed clip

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
            **self.solver,
        )
        return look.adjusted(**self.controls.given) if self.controls else look


def looks_for(sources: Items, targets: Items, mode: Mode, fitting: Fitting) -> Iterator[Look]:
    """A look for each source, or for each frame of a followed clip. Each is fitted on demand."""
    if mode.together:
        yield from repeat(fitting.fit(*_summarize_both(sources, targets, fitting)), len(sources))
        return
    if mode.paired and len(sources) != len(targets):
        problem = f"must hold a picture for each of the {len(sources)} sources, got {len(targets)}"
        raise ArgumentError("target", problem)
    partners = iter(targets)
    for source in sources:
        own_targets = [next(partners)] if mode.paired else targets
        if mode.follow and not isinstance(source, Photo | Swatches | Summary):
            target = summarize_side(own_targets, "target", fitting)
            yield from source.follow(
                partial(fitting.fit, target=target),
                fitting.points,
                fitting.may_keep_skin,
                target if MATCHES[fitting.match].seeks_shared_view else None,
                fitting.on_tracking,
            )
        else:
            summary, target = _summarize_both([source], own_targets, fitting)
            yield fitting.fit(summary, target)
        targets = [target]  # without pairs, all further sources meet this same summary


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
