"""Making a table leave one color, and those right around it, as they are."""

from colorot.arrays import Floats32
from colorot.color.tables.table import Table, as_table, look_up, on_nodes

HELD = 0.04  # in each channel: a backdrop's noise, and the cell of the lattice around it
FADE, FADE_PER_MOVE = 0.08, 2  # a shorter way back to the table would make a rim of soft shadows
LONGEST_FADE = 0.15  # a longer one would keep the look off the subject


def pinned(color: Floats32, table: Table) -> Table:
    nodes, values = on_nodes(table)
    fade = min(FADE + FADE_PER_MOVE * abs(look_up(table, color) - color).max(), LONGEST_FADE)
    way = ((abs(nodes - color).max(axis=1, keepdims=True) - HELD) / fade).clip(0, 1)
    return as_table(nodes + way * (2 - way) * (values - nodes))
