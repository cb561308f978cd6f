"""The secant and bisection line search of the paper's appendix."""

from colorot.arrays import Floats
from colorot.ot.dual import Dual, Point

MAX_TRIALS = 40
FLAT_ENOUGH = 0.4  # of the first slope: the approximate Wolfe conditions with c1 = 0.3, c2 = 0.4
MAX_GROWTH = 4.0
MOST_INTERPOLATED = 2.0  # the move of any potential, beyond which marginals are far from linear
MOST_OVERSHOOT = 0.9  # of the step; from 1 on, the errors of interpolating would grow


def search(
    dual: Dual, start: Point, direction: Floats, first_slope: float, step: float, interpolates: bool
) -> tuple[float, Point]:
    """A step at which the objective is nearly flat along `direction`, and the point there.

    If it `interpolates`, which the paper does not, one pass is mostly enough for an exact step.
    """
    low, low_slope = 0.0, first_slope
    high, high_slope = float("inf"), 0.0
    for trial in range(1, MAX_TRIALS + 1):
        point = dual.at(start.z + step * direction, direction)
        if interpolates and trial == 1 and point.error > dual.goal:
            share = secant(0, first_slope, 1, point.slope)
            is_near = abs(share - 1) * step * abs(direction).max() < MOST_INTERPOLATED
            if is_near and abs(share - 1) < MOST_OVERSHOOT:
                found = dual.between(start, point, share)
                is_final = found.error <= dual.goal and dual.is_sharp  # which takes true sums
                return share * step, dual.at(found.z, direction) if is_final else found
        flat = abs(point.slope) <= FLAT_ENOUGH * -first_slope
        if flat or point.error <= dual.goal or trial == MAX_TRIALS:
            break
        if point.slope > 0:
            high, high_slope = step, point.slope
        elif high == float("inf"):  # no bracket yet, so reach further
            further = min(secant(low, low_slope, step, point.slope), MAX_GROWTH * step)
            low, low_slope, step = step, point.slope, further
            continue
        else:
            low, low_slope = step, point.slope
        step = secant(low, low_slope, high, high_slope)
        # Near the solution the first secant is all but exact; if it was not, bisection helps.
        if trial > 1 or high_slope > -MAX_GROWTH * low_slope:
            step = (step + (low + high) / 2) / 2
    return step, point


def secant(a: float, slope_a: float, b: float, slope_b: float) -> float:
    """Where the slope, taken as linear through two steps a < b, is zero."""
    if slope_b <= slope_a:
        return float("inf")
    return (a * slope_b - b * slope_a) / (slope_b - slope_a)
