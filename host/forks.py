"""Sharing pure Python among the cores, by copies of this process."""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, NoReturn, TypeVar

from trochos.host.cores import HELPER_THREAD, usable_cores
from trochos.host.garbage import owns_process
from trochos.host.interrupts import uninterrupted

Outcome = TypeVar("Outcome")

_MOST_COPIES = 5
_MOST_SHARED = 256  # A job's number is one byte in a pipe.


@contextmanager
def started(jobs: Sequence[Callable[[], Outcome]]) -> Iterator[Callable[[], list[Outcome]]]:
    """Copies of this process start on `jobs`, in order. Yields a function that joins in, and returns all outcomes.

    That function does whatever no copy has delivered, so an error is raised there. So it does all, where a fork is not
    safe: on other systems than Linux, and in a process that is not a command's own.
    """
    is_safe = sys.platform == "linux" and owns_process() and not _has_other_threads()
    copies = min(usable_cores(), len(jobs), _MOST_COPIES + 1) - 1 if is_safe else 0
    with ExitStack() as opened:
        waiting, last = os.pipe()
        opened.callback(os.close, waiting)
        os.write(last, bytes(range(min(len(jobs), _MOST_SHARED))))
        os.close(last)
        answers = []
        with suppress(OSError):
            for _ in range(copies):
                answers.append(opened.enter_context(_copy(jobs, waiting)))

        def finish() -> list[Outcome]:
            done = {number: jobs[number]() for number in _taken(waiting)}
            for answer in answers:
                done |= answer()
            return [done[number] if number in done else job() for number, job in enumerate(jobs)]

        yield finish


def _has_other_threads() -> bool:
    """Ours are idle between batches. Any other might hold a lock, which the copy would wait for in vain."""
    return any(one is not threading.current_thread() and one.name != HELPER_THREAD for one in threading.enumerate())


def _taken(waiting: int) -> Iterator[int]:
    while number := os.read(waiting, 1):
        yield number[0]


@contextmanager
def _copy(jobs: Sequence[Callable[[], Outcome]], waiting: int) -> Iterator[Callable[[], dict[int, Outcome]]]:
    """Yields what waits for the copy's outcomes. It is killed if nothing has."""
    running = list[int]()

    def outcomes() -> dict[int, Outcome]:
        status = 1
        with suppress(ChildProcessError):  # Whoever started us may have had SIGCHLD ignored.
            status = os.waitpid(running[0], 0)[1]
        running.clear()
        file.seek(0)
        return {} if status else dict(pickle.load(file))

    with os.fdopen(os.memfd_create("outcomes"), "w+b") as file:
        try:
            with uninterrupted(), warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                running.append(os.fork() or _work(jobs, waiting, file))
            yield outcomes
        finally:
            with suppress(OSError):
                for process in running:
                    os.kill(process, signal.SIGKILL)
                    os.waitpid(process, 0)


def _work(jobs: Sequence[Callable[[], Outcome]], waiting: int, file: BinaryIO) -> NoReturn:
    status = 1
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        pickle.dump([(number, jobs[number]()) for number in _taken(waiting)], file)
        file.flush()
        status = 0
    finally:
        os._exit(status)
