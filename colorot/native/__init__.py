"""Loops that Numba compiles, and the threads that they run on."""

from colorot.native.jit import compiled, inlined, nested
from colorot.native.threads import CORES, in_turn, spread, together

__all__ = ["CORES", "compiled", "in_turn", "inlined", "nested", "spread", "together"]
