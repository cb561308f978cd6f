"""The command: python -m benchmarks DATA [NAME ...] [--quick] [--out FOLDER]."""

import argparse
import os
from importlib import import_module
from pathlib import Path

from benchmarks import machine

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
    "harm": "how often auto gives a picture that nobody would show",
    "vision": "which photos count as alike, and what a tap selects",
    "views": "false shared views among unrelated photos",
    "skin": "what keep_skin holds and what it lets move",
    "quality": "the finished pictures against other tools'",
    "pictures": "time and memory on large photos",
    "command": "whole runs of the command, against Pillow alone",
    "raw": "opening a RAW file, against rawpy's own developing",
    "clips": "time and memory on a clip, against ffmpeg",
    "page": "the web page in a browser",
    "load": "the web page under load",
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure colorot and print Markdown tables.",
        epilog="benchmarks:\n" + "\n".join(f"  {k:10}{v}" for k, v in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("data", type=Path, metavar="DATA", help="see docs/performance.md")
    parser.add_argument("names", nargs="*", default=[], metavar="NAME", help="default: all")
    parser.add_argument("--quick", action="store_true", help="small inputs, to check that it runs")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("build", "benchmarks"),
        metavar="FOLDER",
        help="for pictures and plots (default: %(default)s)",
    )
    arguments = parser.parse_intermixed_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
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
    for name in arguments.names or BENCHMARKS:
        print(f"## {name}: {BENCHMARKS[name]}\n", flush=True)
        if arguments.quick:
            print("Quick run on small inputs: the figures and verdicts mean nothing.\n")
        import_module(f"benchmarks.{name}").run(arguments.data, arguments.out, arguments.quick)


if __name__ == "__main__":
    main()
