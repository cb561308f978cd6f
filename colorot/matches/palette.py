"""The palette match: all colors of the source onto all colors of the target."""

from colorot.color.tables.color_map import fit_color_map
from colorot.look import Look
from colorot.matches.base import Match
from colorot.ot.solution import Solution


class PaletteMatch(Match):
    def preview(self, solution: Solution) -> Look:
        (x, y), smooth, grain = self.clouds, self.source.smooth, self.target.grain
        color_map = fit_color_map(x, solution.barycentric, y, smooth, grain)
        taken = "all of the reference's" if self.target.pictures else "the palette's"
        return self.make_look(color_map, solution, f"took {taken} colors")
