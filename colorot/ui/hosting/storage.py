"""The server's private folder for uploads and results."""

import atexit
import copy
import os
import re
import secrets
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from colorot.ui.hosting.limits import Limits

FULL = "Sorry, the server is full. Please try again in a few minutes."


class MissingError(ValueError):
    """Uploads that were deleted, or went to an earlier server. A page sends them again."""

    def __init__(self, paths: list[object]) -> None:
        super().__init__("That file is not on the server, or not any more. Please add it again.")
        self.paths = paths


class Storage:
    def __init__(self, limits: Limits) -> None:
        self._limits, self._prefix = limits, ""
        parent = Path(os.environ.get("GRADIO_TEMP_DIR") or tempfile.gettempdir()).resolve()
        parent.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(parent)
        self.folder = parent / f"colorot-{secrets.token_hex(8)}"
        # The operating system releases this lock however the server ends, so the next server can
        # tell that the folder is abandoned.
        self._lock = FileLock(f"{self.folder}.lock", thread_local=False)
        self._lock.acquire()
        self.folder.mkdir(0o700)
        # Gradio keeps uploads here, and serves nothing from elsewhere.
        os.environ["GRADIO_TEMP_DIR"] = str(self.folder)
        atexit.register(self.remove)

    def remove(self) -> None:
        _remove(self.folder, self._lock)
        # Windows cannot delete a file that a job has open, but it can empty it. The next server
        # deletes what is left.
        for path, _, _ in self._entries():
            with suppress(OSError):
                os.truncate(path, 0)

    def upload(self, path: object) -> Path:
        """The file that a caller names, if it is one of the uploads.

        This postpones its deletion.
        """
        with suppress(OSError, ValueError):
            # The text is checked first: on Windows, resolving a network path would connect to it.
            if isinstance(path, str) and path.startswith(str(self.folder)):
                found = Path(path).resolve()
                if found.is_relative_to(self.folder) and found.is_file():
                    os.utime(found)
                    return found
        raise MissingError([path])

    def keep(self, upload: str) -> Path:
        """Move a file that Gradio has just received to a path that Gradio never writes to.

        Its folder is named after its content. So if the path is taken, the file there is the same.
        """
        received = Path(upload)
        kept = self.folder / f"{received.parent.name}-kept" / received.name
        with suppress(OSError):  # on Windows, a virus scanner may be holding the new file
            if kept.exists():
                os.utime(kept)
                received.unlink()
            else:
                kept.parent.mkdir(exist_ok=True)
                received.rename(kept)
        return kept if kept.exists() else received

    def new_path(self, name: str) -> Path:
        """A path for a result, in a new folder whose name nobody can guess."""
        if self.is_full():
            raise ValueError(FULL)
        folder = self.folder / (self._prefix + secrets.token_hex(16))
        folder.mkdir(parents=True)
        return folder / name

    def owned_by(self, owner: object) -> "Storage":
        """The same storage, in which new results are marked as those of one browser.

        `owner` is that browser's secret, with which it also begins the names of its uploads.
        """
        owned = copy.copy(self)
        owned._prefix = f"{owner}_" if re.fullmatch(r"(\d{1,10}-){3}\d{1,10}", str(owner)) else ""
        return owned

    def delete_owned(self) -> set[str]:
        """Delete the owner's uploads and results, and return their paths."""
        owned = [
            path
            for path, _, _ in self._entries()
            if self._prefix and any(name.startswith(self._prefix) for name in path.parts[-2:])
        ]
        for path in owned:
            with suppress(OSError):  # a folder, or an open file on Windows, is left to the sweep
                path.unlink()
        return set(map(str, owned))

    def is_full(self) -> bool:
        return sum(size for _, size, _ in self._entries()) > self._limits.disk_bytes

    def sweep(self) -> None:
        """Delete what has not been used in time. Gradio's own sweep leaves folders behind."""
        oldest = time.time() - 60 * self._limits.keep_minutes
        for path, _, used in self._entries():
            if used < oldest:
                with suppress(OSError):  # a folder that still holds something stays
                    path.rmdir() if path.is_dir() else path.unlink()

    def _entries(self) -> list[tuple[Path, int, float]]:
        """Each path with its size and time of last use, files before their folders."""
        entries = []
        for parent, folders, files in os.walk(self.folder, topdown=False):
            for name in files + folders:
                with suppress(OSError):
                    status = Path(parent, name).stat()
                    entries.append((Path(parent, name), status.st_size, status.st_mtime))
        return entries


def _clear_abandoned(parent: Path) -> None:
    """Delete the folders of servers that died.

    Each server holds a lock file beside its folder, so a lock that can be acquired marks a folder
    that nobody uses.
    """
    for folder in parent.glob(f"colorot-{'[0-9a-f]' * 16}"):
        path = folder.with_suffix(".lock")
        with suppress(OSError):  # a running server holds the lock, or it belongs to another user
            if folder.is_dir() and not path.is_symlink():
                lock = FileLock(path, blocking=False)
                lock.acquire()
                _remove(folder, lock)


def _remove(folder: Path, lock: BaseFileLock) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()
