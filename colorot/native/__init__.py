"""Loops that Numba compiles, and the threads that they run on."""

from colorot.native.blas import one_blas_thread
from colorot.native.jit import compiled, inlined, nested
from colorot.native.threads import CORES, concurrently, run_in_parallel, run_serially

__all__ = [
    "CORES",
    "compiled",
    "concurrently",
    "inlined",
    "nested",
    "one_blas_thread",
    "run_in_parallel",
    "run_serially",
]
