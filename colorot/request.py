"""A call of the library, as items for the road, and its caller's `progress` along the way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from colorot.batches import Batch, Pictures
from colorot.checks import ArgumentError
from colorot.look import Look
from colorot.media import Frames, Photo
from colorot.ot.solution import Step
from colorot.picture import Picture
from colorot.road import Fitting, Items, Mode, Unread, check_pairs, looks_for
from colorot.swatches import Swatches, from_colors, from_name


@dataclass(eq=False)
class Watcher:
    """Passes the solver's steps on to `progress`, and remembers if that raised StopIteration."""

    progress: Callable[[Step], object] | None
    has_ticks: bool  # whether `progress` is also called between pictures
    is_stopped: bool = False
    _finished: int = 0
    _last: Step = Step(gamma=0, error=0, tolerance=0, passes=0, seconds=0, points=0)  # noqa: RUF009

    def on_step(self, step: Step, *_: object) -> None:
        self._last = replace(step, solution=None)
        if self.progress is not None and not self.is_stopped:
            try:
                self.progress(step)
            except StopIteration:
                self.is_stopped = True

    def tick(self, finished: int = 0) -> None:
        """Report between two pictures, since reading and recoloring them takes no solver's step."""
        self._finished = max(self._finished, finished)
        if self.has_ticks:
            self.on_step(replace(self._last, points=0, passes=self._finished))


@dataclass(frozen=True, eq=False)
class Request:
    sources: Batch
    targets: Batch | Swatches
    mode: Mode
    numbers: list[int]  # of the sources that get a look

    @classmethod
    def of(
        cls,
        source: Pictures,
        target: Any,
        source_mask: Pictures | None,
        target_mask: Pictures | None,
        mode: Mode,
    ) -> "Request":
        for name, value in mode._asdict().items():
            if value not in (True, False):
                raise TypeError(f"{name} must be True or False, got {value!r}")
        if mode.follow and mode.together:
            raise ArgumentError("follow", "cannot be used with together: it has no single look")
        sources, swatches = Batch.of(source, source_mask, "source"), _swatches(target)
        if swatches and (mode.paired or target_mask is not None):
            name = "paired" if mode.paired else "target_mask"
            raise ArgumentError(name, "needs a picture as the target, got swatches")
        targets = swatches or Batch.of(target, target_mask, "target")
        if mode.paired and isinstance(targets, Batch):
            check_pairs(len(sources), len(targets))
        return cls(sources, targets, mode, sources.selected())

    def looks(self, fitting: Fitting, watcher: Watcher) -> Iterator[Look]:
        """A look for each of `numbers`."""
        sources, targets = self._items(self.sources, self.numbers, "source"), self.targets
        if self.mode.together:
            sources = Unread(_ticking(sources, watcher), len(sources))
        if isinstance(targets, Swatches):
            return looks_for(sources, [targets], self.mode, fitting)
        numbers = self.numbers if self.mode.paired else targets.selected()
        return looks_for(sources, self._items(targets, numbers, "target"), self.mode, fitting)

    def target_notes(self, number: int) -> list[str]:
        """The notes of the pictures that this source meets."""
        if isinstance(self.targets, Swatches) or not isinstance(
            self.targets.pictures, list | tuple
        ):
            return []
        met = [self.targets.pictures[number]] if self.mode.paired else self.targets.pictures
        return [note for each in met if isinstance(each, Picture) for note in each.notes]

    def _items(self, batch: Batch, numbers: list[int], role: str) -> Items:
        def read(k: int) -> Photo:
            return Photo(batch.pictures[numbers[k]], batch.masks[numbers[k]])

        # An unpaired list of targets is a choice of references, each of which has to count.
        is_reel = role == "source" or self.mode.paired or not isinstance(batch.given, list | tuple)
        if self.mode.follow and is_reel and len(self.numbers) > 1 and len(numbers) > 1:
            return [Frames(read, len(numbers), role)]
        return [read(k) for k in range(len(numbers))]


def _ticking(items: Items, watcher: Watcher) -> Iterator[Any]:
    for item in items:
        watcher.tick()
        yield item


def _swatches(given: Any) -> Swatches | None:
    if isinstance(given, str):
        return from_name(given)
    if isinstance(given, list | tuple) and given and all(isinstance(each, str) for each in given):
        return from_colors(given)
    return None
