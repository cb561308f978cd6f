"""Lists and batches (B, H, W, C) of pictures, and their masks, taken apart and put together."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from colorot.arrays import Array
from colorot.checks import ArgumentError
from colorot.color.pixels import MOST_CHANNELS, check_channels_last
from colorot.picture import PictureLike, unpack, with_pixels
from colorot.tensors import from_tensor, is_tensor

# One picture or mask, a list of them, or a batch. Each may be a torch tensor.
Pictures: TypeAlias = PictureLike | Sequence[PictureLike] | Array


@dataclass(frozen=True, eq=False)
class Batch:
    """What a caller gave as one argument. No picture is copied or converted before its turn."""

    given: Any
    pictures: Sequence[Any]
    masks: Sequence[Any]  # one for each picture, or None
    is_several: bool  # a list or a batch, even of one picture

    @classmethod
    def of(cls, given: Pictures, mask: Pictures | None, name: str) -> "Batch":
        """`name` is the argument's, for errors."""
        is_stacked = _dimensions(given) == 4
        is_several = is_stacked or isinstance(given, list | tuple)
        pictures: Any = given if is_several else [given]
        if is_stacked:
            check_channels_last(tuple(pictures.shape), name)
        if not len(pictures):
            raise ArgumentError(name, "must hold at least one picture, got an empty list or batch")
        masks = _masks(mask, len(pictures), "mask" if name == "image" else f"{name}_mask")
        return cls(given, pictures, masks, is_several)

    def __len__(self) -> int:
        return len(self.pictures)

    def selected(self) -> list[int]:
        """The numbers of the pictures whose masks select anything, as while a thing is in view.

        If none does, these are all numbers, so that the empty mask is refused when it is used.
        """
        numbers = list(range(len(self)))
        return [k for k in numbers if not _is_empty(self.masks[k])] or numbers

    @contextmanager
    def naming(self, number: int) -> Iterator[None]:
        """Add to an error about an argument which of several pictures was in hand."""
        try:
            yield
        except ArgumentError as error:
            if len(self) == 1:
                raise
            raise ArgumentError(error.argument, f"{error.problem} (at index {number})") from None

    def collect(self, results: Iterable[tuple[int, Any]]) -> Any:
        """Put numbered results together as the pictures were given. Missing ones stay unchanged.

        A batch is filled as the results come, so that they are never held twice.
        """
        collected: Any = None
        for number, result in self._completed(results):
            if collected is None:
                collected = self._room_for(result)
            collected[number] = result
        return collected if self.is_several else collected[0]

    def _completed(self, results: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        missing = set(range(len(self)))
        for number, result in results:
            missing.remove(number)
            yield number, result
        for number in missing:
            picture = self.pictures[number]
            with self.naming(number):
                yield number, with_pixels(picture, unpack(picture, None, "image")[0].copy())

    def _room_for(self, result: Any) -> Any:
        if _dimensions(self.given) != 4:
            return [None] * len(self)
        shape = len(self), *result.shape
        if is_tensor(result):
            return result.new_empty(shape)
        return (np.ma if np.ma.isMaskedArray(result) else np).empty(shape, result.dtype)


def _masks(given: Any, count: int, name: str) -> Sequence[Any]:
    """Three dimensions are one mask (H, W, C) if the last can be channels, and else (B, H, W)."""
    dimensions = _dimensions(given)
    is_stacked = dimensions == 4 or (dimensions == 3 and given.shape[2] > MOST_CHANNELS)
    masks = given if is_stacked or isinstance(given, list | tuple) else [given]
    if len(masks) == 1:
        return [masks[0]] * count
    if len(masks) != count:
        wanted = "one mask" if count == 1 else f"one mask, or one for each of the {count} pictures"
        raise ArgumentError(name, f"must be {wanted}, got {len(masks)}")
    return list(masks)


def _dimensions(given: Any) -> int:
    return int(given.ndim) if isinstance(given, np.ndarray) or is_tensor(given) else 0


def _is_empty(mask: Any) -> bool:
    return _dimensions(mask) > 0 and not from_tensor(mask).any()
