"""What a visitor takes home: the full-size picture, the look, and the command for both."""

import os
import shlex
from dataclasses import asdict
from pathlib import Path

from colorot.files.errors import FileError
from colorot.look import bake_look
from colorot.ot.options import Options
from colorot.picture import Picture
from colorot.settings import POINTS, Controls
from colorot.ui.hosting.storage import Storage
from colorot.ui.hosting.visits import Result
from colorot.ui.studio import Studio

_DEFAULTS = asdict(Controls()) | asdict(Options()) | {"points": POINTS}


def render_download(
    studio: Studio, result: Result, controls: Controls, kind: str
) -> tuple[Path, list[str]]:
    """The file of that kind, "picture" or "look", and notes on what it could not hold."""
    picture, mask = result.source.read(studio.storage, studio.limits)
    if kind == "picture":
        picture = result.look.apply(picture, mask=mask, **vars(controls))
        return store_picture(studio.storage, picture, _names(result)[0])
    path = studio.storage.new_path(_names(result)[1])
    bake_look(result.look, picture, mask, controls).save(path)
    return path, []


def store_picture(storage: Storage, picture: Picture, name: str) -> tuple[Path, list[str]]:
    """Write a result. Neither its notes nor a refusal show where the server keeps it."""
    path = storage.new_path(name)
    folder = f"{path.parent}{os.sep}"
    try:
        return path, [note.removeprefix(folder) for note in picture.save(path)]
    except FileError as error:
        raise FileError(str(error).removeprefix(folder)) from error


def result_name(stem: str, suffix: str) -> str:
    return f"{stem}-colorot{suffix}"


def command_line(result: Result, controls: Controls) -> str:
    """Gives the same two files, when run beside the photos and the downloaded masks."""
    picks = {"source": result.source, "target": result.target}
    # A name that starts with a hyphen would be read as a flag.
    source, target = (f"./{p.name}" if p.name.startswith("-") else p.name for p in picks.values())
    picture, look = _names(result)
    words = ["colorot", "transfer", source, "--target", target, "-o", picture, "--lut", look]
    for role, pick in picks.items():
        if pick.mask is not None:
            words += [f"--{role}-mask", f"{role}-mask.png"]
    for name, value in (asdict(controls) | result.options).items():
        if value != _DEFAULTS[name]:
            words += [f"--{name.replace('_', '-')}", str(value).removesuffix(".0")]
    if os.name == "nt":  # whose shells know only double quotes, which no file name there holds
        return " ".join(word if shlex.quote(word) == word else f'"{word}"' for word in words)
    return shlex.join(words)


def _names(result: Result) -> tuple[str, str]:
    stem = result.source.stem
    return result_name(stem, result.source.suffix), result_name(stem, ".cube")
