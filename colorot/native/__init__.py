"""Compiled loops, and the threads that they run on.

Numba makes a loop's machine code once. Later runs link that code without Numba, which takes longer
to start than a large photo takes to recolor. So a loop cannot allocate: its caller gives it room.
"""

from colorot.native.loop import compiled
from colorot.native.sources import inlined, nested
from colorot.native.threads import CORES, in_turn, spread, together

__all__ = ["CORES", "compiled", "in_turn", "inlined", "nested", "spread", "together"]
