"""Removing the lines that a C library prints straight to standard error."""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

# Hold this to print from another thread. While standard error is redirected, writing to a Windows
# console fails, and a terminal is not recognized as one.
STDERR_LOCK = threading.RLock()
_STDERR = 2


@contextmanager
def dropping_lines(unwanted: re.Pattern[bytes]) -> Iterator[None]:
    """Hold back all that the process prints to standard error, then print the other lines."""
    with STDERR_LOCK, ExitStack() as stack:
        with suppress(OSError):  # without a standard error or a temporary folder, just go on
            stack.enter_context(_redirected(unwanted))
        yield


@contextmanager
def _redirected(unwanted: re.Pattern[bytes]) -> Iterator[None]:
    with os.fdopen(os.dup(_STDERR), "wb") as original, tempfile.TemporaryFile() as held:
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(original.fileno(), _STDERR)
            held.seek(0)
            original.writelines(line for line in held if not unwanted.search(line))
