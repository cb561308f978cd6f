"""The command: python -m benchmarks [DATA] [NAME ...] [--quick] [--out FOLDER]."""

import argparse
import os
import sys
import time
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import machine, manifest, report

# Each is a module with `run(data, out, quick)`, imported only when it is chosen.
BENCHMARKS = {
    "speed": "solve against POT and GeomLoss",
    "kernel": "entries a second against the machine's limits",
    "backends": "passes and entries touched by each back end",
    "scaling": "time and memory up to 100,000 points",
    "paper": "the paper's MNIST table, and its comparisons in passes",
    "dotmark": "convergence and bounds on DOTmark",
    "answers": "transfers whose right answer is known, beside MKL",
    "regions": "whether each thing gets the color of its like",
    "looks": "whether a target's look is copied, and not its things",
    "everyday": "whether auto is both bold and steady on everyday pairs",
    "harm": "how often auto gives a picture that nobody would show",
    "vision": "which photos count as alike, and what a tap selects",
    "views": "false shared views among unrelated photos",
    "skin": "what keep_skin holds and what it lets move",
    "quality": "the finished pictures against other tools'",
    "pictures": "time and memory on large photos",
    "command": "whole runs of the command, against Pillow alone",
    "raw": "opening a RAW file, against rawpy's own developing",
    "clips": "time and memory on a clip, against ffmpeg",
    "frames": "drifted frames against their originals, beside MKL",
    "page": "the web page in a browser",
    "watching": "a solve with its live chart, against the library",
    "load": "the web page under load",
}
# Without a data folder, these run on scikit-image's photos, in under ten minutes together.
WITHOUT_DATA = "speed", "kernel", "scaling", "command"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure colorot and print Markdown tables.",
        epilog="benchmarks:\n" + "\n".join(f"  {k:10}{v}" for k, v in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "data", nargs="?", metavar="DATA", help="a folder of the files in benchmarks/manifest.toml"
    )
    parser.add_argument(
        "names",
        nargs="*",
        default=[],
        metavar="NAME",
        help=f"default: all with DATA, and otherwise {', '.join(WITHOUT_DATA)}",
    )
    parser.add_argument("--quick", action="store_true", help="small inputs, to check that it runs")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("build", "benchmarks"),
        metavar="FOLDER",
        help="for pictures and plots (default: %(default)s)",
    )
    arguments = parser.parse_intermixed_args()
    if arguments.data in BENCHMARKS:
        arguments.data, arguments.names = None, [arguments.data, *arguments.names]
    if arguments.data and not Path(arguments.data).is_dir():
        parser.error(f"{arguments.data} is neither a folder nor a benchmark")
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"unknown benchmark {name!r}; choose from {', '.join(BENCHMARKS)}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for switch in ("KEOPS_VERBOSE", "PYKEOPS_VERBOSE"):  # or notices land among the tables
        os.environ.setdefault(switch, "0")
    machine.describe()
    if arguments.data:
        manifest.describe(Path(arguments.data))
    names = arguments.names or (BENCHMARKS if arguments.data else WITHOUT_DATA)
    with TemporaryDirectory() as empty:
        data = Path(arguments.data or empty)
        skipped = [name for name in names if not _run(name, data, arguments.out, arguments.quick)]
    if skipped:
        sys.exit(f"These benchmarks could not run: {', '.join(skipped)}")


def _run(name: str, data: Path, out: Path, quick: bool) -> bool:
    """Run one benchmark. If it lacks a file, a program or a package, say so and return False."""
    report.note(f"## {name}: {BENCHMARKS[name]}")
    if quick:
        report.note("Quick run on small inputs: the figures and verdicts mean nothing.")
    start = time.monotonic()
    try:
        import_module(f"benchmarks.{name}").run(data, out, quick)
    except (FileNotFoundError, ModuleNotFoundError) as error:
        report.note(f"Skipped: {error}")
        return False
    report.note(f"`{name}` took {time.monotonic() - start:.0f} s.")
    return True


if __name__ == "__main__":
    main()
