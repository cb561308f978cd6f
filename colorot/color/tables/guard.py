"""The guard: it eases a table back where it would wash a picture out, blotch it or drown it."""

from collections.abc import Callable

import numpy as np

from colorot.arrays import Floats
from colorot.color.oklab import from_oklab, to_oklab
from colorot.color.tables.table import Table, as_table, look_up, on_nodes

# The least share of the picture's contrast that is left. With less, it looks washed out or murky;
# with more, a faded film is no longer copied.
LEAST_CONTRAST = 0.83
# How many times further apart its colors may be pulled. With more, a gray wall turns pink and
# green; with less, a pale picture takes little from a colorful one.
MOST_SPREAD = 1.5
# The chroma that a cast may reach, which falls across this range of L*, since the eye takes the
# lightest things for white. With more, a town drowns in an underwater reference's blue, and snow
# turns pink; with less, sepia and golden hour lose their color.
MOST_CAST, CAST_LIGHTNESS = (24, 11), (40, 80)
_STEPS = np.linspace(0, 1, 51)


def guarded(colors: Floats, table: Table) -> Table:
    """The table, eased back just enough to keep these limits on a picture's colors (n, 3)."""
    nodes, outputs = (to_oklab(each) for each in on_nodes(table))
    before, after = to_oklab(colors), to_oklab(look_up(table, colors))

    least = LEAST_CONTRAST * before[:, 0].std()
    back = _least_easing(after[:, 0], before[:, 0], lambda lightness: lightness.std() >= least)
    outputs[:, 0] += back * (nodes[:, 0] - outputs[:, 0])

    # A cast or split toning is a function of lightness, and is no blotch. So only the rest counts.
    old_toning, new_toning = (_toning(before[:, 0], each[:, 1:]) for each in (before, after))
    old, new = before[:, 1:] - old_toning(before), after[:, 1:] - new_toning(before)
    most = MOST_SPREAD * _spread(old)
    back = _least_easing(new, old, lambda rest: _spread(rest) <= most)
    rest = outputs[:, 1:] - new_toning(nodes)
    rest += back * (nodes[:, 1:] - old_toning(nodes) - rest)

    old_cast, new_cast = (np.hypot(*toning(nodes).T) for toning in (old_toning, new_toning))
    # A picture that is warm already may become a little warmer still.
    most_cast = np.hypot(np.interp(outputs[:, 0], CAST_LIGHTNESS, MOST_CAST), old_cast)
    outputs[:, 1:] = (
        new_toning(nodes) * (most_cast / np.maximum(new_cast, most_cast))[:, None] + rest
    )
    return as_table(from_oklab(outputs))


def _least_easing(new: Floats, old: Floats, is_allowed: Callable[[Floats], bool]) -> float:
    """The smallest share of the way from `new` back to `old` that is allowed."""
    return float(next((step for step in _STEPS if is_allowed(new + step * (old - new))), 1))


def _toning(lightness: Floats, ab: Floats) -> Callable[[Floats], Floats]:
    """The cubic in L* that best gives a* and b*, as a function of colors in Oklab."""
    weights = np.linalg.lstsq(np.vander(lightness / 100, 4), ab, rcond=1e-6)[0]
    darkest, lightest = lightness.min(), lightness.max()  # a cubic runs wild beyond its data
    return lambda lab: np.vander(lab[:, 0].clip(darkest, lightest) / 100, 4) @ weights


def _spread(ab: Floats) -> float:
    """One unit is added, which the eye cannot see, so that a gray picture may take some color."""
    return float(np.sqrt(np.mean(ab**2)) + 1)
