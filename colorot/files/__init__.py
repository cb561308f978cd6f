"""Pictures and color tables to and from disk, and color profiles."""

from colorot.files.errors import FileError
from colorot.files.masks import read_mask
from colorot.files.paths import check_output, check_output_folder, expand_inputs, output_paths
from colorot.files.picture import MAX_PIXELS, Picture
from colorot.files.profiles import convert_pixels, measure_profile
from colorot.files.reading import read_picture
from colorot.files.table import Table
from colorot.files.table_files import read_table, write_table
from colorot.files.writing import default_suffix, write_picture

__all__ = [
    "MAX_PIXELS",
    "FileError",
    "Picture",
    "Table",
    "check_output",
    "check_output_folder",
    "convert_pixels",
    "default_suffix",
    "expand_inputs",
    "measure_profile",
    "output_paths",
    "read_mask",
    "read_picture",
    "read_table",
    "write_picture",
    "write_table",
]
