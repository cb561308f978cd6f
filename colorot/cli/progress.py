"""The command's output while it works: notes, and a progress bar on a terminal."""

import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from colorot.files.errors import one_line
from colorot.files.stderr import STDERR_LOCK

OnProgress = Callable[[float], None]  # receives the finished share of one input's work

QUIET_SECONDS = 1.0  # the bar's delay; for shorter work it would only flash by
_BAR = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"

_lock = threading.Lock()
_bars: list[Any] = []  # the bar that is being shown, if any


class Progress(AbstractContextManager["Progress"]):
    """One bar for all jobs. After `stop`, each job ends the next time that it reports progress."""

    def __init__(self, total: int) -> None:
        self._total, self._title, self._is_stopped = total, "", False
        self._due = time.monotonic() + QUIET_SECONDS
        self._shares: dict[Path, float] = {}

    def __exit__(self, *_: object) -> None:
        with STDERR_LOCK, _lock:
            while _bars:
                _bars.pop().close()

    def follow(self, source: Path) -> OnProgress:
        self.update(source, 0)
        self._title = one_line(f"{source.name} ({len(self._shares)}/{self._total})")
        return partial(self.update, source)

    def update(self, source: Path, share: float) -> None:
        if self._is_stopped:
            raise KeyboardInterrupt
        with _lock:
            self._shares[source] = max(share, self._shares.get(source, 0))
            # Skipping one update of the bar is better than making a job wait for it.
            if time.monotonic() >= self._due and STDERR_LOCK.acquire(blocking=False):
                try:
                    if sys.stderr.isatty():
                        self._show(sum(self._shares.values()))
                finally:
                    STDERR_LOCK.release()

    def stop(self) -> None:
        self._is_stopped = True

    def _show(self, done: float) -> None:
        if not _bars:
            from tqdm import tqdm

            options: dict[str, Any] = {"bar_format": _BAR, "leave": False, "miniters": 0}
            _bars.append(tqdm(desc=self._title, total=self._total, initial=done, **options))
        _bars[0].set_description_str(self._title, refresh=False)
        _bars[0].update(done - _bars[0].n)


def print_line(line: str, stream: TextIO) -> None:
    with STDERR_LOCK, _lock:
        (_bars[0].write if _bars else print)(one_line(line), file=stream)


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        print_line(f"colorot: {line}", sys.stderr)
