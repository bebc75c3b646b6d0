"""Worker processes that leave Ctrl-C to their parent, and do not outlive it."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import as_completed
from contextlib import contextmanager, suppress
from typing import TypeVar

import psutil
from loky import get_reusable_executor

from trochos.host.cores import ONE_BLAS_THREAD

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_WATCH = 0.25  # Seconds between a worker's looks at its parent.
_IDLE = 300  # Seconds that a worker waits for the next study, which then need not load the kernels again.


def in_processes(job: Callable[[Item], Outcome], items: Iterable[Item], count: int) -> Iterator[Outcome]:
    """`job` for each item, as each is done. Raises `BrokenExecutor` if a worker dies."""
    pool = get_reusable_executor(count, timeout=_IDLE, initializer=_start, initargs=(os.getpid(),), env=ONE_BLAS_THREAD)
    try:
        with _deaf_children():
            futures = as_completed([pool.submit(job, item) for item in items])
        yield from (future.result() for future in futures)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A child inherits the blocked signal, so Ctrl-C cannot reach it while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it would lift the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH)
    os._exit(1)
