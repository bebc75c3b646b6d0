"""Jobs in copies of the process."""

import os
import sys

import pytest
from processes import python

from trochos.host.cores import usable_cores
from trochos.host.forks import started

OWN = """import os, signal, time
from trochos.host import forks, garbage
garbage.own_process()
parent = os.getpid()
"""
forking = pytest.mark.skipif(sys.platform != "linux" or usable_cores() < 2, reason="needs Linux and two cores")


def test_a_users_own_process_is_never_forked():
    with started([os.getpid] * 300) as finish:
        assert finish() == [os.getpid()] * 300


@forking
def test_copies_start_at_once_and_outcomes_keep_their_order(tmp_path):
    script = f"""{OWN}
def job(number): open("begun", "w").close(); return number, os.getpid() != parent
with forks.started([lambda number=number: job(number) for number in range(300)]) as finish:
    while not os.path.exists("begun"): time.sleep(0.01)
    numbers, copied = zip(*finish())
print(numbers == tuple(range(300)), any(copied))"""
    assert python(script, cwd=tmp_path) == (0, "True True\n", "")


@forking
@pytest.mark.parametrize("mishap", ["1 / 0", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_what_a_copy_does_not_deliver_is_done_again(mishap):
    script = f"""{OWN}
with forks.started([lambda: 7 if os.getpid() == parent else {mishap}] * 9) as finish:
    time.sleep(0.1)
    print(sum(finish()))"""
    assert python(script) == (0, "63\n", "")


@forking
def test_no_copy_outlives_a_failure():
    script = f"""{OWN}
try:
    with forks.started([lambda: time.sleep(600)] * 4): raise KeyboardInterrupt
except KeyboardInterrupt:
    try: os.wait()
    except ChildProcessError: print("none")"""
    assert python(script) == (0, "none\n", "")
