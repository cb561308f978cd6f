"""Tables that take an HDR clip's own values, as other programs would pass them.

colorot compresses HDR before it applies a look. So such a file names its input, and when colorot
reads it, the compression is taken out again.
"""

import re

from colorot.color.tables.table import FINE_SIZE, Table, look_up, node_colors
from colorot.files.pictures.color_tags import hdr_values
from colorot.files.pictures.hdr.tone_map import HDR_CURVES

_LABEL = re.compile(rb"\(H\.273\W+primaries\W+(\d{1,3})\W+transfer\W+(16|18)\)")


def input_label(primaries: int, curve: int) -> str:
    return f"Input: {HDR_CURVES[curve]} (H.273 primaries {primaries}, transfer {curve})"


def for_standard_range(table: Table, head: bytes) -> Table:
    """The table for sRGB colors, if the first bytes of its file hold an `input_label`."""
    if not (label := _LABEL.search(head.replace(b"\0", b""))):  # a .cube file may be in UTF-16
        return table
    values = hdr_values(node_colors(FINE_SIZE), int(label[1]), int(label[2]))
    return Table(look_up(table, values).reshape(*[FINE_SIZE] * 3, 3))
