"""What the server changes in its own process: proxy settings, signals and the allocator."""

import ctypes
import os
import platform
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn


@contextmanager
def without_proxies() -> Iterator[None]:
    """For Gradio's requests to its own address, which a proxy may be unable to reach.

    The setting is restored afterward, because the model's download may need the proxy.
    """
    earlier, os.environ["no_proxy"] = os.environ.get("no_proxy"), "*"
    try:
        yield
    finally:
        if earlier is None:
            del os.environ["no_proxy"]
        else:
            os.environ["no_proxy"] = earlier


def handle_stop_signals(remove_files: Callable[[], None]) -> None:
    """The first signal of any kind acts as Ctrl-C. A second one ends the process at once."""
    is_stopping = False

    def on_signal(number: int, _: object) -> None:
        nonlocal is_stopping
        if is_stopping:
            exit_now(remove_files, 128 + number)
        is_stopping = True
        raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread():
        for name in {"SIGINT", "SIGTERM", "SIGHUP"} & signal.Signals.__members__.keys():
            if signal.getsignal(signal.Signals[name]) != signal.SIG_IGN:  # as under nohup
                signal.signal(signal.Signals[name], on_signal)


def exit_now(remove_files: Callable[[], None], status: int) -> NoReturn:
    """Without Python's own shutdown, which would wait for busy threads or break them noisily."""
    try:
        remove_files()
        sys.stdout.flush()
    finally:
        os._exit(status)


def return_freed_memory() -> None:
    """glibc keeps freed pictures in a heap that fragments and grows; other systems need nothing."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3  # the options' numbers in malloc.h
        ctypes.CDLL(None).mallopt(trim_threshold, 2**24)
        ctypes.CDLL(None).mallopt(mmap_threshold, 2**23)
