"""Which files to read and where to write, settled before any work starts."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Literal

from colorot.files.atomic import check_folder, check_replaceable
from colorot.files.clips.formats import WRITTEN, container_of, output_container
from colorot.files.errors import FileError, StrPath, UnusableError, message, naming_file
from colorot.files.luts import look_suffix, read_look
from colorot.files.pictures.formats import (
    BY_SUFFIX,
    HEAD_BYTES,
    RAW_RESULT,
    RAW_SUFFIXES,
    identify,
    open_input,
    output_format,
    sniff,
)
from colorot.files.pictures.metadata.sidecar import sidecars_of

# Cameras put these JPEG thumbnails beside their videos.
_SIDECAR_SUFFIXES = (".thm",)
_MOST_NAMED = 5  # subfolders in one note; more would not fit a line

Identity = tuple[int, int]  # a file's device and its number there, which all of its names share


def kind_of(source: StrPath) -> Literal["picture", "clip"]:
    """Judged by the file's first bytes. A file that is neither is refused."""
    if container_of(source):
        return "clip"
    with naming_file(source), open_input(source) as file:
        identify(file.read(HEAD_BYTES), Path(source).suffix)
    return "picture"


def sidecars_among(sources: Iterable[Path]) -> list[Path]:
    """The RAW sources' XMP sidecars, which are inputs too. Saved looks do not count as sidecars."""
    raws = (source for source in sources if source.suffix.lower() in RAW_SUFFIXES)
    return [each for raw in raws for each in sidecars_of(raw) if not _is_look(each)]


def identities(paths: Iterable[StrPath]) -> set[Identity]:
    """Those of the files that exist."""
    found = set()
    for path in paths:
        with suppress(OSError):
            status = Path(path).stat()
            found.add((status.st_dev, status.st_ino))
    return found


def check_output(
    path: StrPath,
    *,
    inputs: Container[Identity],
    force: bool,
    kind: Literal["picture", "clip", "look"] = "picture",
) -> None:
    """Refuse an output that could not be written, or that would destroy something."""
    with naming_file(path):
        if kind == "look":
            look_suffix(path)
        elif kind == "clip":
            output_container(path)
        else:
            output_format(path)
        check_folder(path)
        if any(each in inputs for each in identities([path])):
            raise UnusableError("the output is also an input; choose another name or folder")
        check_replaceable(path, force)


def check_output_folder(folder: Path) -> None:
    """Refuse a folder for several results that is not one, or that could not be made."""
    with naming_file(folder):
        if folder.suffix.lower() in (*BY_SUFFIX, *WRITTEN) and not folder.is_dir():
            raise UnusableError("several inputs need a folder as the output, not a picture's name")
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise UnusableError("a file is in the way of the output folder")
        check_folder(nearest / "result")


def expand_inputs(paths: Iterable[StrPath]) -> list[Path]:
    """Replace each folder by the pictures that lie directly in it. Other paths are not checked."""
    expanded = []
    for path in map(Path, paths):
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a forbidden path
            expanded.append(path)
            continue
        with naming_file(path):
            pictures = [entry for entry in path.iterdir() if _is_picture(entry)]
            if not pictures:
                raise UnusableError(f"the folder holds no pictures{_advice_on(path)}")
        expanded += sorted(pictures, key=lambda entry: (_folded(entry.name), entry.name))
    return expanded


def _advice_on(folder: Path) -> str:
    if any(map(container_of, folder.iterdir())):
        return "; name each clip itself"
    return "; name each subfolder itself" if _subfolders(folder) else ""


def skipped_subfolders(paths: Sequence[StrPath], output: StrPath | None) -> Iterator[str]:
    """A note for each input folder with subfolders that are neither inputs nor the output."""
    named = {Path(path).resolve() for path in paths if os.path.isdir(path)}  # noqa: PTH112
    results = [] if output is None else [Path(output).resolve(), *Path(output).resolve().parents]
    for folder in map(Path, filter(os.path.isdir, paths)):
        skipped = [e.name for e in _subfolders(folder) if e.resolve() not in {*named, *results}]
        if skipped:
            names = ", ".join(skipped[:_MOST_NAMED])
            if len(skipped) > _MOST_NAMED:
                names += f" and {len(skipped) - _MOST_NAMED} more"
            yield message(folder, f"its subfolders are skipped ({names}); name each to include it")


def output_paths(
    inputs: Iterable[StrPath], folder: StrPath, suffix: str | None = None
) -> list[Path]:
    """One path in `folder` for each input, all distinct even where letter case is ignored.

    With a `suffix`, such as ".jpg", all get that one.
    """
    sources = [Path(source) for source in inputs]
    wanted = [_writable_name(source, suffix) for source in sources]
    reserved = {_folded(name.name) for name in wanted}
    taken: set[str] = set()
    outputs = {}
    # Files that keep their name go first, so that a.jpg stays a.jpg, and a.NEF becomes a-2.jpg.
    for at in sorted(range(len(sources)), key=lambda at: wanted[at].name != sources[at].name):
        name, chosen = wanted[at], wanted[at].name
        if _folded(chosen) in taken:
            numbered = (f"{name.stem}-{number}{name.suffix}" for number in count(2))
            chosen = next(option for option in numbered if _folded(option) not in reserved)
            reserved.add(_folded(chosen))
        taken.add(_folded(chosen))
        outputs[at] = Path(folder) / chosen
    return [outputs[at] for at in range(len(sources))]


def by_stem(folder: StrPath) -> Callable[[Path], Path]:
    """Return a function that finds the folder's picture or clip with a source's stem.

    Letter case is ignored. A RAW file is taken only if there is no other.
    """
    found = defaultdict(list)
    with naming_file(folder):
        for entry in Path(folder).iterdir():
            if _is_picture(entry) or container_of(entry):
                found[_folded(entry.stem)].append(entry)

    def find_target(source: Path) -> Path:
        alike = found[_folded(source.stem)]
        alike = [entry for entry in alike if entry.suffix.lower() not in RAW_SUFFIXES] or alike
        alike = [entry for entry in alike if entry.name == source.name] or alike
        if len(alike) != 1:
            many = "more than one file" if alike else "no file"
            raise FileError(message(source, f"{folder} holds {many} named {source.stem}"))
        return alike[0]

    return find_target


def _is_look(path: Path) -> bool:
    with suppress(FileError):
        read_look(path)
        return True
    return False


def _subfolders(folder: Path) -> list[Path]:
    visible = (entry for entry in folder.iterdir() if not entry.name.startswith("."))
    return sorted(filter(os.path.isdir, visible))


def _is_picture(path: Path) -> bool:
    suffix = path.suffix.lower()
    if path.name.startswith(".") or suffix in _SIDECAR_SUFFIXES or not path.is_file():
        return False
    # Damaged pictures count, so that they are reported and not passed over.
    if suffix in BY_SUFFIX or suffix in RAW_SUFFIXES:
        return True
    with suppress(OSError), path.open("rb") as file:
        return sniff(file.read(HEAD_BYTES)) is not None
    return False


def _writable_name(source: Path, suffix: str | None) -> Path:
    if suffix:  # what follows the dot in "scan.001" is part of the name
        has_extension = source.suffix.lower() in (*BY_SUFFIX, *RAW_SUFFIXES, ".mpo")
        return Path((source.stem if has_extension else source.name) + suffix)
    if container_of(source):
        return Path(source.name if source.suffix.lower() in WRITTEN else f"{source.stem}.mkv")
    if source.suffix.lower() in BY_SUFFIX:
        return Path(source.name)
    if source.suffix.lower() == ".mpo":
        return Path(f"{source.stem}.jpg")
    if source.suffix.lower() in RAW_SUFFIXES:
        return Path(source.stem + RAW_RESULT)
    return Path(f"{source.name}.png")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()
