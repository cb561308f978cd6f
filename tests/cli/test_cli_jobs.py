"""Several photos at once."""

import threading
import time
from contextlib import closing
from functools import partial

import pytest

from colorot.cli import jobs
from colorot.cli.jobs import MOST_BYTES, Job, in_order


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(jobs, "CORES", 3)


def outcomes(readers):
    return [each.exception() or each.result() for each in in_order(readers, lambda: None)]


def test_jobs_work_at_once_and_end_in_order():
    meeting, failure = threading.Barrier(3, timeout=30), ValueError("unreadable")

    def work(number):
        meeting.wait()
        time.sleep(0.02 * (3 - number))
        return number

    def fail():
        raise failure

    readers = [partial(Job, partial(work, number), 1) for number in range(3)]
    assert outcomes([*readers, fail, partial(Job, fail, 1)]) == [0, 1, 2, failure, failure]


@pytest.mark.parametrize(
    ("nbytes", "most"), [(1, 4), (MOST_BYTES // 2 + 1, 2), (MOST_BYTES + 1, 1), (None, 1)]
)
def test_no_photo_is_read_while_too_much_is_under_way(nbytes, most):
    held, counts = [], []

    def read():
        held.append(1)
        counts.append(len(held))
        return Job(lambda: time.sleep(0.02) or held.pop(), nbytes)

    assert outcomes([read] * 12) == [1] * 12
    assert max(counts) <= most


def test_leaving_early_stops_the_rest():
    stopped, begun = threading.Event(), []

    def read(number):
        begun.append(number)
        return Job(lambda: number and stopped.wait(30), 1)

    with closing(in_order([partial(read, k) for k in range(20)], stopped.set)) as ended:
        assert next(ended).result() == 0
    assert stopped.is_set()
    assert len(begun) <= 4
