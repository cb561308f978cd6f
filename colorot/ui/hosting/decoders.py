"""Reading uploads in worker processes, so that a decoder's crash fails only that one file.

This contains faults. It is no sandbox: a worker has the server's rights.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

import numpy as np

from colorot.files.errors import FileError, message
from colorot.ui.hosting.limits import Limits

Content = TypeVar("Content")

THREADS = 2  # few, because each thread's stack and buffers count against a worker's memory limit
_THREAD_COUNTS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OPENCV_FOR_THREADS_NUM",
    "IMAGECODECS_NUM_THREADS",
    "TIFFFILE_NUM_THREADS",
)


class Decoders:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._idle: queue.Queue[subprocess.Popen[bytes] | None] = queue.Queue()
        for _ in range(limits.working):
            self._idle.put(None)

    def start(self) -> None:
        """Start the workers now, so that the first visitor need not wait for their imports."""
        for _ in range(self._limits.working):
            self.read("", int)

    def read(self, name: str, reader: Callable[[], Content]) -> Content:
        """Call `reader` in a worker, and return or raise what it does.

        `reader` must be picklable. `name` is the name of the file, for error messages.
        """
        if self._limits.decode_seconds is None:
            return reader()
        worker = self._idle.get()
        try:
            worker = worker if worker and worker.poll() is None else self._start()
            content, error = self._ask(worker, name, reader)
        finally:
            self._idle.put(worker)
        if error is not None:
            raise error
        return content  # type: ignore[no-any-return]

    def _start(self) -> subprocess.Popen[bytes]:
        settings = {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        } | dict.fromkeys(_THREAD_COUNTS, str(THREADS))
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(self._limits.decode_bytes)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
            pipesize=2**20,
            # Ctrl-C must reach only the server. A worker exits when its stdin closes.
            start_new_session=True,
        )
        assert worker.stdout
        # Wait for its imports, so that they do not count against the time limit.
        worker.stdout.read(1)
        return worker

    def _ask(self, worker: subprocess.Popen[bytes], name: str, reader: Callable[[], Any]) -> Any:
        assert worker.stdin and worker.stdout
        timer = threading.Timer(self._limits.decode_seconds or 0, worker.kill)
        timer.start()
        try:
            _send(reader, worker.stdin)
            return _receive(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError), worker:
                worker.kill()
            cause = "the file is damaged, or takes more time or memory to read than is allowed here"
            raise FileError(message(name, cause)) from None
        finally:
            timer.cancel()


def _send(value: object, pipe: IO[bytes]) -> None:
    """Pickle a value into a pipe. Arrays are sent out of band, which saves copying them."""
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    pickle.dump((rest, [buffer.raw().nbytes for buffer in buffers]), pipe)
    pipe.writelines(buffer.raw() for buffer in buffers)
    pipe.flush()


def _receive(pipe: Any) -> Any:
    rest, sizes = pickle.load(pipe)
    buffers = [np.empty(size, np.uint8) for size in sizes]
    if [pipe.readinto(buffer) for buffer in buffers] != sizes:
        raise EOFError
    return pickle.loads(rest, buffers=buffers)


def _serve(most_bytes: int) -> None:
    import colorot.look  # noqa: F401
    from colorot.files.pictures.codecs import MODULES, codec

    for name in MODULES:
        codec(name)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # send what a codec prints to stderr, or it would corrupt the replies
    if sys.platform == "linux":  # elsewhere this limit is missing or ignored
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would hold a visitor's photo
        with suppress(ValueError):  # the host's own limit is lower
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    with suppress(EOFError, BrokenPipeError):
        os.write(replies.fileno(), b".")
        while True:
            reader = _receive(sys.stdin.buffer)
            try:
                _send((reader(), None), replies)
            except (ValueError, TypeError, MemoryError) as error:
                _send((None, error), replies)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
