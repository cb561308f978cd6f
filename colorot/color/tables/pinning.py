"""Making a table send one color, and those right around it, to a place of their own."""

from colorot.arrays import Floats32
from colorot.color.tables.table import Table, as_table, look_up, on_nodes

PINNED = (
    0.04  # in each channel; it covers a backdrop's noise, and the lattice cell around its color
)
# Beyond that, the table takes over across this distance, which grows with its disagreement. A
# shorter one would turn soft shadows into a rim, and a longer one keeps the look off the subject.
FADE, FADE_PER_MOVE, LONGEST_FADE = 0.08, 2, 0.15


def pinned(pin: Floats32, table: Table) -> Table:
    """`pin` (2, 3) holds the color, and where it is to go."""
    (color, goal), (nodes, outputs) = pin, on_nodes(table)
    fade = min(FADE + FADE_PER_MOVE * abs(look_up(table, color) - goal).max(), LONGEST_FADE)
    way = ((abs(nodes - color).max(axis=1, keepdims=True) - PINNED) / fade).clip(0, 1)
    shifted = nodes + (goal - color)
    return as_table(shifted + way * (2 - way) * (outputs - shifted))
