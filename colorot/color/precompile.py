"""On a first run, a second process compiles the last loops while this one does the first."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.rendering.noise import fill_bases, measure_noise
from colorot.color.tables.bounded import Slopes, bounded_nodes
from colorot.color.tables.table import as_table, look_up
from colorot.native import CORES
from colorot.native.loop import on_first_compile


@contextmanager
def compiling_ahead(announce: Callable[[], object]) -> Iterator[None]:
    """`announce` is called once, if anything in the block has to be compiled."""
    with ExitStack() as stack:

        def begin() -> None:
            announce()
            if CORES > 1:
                with suppress(OSError):
                    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                    helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                    stack.callback(stack.enter_context(helper).terminate)

        with on_first_compile(begin):
            yield


if __name__ == "__main__":
    _colors = np.random.default_rng(0).random((64, 3))
    _smooth = SmoothAreas(_colors.astype(np.float32), np.ones(64, np.float32))
    look_up(as_table(bounded_nodes(_colors, _colors, _colors, _smooth, 1.0, Slopes())), _colors)
    _planes = np.ones((2, 3, 16), np.float32)
    fill_bases(measure_noise(np.ones((5, 2, 2), np.float32), 2, 0.0), 0, 4, *_planes)
