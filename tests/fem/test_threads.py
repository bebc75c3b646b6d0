"""Sharing work among threads."""

import threading
import time

import pytest

from trochos.fem.threads import at_once, core_count, on_all_cores


def test_batches_within_batches_keep_their_order():
    def row(first):
        return on_all_cores(lambda second: (time.sleep(0.001 * (second % 3)), first * second)[1], range(first))

    assert on_all_cores(row, range(12)) == [[first * second for second in range(first)] for first in range(12)]


def test_the_first_items_error_is_raised_once_no_job_runs():
    running = []

    def job(item):
        running.append(item)
        time.sleep(0.02 * (item == 0))
        running.remove(item)
        raise ValueError(item)

    with pytest.raises(ValueError, match="0"):
        on_all_cores(job, range(50))
    assert not running


@pytest.mark.skipif(core_count() < 2, reason="needs two cores")
def test_a_caller_who_waits_helps_with_what_its_items_have_started():
    """Both inner items must run at once. On two cores, only the waiting caller is there to take the second."""
    has_begun, both = threading.Event(), threading.Barrier(2, timeout=60)

    def outer():
        has_begun.set()
        return sorted(on_all_cores(lambda _: both.wait(), range(2)))

    assert at_once(lambda: has_begun.wait(60), outer) == (True, [0, 1])
