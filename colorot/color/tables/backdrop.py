"""Making a table send a backdrop's color, and those right around it, to a place of their own."""

from colorot.arrays import Floats32
from colorot.color.tables.table import Table, as_table, look_up, on_nodes

REACH = 0.04  # in each channel; it covers a backdrop's noise, and the lattice cell around its color
# Beyond that, the table takes over across this distance, which grows with its disagreement. A
# shorter one would turn soft shadows into a rim, and a longer one keeps the look off the subject.
FADE, FADE_PER_MOVE, LONGEST_FADE = 0.08, 2, 0.15


def with_backdrop(backdrop: Floats32, table: Table) -> Table:
    """`backdrop` (2, 3) holds its color, and where that is to go."""
    (color, goal), (nodes, outputs) = backdrop, on_nodes(table)
    fade = min(FADE + FADE_PER_MOVE * abs(look_up(table, color) - goal).max(), LONGEST_FADE)
    way = ((abs(nodes - color).max(axis=1, keepdims=True) - REACH) / fade).clip(0, 1)
    shifted = nodes + (goal - color)
    return as_table(shifted + way * (2 - way) * (outputs - shifted))
