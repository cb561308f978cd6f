"""A solve's outcome in words."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from colorot import Solution
from colorot.ot.kernels import Backend
from colorot.report import proof, solve_summary


def solution(cost, bound, status="converged", gamma=4096, backend="cpu", device="cpu"):
    ran_on = Backend(backend, device)
    return Solution(cost, bound, None, status, gamma, 1, 0.42, backend, (), None, ran_on, None)


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        (solution(1.00451, 1), "within 0.46 % of the optimum, 0.4 s"),
        (
            solution(0, 0, backend="keops", device="cuda:1"),
            "the exact optimum, 0.4 s on the GPU with keops",
        ),
        (solution(1e-4, 0), "hardly anything left to move, 0.4 s"),
        (solution(0.1, 0), "cost 0.1, and the optimum is at least 0, 0.4 s"),
        (solution(1.5, 1, "cancelled", 256), "stopped at γ = 2^8 (cancelled), within 50 % of"),
        (solution(1.5, 1, "time limit", 0), "stopped at γ = 0 (time limit)"),
    ],
)
def test_wording(outcome, words):
    assert proof(outcome).startswith(words)


def test_the_line_tells_the_gap_only_of_a_solve_that_ended_early():
    assert solve_summary(solution(1.22, 1)) == "solved in 0.4 s"
    assert (
        solve_summary(solution(1.22, 1, backend="torch")) == "solved in 0.4 s on the CPU with torch"
    )
    assert "(time limit), within 50 % of" in solve_summary(solution(1.5, 1, "time limit"))


@given(st.floats(2e-3, 1e3), st.floats(1e-15, 0.99))
def test_the_stated_closeness_is_never_better_than_the_proven(bound, excess):
    stated = re.match(r"within (\S+) %", proof(solution(bound * (1 + excess), bound)))[1]
    assert 100 * excess - 1e-12 <= float(stated) <= 110 * excess + 1e-6
