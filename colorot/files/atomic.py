"""Files that appear whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from colorot.files.errors import StrPath, UnusableError

_EXISTS = "the file already exists; use --force to replace it (in Python, force=True)"


def check_replaceable(path: StrPath, force: bool) -> None:
    try:
        mode = os.lstat(path).st_mode
    except FileNotFoundError:
        return
    if Path(path).is_dir():
        raise UnusableError("this is a folder, not a file")
    if not (stat.S_ISREG(mode) or stat.S_ISLNK(mode)):
        raise UnusableError("this is not a regular file")
    if not force:
        raise UnusableError(_EXISTS)


def check_folder(path: StrPath) -> None:
    """Try to create a file there, since permission bits miss read-only disks and access lists."""
    if not Path(path).parent.is_dir():
        raise UnusableError("the output folder does not exist")
    draft = _draft_beside(path)
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise UnusableError(f"the output folder is not writable ({error.strerror})") from error
    finally:  # also after Ctrl-C
        if os.path.lexists(draft):
            draft.unlink()


def write_whole(path: StrPath, parts: Iterable[bytes], force: bool) -> None:
    with drafting(path, force) as draft, draft.open("wb") as file:
        file.writelines(parts)


@contextmanager
def drafting(path: StrPath, force: bool) -> Iterator[Path]:
    """Yield a hidden, empty file to write to. It is renamed to `path` once it is safely on disk."""
    draft = _draft_beside(path)
    try:
        draft.touch(exist_ok=False)  # Unlike tempfile's files, this one gets the usual permissions.
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if force:
            draft.replace(path)
        else:
            _publish_new(draft, path)
    except FileExistsError as error:
        raise UnusableError(_EXISTS) from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _draft_beside(path: StrPath) -> Path:
    return Path(path).parent / f".colorot-{os.urandom(8).hex()}.part"


def _publish_new(draft: Path, path: StrPath) -> None:
    """Give the draft its name by a hard link, which unlike a rename fails if the name is taken."""
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:
        # Memory cards and some network shares have no hard links: claim the name first.
        Path(path).touch(exist_ok=False)
        try:
            draft.replace(path)
        except BaseException:
            Path(path).unlink()
            raise
