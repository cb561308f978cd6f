"""The palette match: all colors of the source onto all colors of the target."""

from colorot.color.tables.color_map import fit_color_map
from colorot.matches.base import Match
from colorot.ot.solution import Solution
from colorot.recoloring import Recoloring


class PaletteMatch(Match):
    def sketch(self, solution: Solution) -> Recoloring:
        (x, y), smooth, grain = self.clouds, self.source.smooth, self.target.grain
        return self.recoloring(fit_color_map(x, solution.barycentric, y, smooth, grain), solution)
