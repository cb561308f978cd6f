"""Give a photo the colors of another, by optimal transport.

The names load on first use, so that importing the package and `colorot --help` are instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from colorot.look import Look, fit, transfer
    from colorot.ot.solution import Solution
    from colorot.ot.solve import solve

__all__ = ["Look", "Solution", "fit", "solve", "transfer"]

_HOMES = {"Solution": "ot.solution", "solve": "ot.solve"}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'colorot' has no attribute {name!r}")
    return getattr(import_module(f"colorot.{_HOMES.get(name, 'look')}"), name)


def __dir__() -> list[str]:
    return __all__
