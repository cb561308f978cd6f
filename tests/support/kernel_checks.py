"""A back end's reductions and tiles, against dense NumPy."""

import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from transport_checks import cost_matrix, problem

from colorot.ot.kernels import Backend
from colorot.ot.kernels.base import COLUMNS, NO_MASS, ROWS
from colorot.ot.problem import make_problem


def check_reductions(backend, cost, gamma):
    clouds = make_problem(*problem(517, 301), cost)
    kernel = Backend(*backend).kernel_maker(cost)(clouds.x, clouds.y)
    matrix = cost_matrix(clouds.x, clouds.y, cost)

    def check(found, expected):
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)

    for side, other, costs in (COLUMNS, clouds.x, matrix.T), (ROWS, clouds.y, matrix):
        potential = 0.3 * gamma * other[:, 0] + np.sin(np.arange(len(other)))
        potential[:70] = potential[::7] = NO_MASS
        exponents = potential - gamma * costs
        check(kernel.hard_max(side, potential, gamma), exponents.max(axis=1))
        check(kernel.soft_max(side, potential, gamma), logsumexp(exponents, axis=1))
    log_sums, costs, targets = kernel.row_means(potential, gamma)
    shares = softmax(exponents, axis=1)
    check(log_sums, logsumexp(exponents, axis=1))
    check(costs, (shares * matrix).sum(axis=1))
    check(targets, shares @ clouds.y)


def check_tiles(kernel, clouds, gamma, accuracy, error, is_last=False):
    n, m = kernel.n, kernel.m
    log_weights = np.log(np.append(clouds.r, clouds.c))
    tiles = kernel.sums(gamma, log_weights, accuracy, is_last)
    exponents = -gamma * cost_matrix(clouds.x, clouds.y, clouds.cost)
    u = log_weights[:n] - logsumexp(exponents, axis=1)
    start = np.append(u, log_weights[n:] - logsumexp(u[:, None] + exponents, axis=0))
    rng = np.random.default_rng(0)
    for reach in 0, 0.1, 8, 100, 0:  # stored, reused, rebuilt, overflowing, and back
        z = start + reach * rng.uniform(-1, 1, n + m)
        plan = np.exp(z[:n, None] + z[n:] + exponents)
        expected = np.append(plan.sum(axis=1), plan.sum(axis=0))
        found = np.exp(tiles.of_both(z))
        np.testing.assert_allclose(found, expected, rtol=error, atol=error / m)
    blocks = np.add.reduceat(np.add.reduceat(plan, range(0, n, 16)), range(0, m, 8), axis=1)
    np.testing.assert_allclose(tiles.of_blocks(z, (16, 8)), blocks, atol=error)
    ends, masses = tiles.sketch(z, np.full(n + m, 1e-6), np.arange(n + m) * 1.0, n * m)
    drawn = np.zeros_like(plan)
    drawn[ends[0], ends[1] - n] = masses
    np.testing.assert_allclose(drawn[plan > 2e-6], plan[plan > 2e-6], rtol=1e-3)
    assert drawn.sum() == pytest.approx(plan.sum(), rel=2e-3)
    return tiles
