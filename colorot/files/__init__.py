"""Pictures and color tables to and from disk, and color profiles."""

from .errors import FileError
from .masks import read_mask
from .paths import check_output, expand_inputs, output_paths
from .picture import MAX_PIXELS, Picture
from .profiles import convert_pixels
from .reading import read_picture
from .table import Table
from .table_files import read_table, write_table
from .writing import default_suffix, write_picture

__all__ = [
    "MAX_PIXELS",
    "FileError",
    "Picture",
    "Table",
    "check_output",
    "convert_pixels",
    "default_suffix",
    "expand_inputs",
    "output_paths",
    "read_mask",
    "read_picture",
    "read_table",
    "write_picture",
    "write_table",
]
