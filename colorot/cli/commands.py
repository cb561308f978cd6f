"""`colorot transfer`, `apply` and `check`."""

import math
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

from colorot.checks import ArgumentError
from colorot.cli.batch import Batch, warn
from colorot.files.errors import FileError, message, one_line
from colorot.files.paths import check_output
from colorot.files.pictures.masks import read_mask
from colorot.look import Look, bake_look, notes_of
from colorot.native.notice import on_first_compile
from colorot.ot.devices.report import check_backends
from colorot.ot.solution import Step
from colorot.palette import Palette
from colorot.path import Match
from colorot.picture import Picture
from colorot.settings import POINTS, Controls, check_settings
from colorot.summary import summarize

_SOLVER_FLAGS = ("cost", "gamma_f", "q", "p", "backend")
_SOLVER_SHARE = 0.8  # of the bar; the rest is rendering and writing


def run(arguments: Namespace) -> int:
    with on_first_compile(_explain_the_wait), _naming_flags(arguments):
        return {"transfer": transfer, "apply": apply, "check": check}[arguments.command](arguments)


def transfer(arguments: Namespace) -> int:
    options, points = {name: getattr(arguments, name) for name in _SOLVER_FLAGS}, arguments.points
    controls = _controls(arguments)
    check_settings(points, options)
    masks = arguments.source_mask, arguments.target_mask
    batch = Batch.plan(
        arguments.inputs, arguments.output, [arguments.target, *masks], arguments.force
    )
    if arguments.lut is not None:
        _check_lut(arguments.lut, batch)
    source_mask, target_mask = (None if path is None else read_mask(path) for path in masks)
    target = Picture.load(arguments.target)
    lender = Palette.of(target, target_mask, points, "target")
    warn([*target.notes, *lender.notes])
    del target  # its pixels are no longer needed
    looks: list[Look] = []

    def work(picture: Picture, advance: Callable[[float], None]) -> tuple[Picture, str]:
        def progress(step: Step) -> None:
            advance(_SOLVER_SHARE * math.log1p(step.gamma) / math.log1p(arguments.gamma_f))

        with _naming_flags(arguments):
            own = Palette.of(picture, source_mask, points, "source")
        look = Match.of(own, lender, points, arguments.match).fit(progress=progress, **options)
        warn(note for note in notes_of(look) if note not in lender.notes)
        if arguments.lut is not None:
            looks.append(bake_look(look, picture, source_mask, controls))
        return look.apply(picture, mask=source_mask, **vars(controls)), summarize(look.solution)

    status = batch.run(work)
    if status == 0 and looks:
        looks[0].save(arguments.lut, force=arguments.force)
        print(one_line(arguments.lut))
    return status


def apply(arguments: Namespace) -> int:
    controls = vars(_controls(arguments))
    look = Look.load(arguments.look)
    batch = Batch.plan(arguments.inputs, arguments.output, [arguments.look], arguments.force)
    return batch.run(lambda picture, _: (look.apply(picture, **controls), ""))


def check(_: Namespace) -> int:
    for line in check_backends(POINTS):
        print(line, flush=True)
    return 0


def _controls(arguments: Namespace) -> Controls:
    return Controls(**{field.name: getattr(arguments, field.name) for field in fields(Controls)})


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
def _naming_flags(arguments: Namespace) -> Iterator[None]:
    """The user knows the library's arguments as flags, and a mask by its file."""
    try:
        yield
    except ArgumentError as error:
        text = f"--{error.argument.replace('_', '-')} {error.problem}"
        if error.argument.endswith("_mask"):
            text = message(getattr(arguments, error.argument), text)
        raise ValueError(text) from None
