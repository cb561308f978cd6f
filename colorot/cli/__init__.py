"""The `colorot` command. Parsing loads nothing heavy, so `--help` is instant."""

import io
import logging
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from colorot.cli.arguments import parse
from colorot.cli.process import starting_up, unwind_on_signals
from colorot.cli.wildcards import expand_wildcards
from colorot.import_errors import why_not_imported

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
        expand_wildcards(arguments)
        if argv is None:
            unwind_on_signals()
        with starting_up() if argv is None else nullcontext():
            from colorot.cli import commands
        return commands.run(arguments)
    except (ValueError, OSError, RuntimeError) as error:
        print(f"colorot: {error}", file=sys.stderr)
        return 1
    except ImportError as error:
        print(f"colorot: {why_not_imported(error)}", file=sys.stderr)
        return 1
    except MemoryError:
        print("colorot: not enough memory", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("colorot: interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(notes)
