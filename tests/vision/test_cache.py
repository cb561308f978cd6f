"""Keeping what was found in a picture."""

import numpy as np

from colorot.vision.cache import forget, remember, remembered


def test_a_picture_is_analyzed_once_until_it_is_forgotten():
    calls = []
    total = remembered(lambda picture: calls.append(1) or picture.sum())
    ones = np.ones((2, 3), np.float32)
    assert [total(each) for each in (ones, ones.copy(), ones.T, 2 * ones)] == [6, 6, 6, 12]
    assert len(calls) == 3
    forget()
    assert (total(ones), len(calls)) == (6, 4)


def test_a_result_that_is_in_use_outlasts_forgetting():
    held = remember("kind", np.ones(3), lambda: np.zeros(1))
    forget()
    assert remember("kind", np.ones(3), lambda: np.zeros(1)) is held
    assert remember("another kind", np.ones(3), lambda: np.zeros(1)) is not held
