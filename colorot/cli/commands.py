"""The commands other than `serve`: `transfer`, `apply` and `check`."""

import sys
from argparse import Namespace
from pathlib import Path

from colorot.cli.batch import Batch
from colorot.cli.check import check
from colorot.cli.flags import controls_from, naming_flags, refuse_for_clips, saving_from
from colorot.cli.jobs import Job, job_for
from colorot.cli.lut import check_lut, report_lut
from colorot.cli.progress import OnProgress, warn
from colorot.cli.transfer import Transfer
from colorot.files.pictures.masks import read_mask
from colorot.look import file_ready, load_look
from colorot.media import open_media
from colorot.native import one_blas_thread
from colorot.native.jit import on_first_compile
from colorot.settings import Controls


@one_blas_thread()
def run(arguments: Namespace) -> int:
    with on_first_compile(_explain_the_wait), naming_flags(arguments):
        if arguments.command == "check":
            return check()
        controls = controls_from(arguments)
        if arguments.command == "apply":
            return apply(arguments, controls)
        return Transfer(arguments, controls).run()


def apply(arguments: Namespace, controls: Controls) -> int:
    look = load_look(arguments.look)
    warn(look._report.notes)
    read = [arguments.look, arguments.mask]
    batch = Batch.plan(arguments.inputs, arguments.output, read, arguments.force, arguments.format)
    refuse_for_clips(batch.sources, {"--mask": arguments.mask})
    check_lut(arguments, batch)
    mask = None if arguments.mask is None else read_mask(arguments.mask)
    if look.match is None:  # a table, which other programs apply as a plain look-up
        refuse_for_clips(batch.sources, {"--smooth": controls.given.get("smooth")})
        controls = controls.over(look._transform.controls).over(Controls(smooth=0))
    look, saving = look.adjusted(**controls.given), saving_from(arguments, batch.sources)

    def start_job(path: Path, output: Path | None, on_progress: OnProgress) -> Job[str]:
        if output is None:
            return Job(str)
        source = open_media(path, mask)
        warn(source.notes)

        def work() -> str:
            with naming_flags(arguments):
                warn(source.save(output, iter([look]), saving, on_progress))
            return ""

        return job_for(source, work)

    status = batch.run(start_job)
    if (lut := arguments.lut) is not None and status == 0:
        first = open_media(batch.sources[0], mask)
        ready = file_ready(look, first.picture, first.mask, lut)
        notes = first.save_look(ready, lut, arguments.lut_size, arguments.force)
        report_lut(lut, notes, mask is not None)
    return status


def _explain_the_wait() -> None:
    if sys.stderr.isatty():
        warn(["compiling for this machine, which takes some seconds; later runs skip this"])
