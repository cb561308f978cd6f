"""How the time and memory of a default solve grow with the number of points."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple

import colorot
from benchmarks import report
from benchmarks.datasets import Pair, photo_pairs
from benchmarks.report import Row, Target
from benchmarks.timing import PeakMemory, median_ratio, timed
from colorot.arrays import Floats

SIZES, QUICK_SIZES = (4096, 16_384, 100_000), (1024, 2048, 4096)
TIME_TARGETS = Target(most=12), Target(most=120)
MEMORY_TARGETS = None, None, Target(most=1.5)


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    converged: bool


def run(data: Path, out: Path, quick: bool) -> None:
    sizes = QUICK_SIZES if quick else SIZES
    pairs = photo_pairs(data)[: 1 if quick else None]
    by_pair = [[_measure(pair, size, sizes[0]) for size in sizes] for pair in pairs]
    by_size = list(zip(*by_pair, strict=True))
    names = [_name(size, runs) for size, runs in zip(sizes, by_size, strict=True)]
    base, *larger = ([run.seconds for run in runs] for runs in by_size)
    report.compare(
        f"Time, median of {len(pairs)} pairs",
        [
            Row(name, median(times), "s", median(base), median_ratio(times, base), target)
            for name, times, target in zip(names[1:], larger, TIME_TARGETS, strict=True)
        ],
        peer=names[0],
    )
    report.compare(
        "Peak memory of the process, worst pair",
        [
            Row(name, max(run.gigabytes for run in runs), "GB", target=target)
            for name, runs, target in zip(names, by_size, MEMORY_TARGETS, strict=True)
        ],
    )


def _name(size: int, runs: tuple[Run, ...]) -> str:
    stopped = sum(not run.converged for run in runs)
    return f"n = {size:,}" + (f" ({stopped} stopped at a limit)" if stopped else "")


def _measure(pair: Pair, size: int, warm_up_size: int) -> Run:
    """In a fresh process, so that its memory is that of this solve."""
    with ProcessPoolExecutor(1, get_context("spawn")) as worker:
        worker.submit(_solve, *pair.clouds(warm_up_size)).result()
        clouds = pair.clouds(size)
        with PeakMemory(worker.submit(os.getpid).result()) as peak:
            seconds, converged = worker.submit(_solve, *clouds).result()
    return Run(seconds, peak.gigabytes, converged)


def _solve(x: Floats, y: Floats) -> tuple[float, bool]:
    seconds, solution = timed(colorot.solve, x, y, backend="cpu")
    return seconds, solution.converged
