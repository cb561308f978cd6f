"""From two color clouds to the table that moves the first onto the second."""

from dataclasses import fields
from typing import Any, NamedTuple

from colorot.color.cloud import color_cloud
from colorot.color.pixels import Pixels
from colorot.color.table import Lattice, fit_lattice
from colorot.native import spread
from colorot.ot.kernels.base import Floats
from colorot.ot.options import MAX_POINTS, Options, check_number
from colorot.ot.solution import Solution
from colorot.ot.solve import solve


class Clouds(NamedTuple):
    source: Floats
    target: Floats

    @classmethod
    def of(cls, source: Pixels, target: Pixels) -> "Clouds":
        """From each picture's `sample_colors`."""
        return cls(*spread(lambda side, _: color_cloud((source, target)[side]), 2))

    def match(self, **solver_options: Any) -> tuple[Lattice, Solution]:
        solution = solve(self.source, self.target, **solver_options)
        return self.lattice(solution), solution

    def lattice(self, solution: Solution) -> Lattice:
        return fit_lattice(self.source, solution.barycentric)


def check_settings(points: int, solver_options: dict[str, Any]) -> None:
    """Refuse bad settings before any work is done."""
    check_number("points", points, least=1, most=MAX_POINTS, whole=True)
    known = [field.name for field in fields(Options)]
    for name in solver_options.keys() - known:
        raise TypeError(f"unknown option {name!r}; the solver takes {', '.join(known)}")
    Options(**solver_options)
