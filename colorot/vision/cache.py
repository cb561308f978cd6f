"""What was seen in the last few pictures: one often gets look after look, or lends to many."""

from collections.abc import Callable, Hashable
from functools import partial
from hashlib import sha1
from threading import Condition
from typing import Any, TypeVar, cast

import numpy as np
from cachetools import TTLCache, cached

from colorot.arrays import Floats32

Function = TypeVar("Function", bound=Callable[..., Any])

SIGHTS, SECONDS = 24, 600  # each takes up to 1 MB; a public server keeps nothing much longer

_sights: "TTLCache[Hashable, Any]" = TTLCache(SIGHTS, SECONDS)
_turn = Condition()


def remembered(see: Function) -> Function:
    """For a function of a small picture, whose result no caller writes to."""
    return cast(Function, cached(_sights, partial(_key, see), condition=_turn)(see))


def forget(everything: bool = False) -> None:
    """Or only what is out of date."""
    with _turn:
        _sights.clear() if everything else _sights.expire()


def _key(see: object, picture: Floats32, *others: Hashable) -> Hashable:
    return see, sha1(np.ascontiguousarray(picture).data).digest(), picture.shape, others
