"""From the flags that `transfer` and `apply` share to the library's values, and errors back."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from colorot.checks import ArgumentError
from colorot.files.clips.formats import container_of
from colorot.files.errors import FileError, StrPath, message
from colorot.saving import Saving
from colorot.settings import CONTROLS, NO_PINS, Controls, flag_of


def controls_from(arguments: Namespace) -> Controls:
    pins = NO_PINS if arguments.pin is None else tuple(filter(None, arguments.pin))
    return Controls(pins=pins, **{name: getattr(arguments, name) for name in CONTROLS})


def saving_from(arguments: Namespace, sources: Iterable[StrPath]) -> Saving:
    saving = Saving(
        quality=arguments.quality,
        size=arguments.size,
        location=not arguments.no_location,
        force=arguments.force,
    )
    for clip in filter(container_of, sources if saving.quality or saving.size else ()):
        raise FileError(message(clip, "--quality and --size are for photos, not for a clip"))
    return saving


def refuse_for_clips(paths: Iterable[StrPath], flags: dict[str, object]) -> None:
    """Raise if a path is a clip and one of these flags, given with their values, is set."""
    given = [flag for flag, value in flags.items() if value]
    for clip in filter(container_of, paths if given else ()):
        cause = "whose frames all go through one table; for a gentler look, lower --strength"
        raise FileError(message(clip, f"{given[0]} cannot be used with a clip, {cause}"))


@contextmanager
def naming_flags(arguments: Namespace) -> Iterator[None]:
    """Reword the library's errors: an argument becomes its flag, and a mask its file's name."""
    try:
        yield
    except ArgumentError as error:
        text = f"{flag_of(error.argument)} {error.problem}"
        if error.argument.endswith("mask"):
            text = message(getattr(arguments, error.argument), text)
        raise ValueError(text) from None
