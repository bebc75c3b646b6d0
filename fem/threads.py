"""Sharing work among the cores. Kernels release the GIL, so threads are enough."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def core_count() -> int:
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
