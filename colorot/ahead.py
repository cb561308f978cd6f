"""On a first run, a second process compiles the last loops while this one does the first.

They meet in Numba's cache. The second takes only loops with one signature: two processes that add
different ones for a loop at the same moment could mix up their files.
"""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from colorot.color.bounds import bounded_nodes
from colorot.color.calm import Calm
from colorot.color.noise import fill_bases, measure_noise
from colorot.color.table import as_table, look_up
from colorot.native import CORES
from colorot.native.notice import on_first_compile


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
    _calm = Calm(_colors.astype(np.float32), np.ones(64, np.float32))
    look_up(as_table(bounded_nodes(_colors, _colors, _colors, _calm, 1.0)), _colors)
    _planes = np.ones((2, 3, 16), np.float32)
    fill_bases(measure_noise(np.ones((5, 2, 2), np.float32), 2, 0.0), 0, 4, *_planes)
