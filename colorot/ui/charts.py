"""The page's two charts."""

import math
from collections.abc import Sequence
from itertools import groupby

from colorot.ot.solution import Step
from colorot.ui.hosting.visits import Run
from colorot.ui.plot import Plot, linear_axis, log_axis, superscript

DRAWN_STEPS = 400
RUN_COLORS = 9
_HEADING_WIDTH = 26


def convergence_chart(steps: Sequence[Step]) -> str:
    """Marginal error and its tolerance against time, with a band for every other stage."""
    stride = len(steps) // DRAWN_STEPS + 1
    stages = [list(stage) for _, stage in groupby(steps, lambda step: step.gamma)]
    drawn = [step for stage in stages for step in (*stage[:-1:stride], stage[-1])]
    levels = [step.tolerance for step in drawn]
    levels += [min(max(step.error, step.tolerance / 3), 10) for step in drawn]
    seconds = linear_axis("seconds", max(steps[-1].seconds, 0.01) if steps else 1)
    plot = Plot(seconds, log_axis("marginal error", levels, empty=(1e-5, 1)), height=270)
    start, free_from, tolerances = 0.0, 0.0, []
    for number, stage in enumerate(stages):
        last = stage[-1]
        if number % 2 == 0:
            plot.band(start, last.seconds)
        middle = plot.across((start + last.seconds) / 2)
        if middle >= free_from:
            plot.heading(middle, gamma_label(last.gamma))
            free_from = middle + _HEADING_WIDTH
        tolerances += [(start, last.tolerance), (last.seconds, last.tolerance)]
        start = last.seconds
    plot.line(tolerances, "tolerance")
    plot.line([(step.seconds, step.error) for step in drawn], "error")
    return plot.svg()


def gap_chart(runs: Sequence[Run], against: str) -> str:
    """Proven gap against "seconds" or "passes", log-log."""
    rows = [row for run in runs for row in run.rows]
    span = (0.01, 10) if against == "seconds" else (10, 1e4)
    x = log_axis(against, (row[against] for row in rows), span)
    y = log_axis("proven gap, %", (100 * row["gap"] for row in rows), empty=(0.01, 100))
    plot = Plot(x, y, height=270)
    for number, run in enumerate(runs):
        style = f"run{number % RUN_COLORS}"
        points = [(row[against], 100 * row["gap"]) for row in run.rows]
        plot.line(points, style)
        for point, row in zip(points, run.rows, strict=False):
            tip = f"{point[1]:.2g} %, {row['seconds']:.2g} s, {row['passes']} passes"
            plot.dot(point, style, f"γ = {gamma_label(row['gamma_f'])}: {tip}")
    return plot.svg()


def gamma_label(gamma: float) -> str:
    return f"2{superscript(round(math.log2(gamma), 1))}"
