"""Everything that a real card can tell, in one command: python -m benchmarks.gpu [--quick].

It runs the CUDA tests, and then times each back end beside a plain log-domain Sinkhorn on the same
card. It needs no network, and only the solver's own dependencies and pytest.
"""

import argparse
import math
import subprocess
import sys
import time
from pathlib import Path

import torch
from torch import Tensor

import colorot
from benchmarks import report
from benchmarks.device_work import work_in_iterations
from colorot.native import CORES
from colorot.ot.costs import pairwise
from colorot.ot.devices.faults import GPU, why_unavailable
from colorot.ot.devices.trial import photo_like_clouds
from colorot.ot.kernels import Backend
from colorot.ot.options import COSTS
from colorot.ot.problem import make_problem

ROOT = Path(__file__).parent.parent
SIZES, GAMMA_F = (4096, 32768, 131072), 2**15
GOAL = report.Target(least=10)
# The command shares this time among the runs that are left. The rest of its 8 minutes is for the
# start, and for the roundings that follow a time limit.
SECONDS = 390
BLOCK_ENTRIES = 2**26  # Sinkhorn takes this many costs at once, and keeps them if they all fit
CHECK_EVERY = 10  # Sinkhorn waits for the card only once in this many iterations


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gpu", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny clouds, and no tests")
    quick, deadline = parser.parse_args().quick, time.monotonic() + SECONDS
    if fault := why_unavailable(Backend("torch", GPU)):
        sys.exit(f"This needs a GPU, but {fault}.")
    report.note(f"{torch.cuda.get_device_name()}, torch {torch.__version__}, {CORES} cores")
    tests = [sys.executable, "-m", "pytest", "-q", "-o", "addopts=", "--confcutdir=tests/gpu"]
    status = 0 if quick else subprocess.run([*tests, "tests/gpu"], cwd=ROOT).returncode
    names = ["keops", "torch", "cpu"]
    if fault := why_unavailable(Backend("keops", GPU)):
        report.note(f"`{names.pop(0)}` is left out: {fault}")
    sizes, gamma_f = ((100,), 2**7) if quick else (SIZES, GAMMA_F)
    work = {
        name: work_in_iterations(*photo_like_clouds(sizes[0]), name, gamma_f=gamma_f)
        for name in names[:-1]
    }
    report.table(
        f"One PNCG iteration at {sizes[0]:,} points",
        ["back end", *work["torch"]],
        [[name, *counts.values()] for name, counts in work.items()],
    )
    cases = [(points, cost) for points in sizes for cost in COSTS]
    for done, (points, cost) in enumerate(cases):
        share = (deadline - time.monotonic()) / (len(cases) - done)
        compare(names, points, cost, gamma_f, time.monotonic() + share)
    sys.exit(status)


def compare(names: list[str], points: int, cost: str, gamma_f: float, deadline: float) -> None:
    """Print each back end's time to gamma_f, and Sinkhorn's time to the same marginal error."""
    x, y = photo_like_clouds(points)
    solutions = {}
    for done, name in enumerate(names):
        colorot.solve(x[:600], y[:600], cost=cost, gamma_f=gamma_f, backend=name)  # compiles
        limit = max((deadline - time.monotonic()) / (len(names) + 1 - done), 1)
        options = {"cost": cost, "gamma_f": gamma_f, "time_limit": limit}
        solutions[name] = colorot.solve(x, y, backend=name, **options)
    # Sinkhorn chases the last stage that the first back end finished.
    best = solutions[names[0]]
    error = next((step.tolerance for step in best.trace if step.gamma == best.gamma), 0.0)
    # Both solvers get the same scaled clouds. Float32 could not reach that error at this gamma.
    scaled = make_problem(x, y, None, None, cost)
    clouds = (torch.tensor(each, device=GPU) for each in (scaled.x, scaled.y))
    limit = max(deadline - time.monotonic(), 1)
    seconds, reached = sinkhorn(*clouds, cost, best.gamma, error, limit)
    rows = []
    for name, found in solutions.items():
        case = f"{name}: {found.status}, γ = {found.gamma:g}, {found.passes} passes"
        if found.gamma != best.gamma:
            rows.append(report.Row(case, found.seconds, "s"))
            continue
        goal = GOAL if found is best and found.converged else None
        ratio = seconds / found.seconds
        rows.append(report.Row(case, found.seconds, "s", seconds, ratio, goal, reached > error))
    report.compare(f"{points:,} points, {report.problem_name(cost, gamma_f)}", rows, "Sinkhorn")
    report.note(f"The marginal error to reach was {error:.1e}. Sinkhorn's was {reached:.1e}.")


def sinkhorn(
    x: Tensor, y: Tensor, cost: str, gamma: float, tolerance: float, limit: float
) -> tuple[float, float]:
    """Return the seconds and the marginal error of log-domain Sinkhorn at one gamma.

    It stops at the tolerance or at the time limit. The weights are uniform.
    """
    start, log_weight = time.monotonic(), -math.log(len(x))
    rows = max(BLOCK_ENTRIES // len(y), 1)
    kept = -gamma * pairwise(x, y, cost) if rows >= len(x) else None

    def update(potential: Tensor, is_for_rows: bool) -> Tensor:
        if kept is not None:
            return log_weight - ((kept if is_for_rows else kept.T) + potential).logsumexp(1)
        these, those = (x, y) if is_for_rows else (y, x)
        blocks = (potential - gamma * pairwise(part, those, cost) for part in these.split(rows))
        return log_weight - torch.cat([block.logsumexp(1) for block in blocks])

    u = update(y.new_zeros(len(y)), True)
    while True:
        for _ in range(1 if kept is None else CHECK_EVERY):
            last, u = u, update(update(u, False), True)
        error = (last - u).expm1().abs().mean().item()
        if error <= tolerance or time.monotonic() - start > limit:
            return time.monotonic() - start, error


if __name__ == "__main__":
    main()
