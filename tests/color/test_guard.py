"""The guard's limits hold for any table, and a mild table passes unchanged."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import color, data

from colorot.color.tables.guard import LEAST_CONTRAST, MOST_CAST, MOST_SPREAD, guarded
from colorot.color.tables.table import SIZE, as_table, look_up, node_colors

COLORS = data.astronaut()[::16, ::16].reshape(-1, 3) / 255
PALE = COLORS + 0.8 * (COLORS.mean(axis=1, keepdims=True) - COLORS)
NODES = node_colors(SIZE)


def measures(colors, before):
    """Contrast, the spread of the color that lightness does not explain, and the cast."""
    lab, powers = color.rgb2lab(colors), np.vander(color.rgb2lab(before)[:, 0] / 100, 4)
    toning = powers @ np.linalg.lstsq(powers, lab[:, 1:])[0]
    return np.array([lab[:, 0].std(), (lab[:, 1:] - toning).std() + 1, np.hypot(*toning.T).mean()])


@settings(max_examples=25)
@given(st.floats(0.1, 1), st.floats(0, 4), st.tuples(*[st.floats(-0.2, 0.2)] * 3))
def test_no_table_washes_out_blotches_or_drowns_a_picture(contrast, saturation, cast):
    gray = NODES.mean(axis=1, keepdims=True)
    table = as_table(0.5 + contrast * (gray - 0.5) + saturation * (NODES - gray) + cast)
    old, new = measures(PALE, PALE), measures(look_up(guarded(PALE, table), PALE), PALE)
    assert new[0] > 0.95 * LEAST_CONTRAST * old[0]
    assert new[1] < 1.1 * MOST_SPREAD * old[1]
    assert new[2] < np.hypot(max(MOST_CAST), old[2])


def test_a_mild_grade_is_left_as_it_is():
    table = as_table(0.03 + NODES * (0.97, 0.95, 0.92))
    np.testing.assert_allclose(guarded(COLORS, table).values, table.values, atol=2e-3)


def test_whites_take_less_of_a_cast_than_shadows():
    table = guarded(PALE, as_table(NODES * 0.8 + (0.3, 0, 0)))
    shadow, white = abs(
        color.rgb2lab(look_up(table, np.array([[0.2] * 3, [0.95] * 3]))) @ (0, 1, 1j)
    )
    assert white < 13 < 18 < shadow
