"""One sentence for each of Explore's questions, computed from the rows that were measured.

Each sentence ends by comparing the result with the paper, whose experiments ran on a GPU.
"""

import math

import numpy as np

from colorot.ot.options import Options
from colorot.ui.explore.experiment import Curve, Row

PAPERS_Q = 1.26  # 2^(1/3), which the paper's benchmarks use
PAPERS_SPEEDUP = 2  # it reports 2 to 3 times for PNCG over Sinkhorn, as the projector of MDOT
SAME_TIME = 1.15  # times within this factor count as equal; with less, noise decides the verdict
ROBUST = 2  # the paper calls MDOT robust to p, which is read here as times within this factor
WIDEST_GAP = 0.5  # the paper is about plans near the optimum, and says nothing of rougher ones

_TOO_FEW = "Too few solves finished in time to answer this. Try fewer points{}."
_NOTHING_TO_MOVE = "The plan was exact at once, so these two photos cannot answer this."


def about_methods(curves: list[Curve]) -> str:
    pncg, sinkhorn, plain = curves
    pairs = list(zip(pncg.rows, sinkhorn.rows, strict=False))
    if len(pairs) < 2:
        return _TOO_FEW.format("")
    (first, first_peer), (last, last_peer) = pairs[0], pairs[-1]
    if not first["passes"]:
        return _NOTHING_TO_MOVE
    if last["gap"] > WIDEST_GAP:
        return _too_rough(last, "fewer points")
    # The trend is judged by passes, since the times of the first solves are mostly noise.
    early, late = first_peer["passes"] / first["passes"], last_peer["passes"] / last["passes"]
    speed = last_peer["seconds"] / last["seconds"]
    if speed <= 1:
        verdict = "disagrees with the paper, where PNCG is the quicker"
    elif late <= early:
        verdict = "disagrees with the paper, where PNCG's lead grows with γ_f"
    elif speed < PAPERS_SPEEDUP:
        verdict = "falls short of the paper, where PNCG is 2 to 3 times as fast"
    else:
        verdict = "agrees with the paper, where PNCG gains with γ_f and is at least twice as fast"
    aside = "plain Sinkhorn did not get that far"
    if len(plain.rows) >= len(pairs):
        plain_seconds = plain.rows[len(pairs) - 1]["seconds"]
        aside = f"and {_speed(plain_seconds / last['seconds'])} plain Sinkhorn"
    return (
        f"MDOT-PNCG {_speed(speed)} MDOT-Sinkhorn{_at(last)} ({aside}), and"
        f" MDOT-Sinkhorn needed {_times(late)} as many passes there, against"
        f" {_times(early)}{_at(first)}, which {verdict}."
    )


def about_q(curves: list[Curve]) -> str:
    pncg, fast_path = curves
    if pncg.settings["gamma_f"] <= Options.gamma_i:
        return f"Up to γ_f = {Options.gamma_i} there is only one stage, so q changes nothing."
    if len(pncg.rows) < 2:
        return _TOO_FEW.format(", or a lower γ_f")
    if not pncg.rows[0]["passes"]:
        return _NOTHING_TO_MOVE
    best, *_, worst = sorted(pncg.rows, key=_seconds)
    if best["gap"] > WIDEST_GAP:
        return _too_rough(best, "a higher γ_f")
    papers = next((row for row in pncg.rows if row["q"] == PAPERS_Q), None)
    if papers is None:
        verdict = f"cannot be compared with the paper's q = {PAPERS_Q}, for which time ran out"
    elif (ratio := papers["seconds"] / best["seconds"]) <= SAME_TIME:
        verdict = f"agrees with the paper's choice of q = {PAPERS_Q}"
    else:
        verdict = (
            f"disagrees with the paper's choice of q = {PAPERS_Q},"
            f" at which MDOT-PNCG took {_times(ratio)} as long"
        )
    aside = ""
    if len(fast_path.rows) > 1:
        aside = f" and the fast path at q = {min(fast_path.rows, key=_seconds)['q']:g}"
    return (
        f"MDOT-PNCG was quickest at q = {best['q']:g} ({_figure(best['seconds'])} s, against"
        f" {_figure(worst['seconds'])} s at q = {worst['q']:g}){aside}, which {verdict}."
    )


def about_p(curves: list[Curve]) -> str:
    shared = list(zip(*(curve.rows for curve in curves), strict=False))
    if len(shared) < 2:
        return _TOO_FEW.format("")
    if any(row["gap"] <= 0 for curve in curves for row in curve.rows):
        return _NOTHING_TO_MOVE
    (loose, *_, tight), (low, *_, high) = shared[-1], (curve.settings["p"] for curve in curves)
    roughest = max((min(curve.rows, key=_gap) for curve in curves), key=_gap)
    if (goal := roughest["gap"]) > WIDEST_GAP:
        return _too_rough(roughest, "fewer points")
    (least, best), *_, (most, worst) = sorted(
        (_seconds_to_reach(goal, curve.rows), curve.settings["p"]) for curve in curves
    )
    verdict = "agrees" if most <= ROBUST * least else "disagrees"
    return (
        f"Raising p from {low:g} to {high:g}{_at(tight)} took the passes from"
        f" {loose['passes']:,} to {tight['passes']:,} and the gap from {_percent(loose['gap'])} to"
        f" {_percent(tight['gap'])}; to reach a gap of {_percent(goal)}, p = {worst:g} took"
        f" {_times(most / least)} as long as p = {best:g}, which {verdict} with the paper, where p"
        " matters little to MDOT at high precision."
    )


def _seconds_to_reach(goal: float, rows: list[Row]) -> float:
    """Interpolated in logarithms, between the first row that is as exact and the one before."""
    index = next(k for k, row in enumerate(rows) if row["gap"] <= goal)
    ends = rows[index], rows[max(index - 1, 0)]
    gaps, seconds = np.log([(row["gap"], row["seconds"]) for row in ends]).T
    return math.exp(np.interp(math.log(goal), gaps, seconds))


def _seconds(row: Row) -> float:
    return row["seconds"]


def _gap(row: Row) -> float:
    return row["gap"]


def _too_rough(row: Row, remedy: str) -> str:
    return (
        f"The gap was still {_percent(row['gap'])}{_at(row)}, which is too far from the optimum to"
        f" compare with the paper. Try {remedy}, or two photos that differ more."
    )


def _speed(ratio: float) -> str:
    """How the subject's speed compares with that of the method that is named next."""
    return (
        f"was {_times(ratio)} as fast as" if ratio >= 1 else f"took {_times(1 / ratio)} as long as"
    )


def _at(row: Row) -> str:
    return f" at γ_f = {row['gamma_f']:,.0f}"


def _times(ratio: float) -> str:
    return f"{ratio:.1f} times"


def _percent(gap: float) -> str:
    return f"{_figure(100 * gap)}\N{NO-BREAK SPACE}%"


def _figure(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")
