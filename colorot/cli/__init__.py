"""The `colorot` command. Parsing loads nothing heavy, so `--help` is instant."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from colorot.cli.arguments import parse

INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a file's name may not fit the console's encoding
            stream.reconfigure(errors="backslashreplace")
    arguments = parse(argv)
    notes, log = logging.StreamHandler(), logging.getLogger("colorot")
    notes.setFormatter(logging.Formatter("colorot: %(message)s"))
    log.addHandler(notes)
    try:
        if arguments.command == "serve":
            from colorot.ui.server import serve

            serve(arguments.host, arguments.port, not arguments.no_browser, arguments.public)
            return 0
        with _starting_up(is_own_process=argv is None):
            from colorot.cli import commands
        return commands.run(arguments)
    except (ValueError, OSError, RuntimeError) as error:
        print(f"colorot: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("colorot: not enough memory", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("colorot: interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(notes)


@contextmanager
def _starting_up(is_own_process: bool) -> Iterator[None]:
    """Settings for the whole process, which a program that calls `main` would not want."""
    if not is_own_process:
        yield
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on colorot's cores
    gc.disable()  # imports make no garbage, and nor is it worth seeking on the way out
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
