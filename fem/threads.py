"""Sharing work among the cores. Kernels release the GIL, so threads are enough."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


_busy = threading.local()


@contextmanager
def one_core() -> Iterator[None]:
    """For a worker among many, whose siblings already fill the other cores."""
    before, _busy.alone = getattr(_busy, "alone", False), True
    try:
        yield
    finally:
        _busy.alone = before


def core_count() -> int:
    if getattr(_busy, "alone", False):
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(job: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`job` for each item, in order, on threads."""
    items = list(items)
    if len(items) < 2 or core_count() < 2:
        return [job(item) for item in items]
    pool = ThreadPoolExecutor(core_count())
    try:
        return list(pool.map(job, items))
    finally:
        pool.shutdown(cancel_futures=True)
