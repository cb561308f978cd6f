import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from colorot.color.tables.least_squares import bounded_least_squares


@given(st.integers(0, 2**16), st.integers(1, 20))
def test_it_agrees_with_scipy(seed, unknowns):
    rng = np.random.default_rng(seed)
    design, wanted = rng.random((60, unknowns)).cumsum(axis=1), rng.normal(size=60)
    bounds = -rng.random(unknowns), rng.random(unknowns)
    expected = lsq_linear(design, wanted, bounds, "bvls").x
    np.testing.assert_allclose(bounded_least_squares(design, wanted, *bounds), expected, atol=1e-4)
