"""The page's two charts."""

import math
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise

from colorot.ot.solution import Step
from colorot.ui.plot import Axis, Plot, log_axis, superscript

DRAWN_STEPS = 400
RUN_COLORS = 9
_LABEL_SHARE = 0.065  # the share of the chart's width that a stage's label needs
_TIME_SHARE = 0.13

Stages = list[list[Step]]
Dot = tuple[float, float, float, float]  # gamma_f, seconds, passes and gap


def convergence_chart(steps: Sequence[Step]) -> str:
    """Marginal error and its tolerance. Each stage gets about the same width, whatever its time.

    Secondary solves, such as those of regions, are drawn thinly in the stages of the same gamma.
    """
    starts = [
        k
        for k in range(1, len(steps))
        if steps[k].seconds < steps[k - 1].seconds or steps[k].gamma < steps[k - 1].gamma
    ]
    stages, *parts = (_stages(steps[a:b]) for a, b in pairwise([0, *starts, len(steps)]))
    longest = max(map(len, stages), default=1)
    edges = list(accumulate((1 + len(stage) / longest for stage in stages), initial=0.0))
    edges = [edge / (edges[-1] or 1) for edge in edges]
    levels = [step.tolerance for step in steps]
    levels += [min(max(step.error, step.tolerance / 3), 10) for step in steps]
    errors = log_axis("marginal error", levels, empty=(1e-5, 1))
    plot = Plot(
        Axis("seconds, with a band for each γ", _times(stages, edges), logarithmic=False),
        errors,
        height=230,
    )
    free_from, stride = 0.0, len(steps) // DRAWN_STEPS + 1
    for number, (stage, (left, right)) in enumerate(zip(stages, pairwise(edges), strict=True)):
        gamma, tolerance = stage[0].gamma, stage[0].tolerance
        if number % 2 == 0:
            plot.band(left, right)
        if (left + right) / 2 >= free_from:
            plot.heading((left + right) / 2, gamma_label(gamma))
            free_from = (left + right) / 2 + _LABEL_SHARE * (
                1 if math.log2(gamma).is_integer() else 1.5
            )
        plot.line([(left, tolerance), (right, tolerance)], "tolerance")
        alike = [("part", each) for part in parts for each in part if each[0].gamma == gamma]
        for style, drawn in (*alike, ("error", stage)):
            heights = [step.error for step in (*drawn[:-1:stride], drawn[-1])]
            heights *= 2 if len(heights) == 1 else 1
            pace = (right - left) / (len(heights) - 1)
            plot.line([(left + k * pace, height) for k, height in enumerate(heights)], style)
    for (coarse, fine), edge in zip(pairwise(stages), edges[1:], strict=False):
        if fine[0].points != coarse[0].points:
            is_last = fine[0].points == stages[-1][0].points  # the word fits only once
            plot.mark(edge, f"{fine[0].points:,}{' points' * is_last}")
    return plot.svg()


def _stages(steps: Sequence[Step]) -> Stages:
    return [list(stage) for _, stage in groupby(steps, lambda step: (step.gamma, step.points))]


def _times(stages: Stages, edges: list[float]) -> list[tuple[float, str]]:
    ticks = [(1.0, f"{stages[-1][-1].seconds:.2g}" if stages else "")]
    for stage, edge in zip(stages[::-1], edges[::-1], strict=False):
        if _TIME_SHARE <= edge <= ticks[0][0] - _TIME_SHARE:
            ticks.insert(0, (edge, f"{stage[-1].seconds:.2g}"))
    return [(0.0, "0"), *ticks]


def gap_chart(runs: Sequence[Sequence[Dot]], against: str) -> str:
    """Proven gap against "seconds" or "passes", log-log."""
    column, span = (1, (0.01, 10)) if against == "seconds" else (2, (10, 1e4))
    x = log_axis(against, (dot[column] for run in runs for dot in run), span)
    y = log_axis("proven gap, %", (100 * dot[3] for run in runs for dot in run), (0.01, 100))
    plot = Plot(x, y, height=270)
    for number, run in enumerate(runs):
        style = f"run{number % RUN_COLORS} curve{number}"
        points = [(dot[column], 100 * dot[3]) for dot in run]
        plot.line(points, style)
        for point, (gamma, seconds, passes, _) in zip(points, run, strict=True):
            tip = f"{point[1]:.2g} %, {seconds:.2g} s, {passes:.0f} passes"
            plot.dot(point, style, f"γ = {gamma_label(gamma)}: {tip}")
    return plot.svg()


def gamma_label(gamma: float) -> str:
    return f"2{superscript(round(math.log2(gamma), 1))}"
