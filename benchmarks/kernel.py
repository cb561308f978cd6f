"""The `cpu` kernel's passes at the end of a default solve, beside the machine's own limits."""

from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray

from benchmarks import report
from benchmarks.datasets import photo_pairs
from benchmarks.timing import take_turns, timed
from colorot.arrays import Floats
from colorot.native import CORES, compiled, run_in_parallel
from colorot.native.lanes import WIDTH, load, total
from colorot.ot.dual import Dual
from colorot.ot.kernels.cpu.geometry import GROUP
from colorot.ot.kernels.cpu.kernel import CpuKernel
from colorot.ot.levels import Hierarchy
from colorot.ot.mdot import mdot
from colorot.ot.monitor import Monitor
from colorot.ot.options import Options
from colorot.ot.problem import make_problem
from colorot.settings import POINTS

ENTRY_BYTES = np.dtype(np.float32).itemsize
ROUNDS, MATRIX_SIDE = 30, 1024


def run(data: Path, out: Path, quick: bool) -> None:
    points, rounds = (1024, 1) if quick else (POINTS, ROUNDS)
    pairs = photo_pairs(data)[: 1 if quick else None]
    rates = np.array([_rates(*pair.clouds(points), rounds) for pair in pairs])
    entries, stored, on_the_fly, read = np.median(rates, axis=0)
    multiply_adds = _multiply_add_rate(rounds)
    rows = [
        [name, rate / 1e9, report.number(100 * rate / read, "%"), multiply_adds / rate]
        for name, rate in (("stored tiles", stored), ("on the fly", on_the_fly))
    ]
    report.table(
        f"One pass over rows and columns, n = {points}, median of {len(pairs)} pairs",
        ["pass", "G entries/s", "of a plain read", "multiply-adds in an entry's time"],
        rows,
    )
    working_set = report.number(entries * ENTRY_BYTES / 1e6, "MB")
    report.compare(
        "The machine's limits",
        [
            report.Row(f"plain read of {working_set}", read * ENTRY_BYTES / 1e9, "GB/s"),
            report.Row("float32 multiply-adds in a matrix product", multiply_adds / 1e9, "G/s"),
        ],
    )
    report.note(
        f"Only kept entries count: {report.number(100 * entries / points**2, '%')} of the matrix. "
        f"A stored one takes {ENTRY_BYTES} bytes and two multiply-adds. "
        "A pass's time includes its work on the potentials and the hand-over to threads."
    )


def _rates(x: Floats, y: Floats, rounds: int) -> list[float]:
    """The kept entries, and how many a second are multiplied, made and multiplied, or just read."""
    options, monitor = Options(), Monitor(None, None)
    problem = make_problem(x, y, None, None, options.cost)
    hierarchy = Hierarchy(problem, partial(CpuKernel, cost=options.cost), options.multiscale)
    *_, stage = mdot(hierarchy, problem.least_entropy, options, monitor)
    kernel, target = stage.level.kernel, stage.level.smoothed(2 * stage.tolerance)
    sums = Dual(kernel, stage.gamma, target, stage.tolerance, monitor).sums
    # Each kind of pass repeats alone, as in a solve, so that it finds its data in the cache.
    [stored] = take_turns([partial(sums.of_both, stage.z)], rounds)
    spans = kernel._store.spans
    entries = sums.entries
    spans[:] = -1  # as if no tile had fitted the store
    [on_the_fly] = take_turns([partial(sums.of_both, stage.z)], rounds)
    read = _read_seconds(entries, rounds)
    return [entries, *(entries / time for time in (median(stored), median(on_the_fly), read))]


def _read_seconds(entries: int, rounds: int) -> float:
    values = np.ones(entries, np.float32)
    run_in_parallel(_read, CORES, values, 1)
    return timed(run_in_parallel, _read, CORES, values, rounds)[0] / rounds


@compiled
def _read(part: int, parts: int, values: NDArray[np.float32], rounds: int) -> float:
    """Sum this part's tiles, in chains short enough that only memory can be the limit."""
    tiles, sums = len(values) // GROUP, load(values, 0)
    for _ in range(rounds):
        for tile in range(part * tiles // parts, (part + 1) * tiles // parts):
            subtotal = load(values, tile * GROUP)
            for row in range(1, WIDTH):
                subtotal = subtotal + load(values, tile * GROUP + row * WIDTH)
            sums = sums + subtotal
    return total(sums)


def _multiply_add_rate(rounds: int) -> float:
    matrix, product = np.ones((2, MATRIX_SIDE, MATRIX_SIDE), np.float32)
    [times] = take_turns([partial(np.matmul, matrix, matrix, out=product)], rounds)
    return MATRIX_SIDE**3 / min(times)
