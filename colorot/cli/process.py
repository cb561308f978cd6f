"""Settings for a process that is the command and nothing else, and soon ends."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# glibc's M_MMAP_MAX, M_ARENA_MAX and M_TRIM_THRESHOLD: one heap, which keeps what is freed.
# Fresh memory from the system can cost as much as decoding a photo into it.
_MALLOC_OPTIONS = {-4: 0, -8: 1, -1: 2**29}


@contextmanager
def starting_up() -> Iterator[None]:
    """Around the imports of NumPy and all the rest."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on colorot's cores
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            for option in _MALLOC_OPTIONS.items():
                ctypes.CDLL(None).mallopt(*option)
    gc.disable()  # imports leave no garbage, and on the way out it is not worth seeking
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
