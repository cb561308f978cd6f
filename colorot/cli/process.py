"""Settings for a process that runs one command and then ends."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def unwind_on_signals() -> None:
    """Let `kill` and a closed terminal end the process as Ctrl-C does, which removes drafts."""
    for number in signal.Signals:
        # Windows has no SIGHUP, and under nohup it must stay ignored.
        if number.name in ("SIGTERM", "SIGHUP") and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))


@contextmanager
def starting_up() -> Iterator[None]:
    """Put this around the imports of NumPy, Numba and SciPy.

    They create many objects and no garbage. Python would search those objects for cycles again and
    again, and once more at exit, which takes about a fifth of the time of one transfer.
    """
    # OpenBLAS would start threads that colorot never uses, and they would spin for a while.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
