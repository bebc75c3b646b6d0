"""Sharing work among the cores. Kernels release the GIL, so threads are enough."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  A BLAS must be loaded before it can be found.
from threadpoolctl import ThreadpoolController

from trochos.host.cores import usable_cores

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


_busy = threading.local()


class _SerialBlas:
    """Keeps BLAS to one thread while any of our jobs runs.

    Its threads spin while they wait for a core. Among ours, that doubles the time on an idle machine, and can
    cost tenfold on a busy one.
    """

    def __init__(self) -> None:
        self.lock, self.users = threading.Lock(), 0
        self.limit: Any = None

    def __enter__(self) -> None:
        with self.lock:
            self.users += 1
            if self.users == 1:
                self.limit = _libraries().limit(limits=1, user_api="blas")

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                self.limit.restore_original_limits()


_libraries, _serial_blas = cache(ThreadpoolController), _SerialBlas()


@contextmanager
def one_core() -> Iterator[None]:
    """For a worker among many, whose siblings already fill the other cores."""
    before, _busy.alone = getattr(_busy, "alone", False), True
    try:
        with _serial_blas:
            yield
    finally:
        _busy.alone = before


def core_count() -> int:
    return 1 if getattr(_busy, "alone", False) else usable_cores()


def on_all_cores(job: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`job` for each item, in order, on threads."""
    items = list(items)
    with _serial_blas:
        if len(items) < 2 or core_count() < 2:
            return [job(item) for item in items]
        pool = ThreadPoolExecutor(core_count())
        try:
            return list(pool.map(job, items))
        finally:
            pool.shutdown(cancel_futures=True)


def side_by_side(job: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """The same for jobs that would start threads of their own: if there are several, each keeps to one core."""

    def alone(item: Item) -> Outcome:
        with one_core():
            return job(item)

    items = list(items)
    return on_all_cores(alone if len(items) > 1 else job, items)
