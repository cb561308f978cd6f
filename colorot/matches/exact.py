"""One color and a mask: the masked thing gets exactly that color, and keeps its shading."""

from dataclasses import replace

import numpy as np

from colorot.color.oklab import from_oklab, to_oklab
from colorot.color.tables.color_map import ANY_GRAIN, ColorMap
from colorot.color.tables.repainting import repainted
from colorot.color.tables.table import SIZE, as_table, look_up, node_colors
from colorot.correcting import space_of
from colorot.files.pictures.profiles import convert_pixels
from colorot.look import Look
from colorot.matches.base import Match
from colorot.matches.summary import Summary, SwatchSummary
from colorot.ot.solution import Solution

ROUNDS = 4  # of aiming; colors that the gamut clips draw the median off its goal
SAMPLES = 2**13  # for the median; more only cost time


def asks_for_exact_color(source: Summary, target: Summary) -> bool:
    is_one_color = isinstance(target, SwatchSummary) and len(set(target.swatches.colors)) == 1
    return is_one_color and source.pictures[0].unmasked is not None


class ExactMatch(Match):
    """Every plan sends all colors to the one swatch, so the shading has to come from the photo."""

    target: SwatchSummary

    @property
    def shows_right_skin(self) -> bool:
        return True

    def preview(self, solution: Solution) -> Look:
        source, space = self.source, space_of(self.source.profile)
        swatch = np.array(self.target.swatches.colors[:1], np.float32) / 255
        (wanted,) = to_oklab(convert_pixels(swatch, None, source.profile), space)
        samples = source.samples[:: len(source.samples) // SAMPLES or 1]
        nodes, old = to_oklab(node_colors(SIZE), space), np.median(to_oklab(samples, space), axis=0)
        aim = wanted.copy()
        for _ in range(ROUNDS):
            table = as_table(from_oklab(repainted(nodes, old, aim), space))
            aim += wanted - np.median(to_oklab(look_up(table, samples), space), axis=0)
            aim[0] = aim[0].clip(0, 100)
        description = "gave the selection exactly that color"
        look = self.make_look(ColorMap.of(table, ANY_GRAIN), solution, description)
        return replace(look, _report=replace(look._report, match="palette"))
