"""The secant and bisection line search of the paper's appendix."""

from colorot.arrays import Floats
from colorot.ot.dual import Dual, Point

MAX_TRIALS = 40
# A step is accepted once the slope's magnitude is at most this fraction of the initial one. These
# are the approximate Wolfe conditions with c1 = 0.3 and c2 = 0.4.
MAX_SLOPE_RATIO = 0.4
MAX_GROWTH = 4.0  # the largest factor by which a step may grow from one trial to the next
# Interpolation may move no potential further than this from the evaluated point. Beyond it, the log
# marginals are far from linear in the step.
MAX_INTERPOLATED_MOVE = 2.0
# Interpolation may change the step by at most this fraction. From 1 on, its errors would grow from
# one iteration to the next.
MAX_STEP_CHANGE = 0.9


def search(
    dual: Dual, start: Point, direction: Floats, first_slope: float, step: float, interpolates: bool
) -> tuple[float, Point]:
    """Return a step at which the objective is nearly flat along `direction`, and the point there.

    `first_slope` is the slope at `start`, and `step` is the first one to try. With `interpolates`,
    which is not in the paper, the point at the secant's zero is estimated from the first trial
    instead of being evaluated. One pass is then usually enough for an exact step.
    """
    low, low_slope = 0.0, first_slope
    high, high_slope = float("inf"), 0.0
    for trial in range(1, MAX_TRIALS + 1):
        point = dual.at(start.z + step * direction, direction)
        if interpolates and trial == 1 and point.error > dual.goal:
            share = secant(0, first_slope, 1, point.slope)
            is_near = abs(share - 1) * step * abs(direction).max() < MAX_INTERPOLATED_MOVE
            if is_near and abs(share - 1) < MAX_STEP_CHANGE:
                found = dual.between(start, point, share)
                # The solve may end only on evaluated sums, and not on interpolated ones.
                is_final = found.error <= dual.goal and dual.has_accurate_sums
                return share * step, dual.at(found.z, direction) if is_final else found
        flat = abs(point.slope) <= MAX_SLOPE_RATIO * -first_slope
        if flat or point.error <= dual.goal or trial == MAX_TRIALS:
            break
        if point.slope > 0:
            high, high_slope = step, point.slope
        elif high == float("inf"):  # the minimum is not bracketed yet, so try a longer step
            further = min(secant(low, low_slope, step, point.slope), MAX_GROWTH * step)
            low, low_slope, step = step, point.slope, further
            continue
        else:
            low, low_slope = step, point.slope
        step = secant(low, low_slope, high, high_slope)
        # Near the solution the first secant step is almost exact. If it was not, or if the two
        # slopes are very unequal, averaging it with the bracket's midpoint helps.
        if trial > 1 or high_slope > -MAX_GROWTH * low_slope:
            step = (step + (low + high) / 2) / 2
    return step, point


def secant(a: float, slope_a: float, b: float, slope_b: float) -> float:
    """Return where the slope is zero, if it is linear through its values at the steps a < b.

    The result is infinite if the slope does not rise.
    """
    if slope_b <= slope_a:
        return float("inf")
    return (a * slope_b - b * slope_a) / (slope_b - slope_a)
