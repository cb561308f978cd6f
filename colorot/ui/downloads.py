"""What a visitor takes home: the full-size picture, the look, and the command for both."""

import os
import shlex
from dataclasses import asdict
from pathlib import Path

from colorot.color.render import Controls
from colorot.files import FileError, Picture, write_picture
from colorot.ot.options import POINTS, Options
from colorot.ui.storage import Storage
from colorot.ui.studio import Studio
from colorot.ui.visits import Match

_DEFAULTS = asdict(Controls()) | asdict(Options()) | {"points": POINTS}


def render_download(
    studio: Studio, match: Match, controls: Controls, kind: str
) -> tuple[Path, list[str]]:
    """The file of that kind, "picture" or "look", and notes on what it could not hold."""
    photo = match.source.pick.read("source", studio.storage, studio.limits.pixels)
    if kind == "picture":
        return store_picture(
            studio.storage, photo.recolored(match.lattice, controls), _names(match)[0]
        )
    path = studio.storage.new_path(_names(match)[1])
    photo.baked(match.lattice, controls).save(path)
    return path, []


def store_picture(storage: Storage, picture: Picture, name: str) -> tuple[Path, list[str]]:
    """Write a result. Neither its notes nor a refusal show where the server keeps it."""
    path = storage.new_path(name)
    folder = f"{path.parent}{os.sep}"
    try:
        return path, [note.removeprefix(folder) for note in write_picture(picture, path)]
    except FileError as error:
        raise FileError(str(error).removeprefix(folder)) from error


def result_name(stem: str, suffix: str) -> str:
    return f"{stem}-colorot{suffix}"


def command_line(match: Match, controls: Controls) -> str:
    """Gives the same two files, when run beside the photos and the downloaded masks."""
    picks = {"source": match.source.pick, "target": match.target.pick}
    # A name that starts with a hyphen would be read as a flag.
    source, target = (f"./{p.name}" if p.name.startswith("-") else p.name for p in picks.values())
    picture, look = _names(match)
    words = ["colorot", "transfer", source, "--target", target, "-o", picture, "--lut", look]
    for role, pick in picks.items():
        if pick.mask is not None:
            words += [f"--{role}-mask", f"{role}-mask.png"]
    for name, value in (asdict(controls) | match.options).items():
        if value != _DEFAULTS[name]:
            words += [f"--{name.replace('_', '-')}", str(value).removesuffix(".0")]
    if os.name == "nt":  # whose shells know only double quotes, which no file name there holds
        return " ".join(word if shlex.quote(word) == word else f'"{word}"' for word in words)
    return shlex.join(words)


def _names(match: Match) -> tuple[str, str]:
    stem = match.source.pick.stem
    return result_name(stem, match.source.suffix), result_name(stem, ".cube")
