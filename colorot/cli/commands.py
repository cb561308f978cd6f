"""`colorot transfer` and `colorot apply`."""

import math
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from colorot.cli.batch import Batch, warn
from colorot.color.match import check_settings
from colorot.color.render import Controls
from colorot.files import FileError, Picture, check_output, read_mask, read_picture
from colorot.files.errors import message, one_line
from colorot.look import Look, read_lattice
from colorot.native.notice import on_first_compile
from colorot.ot.monitor import Step
from colorot.photo import Photo
from colorot.summary import summarize

_SOLVER_FLAGS = ("cost", "gamma_f", "q", "p", "backend")
_SOLVER_SHARE = 0.8  # of the bar; the rest is rendering and writing


def run(arguments: Namespace) -> int:
    with on_first_compile(_explain_the_wait):
        return transfer(arguments) if arguments.command == "transfer" else apply(arguments)


def transfer(arguments: Namespace) -> int:
    options = {name: getattr(arguments, name) for name in _SOLVER_FLAGS}
    with _naming_flags():
        controls = Controls(arguments.strength, arguments.smooth, arguments.keep_lightness)
        check_settings(arguments.points, options)
    masks = arguments.source_mask, arguments.target_mask
    batch = Batch.plan(
        arguments.inputs, arguments.output, [arguments.target, *masks], arguments.force
    )
    if arguments.lut is not None:
        _check_lut(arguments.lut, batch)
    source_mask, target_mask = (None if path is None else read_mask(path) for path in masks)
    target = Photo(read_picture(arguments.target), target_mask, "target")
    warn(target.picture.notes)
    with _naming_mask(arguments.target_mask):
        palette = target.palette(arguments.points)
    del target  # its pixels are no longer needed
    looks: list[Look] = []

    def work(picture: Picture, advance: Callable[[float], None]) -> tuple[Picture, str]:
        def progress(step: Step) -> None:
            advance(_SOLVER_SHARE * math.log1p(step.gamma) / math.log1p(arguments.gamma_f))

        source = Photo(picture, source_mask)
        with _naming_mask(arguments.source_mask):
            clouds = source.clouds(palette)
        lattice, solution = clouds.match(progress=progress, **options)
        if arguments.lut is not None:
            looks.append(source.baked(lattice, controls))
        return source.recolored(lattice, controls), summarize(solution)

    status = batch.run(work)
    if status == 0 and looks:
        looks[0].save(arguments.lut, force=arguments.force)
        print(one_line(arguments.lut))
    return status


def apply(arguments: Namespace) -> int:
    with _naming_flags():
        controls = Controls(arguments.strength, arguments.smooth)
    lattice = read_lattice(arguments.look)
    batch = Batch.plan(arguments.inputs, arguments.output, [arguments.look], arguments.force)
    return batch.run(lambda picture, _: (Photo(picture).recolored(lattice, controls), ""))


def _check_lut(path: str, batch: Batch) -> None:
    if len(batch.sources) > 1:
        raise ValueError(
            "--lut needs one source, since each gets its own match;"
            " save the look of one, then give it to the rest with `colorot apply`"
        )
    check_output(path, inputs=batch.protected, force=batch.force, kind="look")
    if str(Path(path).resolve()).casefold() == str(batch.outputs[0].resolve()).casefold():
        raise FileError(message(path, "the look and the picture cannot be the same file"))


def _explain_the_wait() -> None:
    if sys.stderr.isatty():
        warn(["compiling for this machine, which can take half a minute; later runs skip this"])


@contextmanager
def _naming_flags() -> Iterator[None]:
    """The library's refusals start with a keyword, which the user knows as a flag."""
    try:
        yield
    except ValueError as error:
        keyword, _, rest = str(error).partition(" ")
        raise ValueError(f"--{keyword.replace('_', '-')} {rest}") from None


@contextmanager
def _naming_mask(path: str | None) -> Iterator[None]:
    """A picture that could be read is refused only for its mask, so name that file."""
    try:
        yield
    except ValueError as error:
        if path is None:
            raise
        raise ValueError(message(path, re.sub(r"^(\w+)_mask", r"--\1-mask", str(error)))) from None
