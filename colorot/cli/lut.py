"""`--lut`, by which `transfer` and `apply` save their look."""

from argparse import Namespace
from pathlib import Path

from colorot.cli.batch import Batch
from colorot.cli.progress import warn
from colorot.files.errors import FileError, message, one_line
from colorot.files.luts import table_size
from colorot.files.paths import check_output

_MASKED = "a look holds no mask, and this one can turn all but the selected part garish"


def check_lut(arguments: Namespace, batch: Batch) -> None:
    """Refuse, before any work, a look that could not be saved."""
    if (path := arguments.lut) is None:
        if arguments.lut_size is not None:
            raise ValueError("--lut-size needs --lut")
        return
    table_size(path, arguments.lut_size, "lut_size")
    check_output(path, inputs=batch.protected, force=batch.force, kind="look")
    taken = {str(output.resolve()).casefold() for _, output in batch.outputs if output}
    if str(Path(path).resolve()).casefold() in taken:
        raise FileError(message(path, "the look and the picture cannot be the same file"))


def report_lut(path: str, notes: tuple[str, ...], was_masked: bool) -> None:
    warn([*notes, message(path, _MASKED)] if was_masked else notes)
    print(one_line(path))
