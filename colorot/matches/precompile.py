"""On a first run, further processes compile the last loops while this one does the first."""

import gc
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.pixels import EVERYWHERE
from colorot.color.rendering.lightness import SRGB
from colorot.color.rendering.noise import Noise, fill_bases
from colorot.color.rendering.render import render
from colorot.color.rendering.unmixing import Matte, Unmixer
from colorot.color.tables.bounded import Slopes, bounded_nodes
from colorot.color.tables.color_map import UNHELD, ColorMap
from colorot.color.tables.table import as_table, node_colors
from colorot.native import CORES
from colorot.native.loop import on_first_compile
from colorot.ot.kernels import Backend
from colorot.ot.laplacian import factorize, join_islands
from colorot.settings import Controls

MOST_HELPERS = 3  # each takes 200 MB, and more would find nothing left to do


@contextmanager
def compiling_ahead(announce: Callable[[], object]) -> Iterator[None]:
    """`announce` is called once, if anything in the block has to be compiled."""
    with ExitStack() as stack:

        def begin() -> None:
            announce()
            helpers, quiet = min(CORES - 1, MOST_HELPERS), subprocess.DEVNULL
            for number in range(helpers):
                with suppress(OSError):
                    command = [sys.executable, "-P", "-m", __name__, str(number), str(helpers)]
                    helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                    stack.callback(stack.enter_context(helper).terminate)

        with on_first_compile(begin):
            yield


def _steps() -> list[Callable[[], object]]:
    """Small calls with the kinds of argument that an 8-bit photo has, the last needed first."""
    colors = node_colors(4)
    ones: Any = partial(np.ones, dtype=np.float32)
    pixels, edge = np.zeros((4, 4, 3), np.uint8), (np.array([[0], [1]], np.int32), np.ones(1))
    unchanged, smooth = ColorMap.of(as_table(colors), UNHELD), SmoothAreas(ones((4, 3)), ones(4))
    unmixer = Unmixer(Matte(ones((1, 2, 2, 1)), ones((1, 4, 2, 1))), 1, 8)
    return [
        partial(render, unchanged, pixels, EVERYWHERE, Controls(), SRGB, pixels.copy()),
        partial(bounded_nodes, colors, colors, colors, smooth, 1.0, Slopes()),
        partial(fill_bases, Noise(0.0, 2, ones((4, 2, 2))), 0, 4, *ones((2, 3, 16))),
        partial(Backend("cpu").kernel_maker("l2sq")(colors, colors).soft_max, 0, np.ones(64), 1.0),
        partial(unmixer.unmix, 0, ones((3, 8)), unmixer.room(8)),
        lambda: factorize(*edge, np.ones(2)).solve(np.ones(2)),
        partial(join_islands, *edge, *edge, np.ones(2), np.ones(2)),
    ]


if __name__ == "__main__":
    gc.disable()
    for _step in _steps()[int(sys.argv[1]) :: int(sys.argv[2])]:
        _step()
