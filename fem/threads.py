"""Sharing work among the cores. Kernels release the GIL, so threads are enough."""

import os
import queue
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Generic, TypeVar

from trochos.host.cores import HELPER_THREAD, ONE_BLAS_THREAD, usable_cores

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
        self.is_needless = ONE_BLAS_THREAD.items() <= os.environ.items()

    def __enter__(self) -> None:
        with self.lock:
            self.users += 1
            if self.users == 1 and not self.is_needless:
                self.limit = _libraries("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas")

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.users -= 1
            if not self.users and self.limit:
                self.limit.restore_original_limits()


@cache
def _libraries(with_scipy: bool) -> Any:
    """SciPy brings a BLAS of its own, which cannot be found before it is loaded."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _Batch(Generic[Item, Outcome]):
    """Items that any thread may take. The caller takes them too, so a batch within a batch never waits for a thread."""

    def __init__(self, job: Callable[[Item], Outcome], items: list[Item]) -> None:
        self.job, self.waiting, self.running = job, list(enumerate(items))[::-1], 0
        self.outcomes: dict[int, Outcome] = {}
        self.errors: dict[int, BaseException] = {}
        self.changed = threading.Condition()

    def work(self) -> None:
        while True:
            with self.changed:
                if not self.waiting or self.errors:
                    return
                (index, item), self.running = self.waiting.pop(), self.running + 1
            try:
                self.outcomes[index] = self.job(item)
            except BaseException as error:
                self.errors[index if isinstance(error, Exception) else -1] = error
            finally:
                with self.changed:
                    self.running -= 1
                    self.changed.notify()

    def results(self) -> list[Outcome]:
        """Or the error of the first item that has one. Nothing of the batch is kept."""
        try:
            self.work()
            with self.changed:
                self.changed.wait_for(lambda: not self.running)
            if self.errors:
                raise self.errors[min(self.errors)]
            return [self.outcomes[index] for index in range(len(self.outcomes))]
        finally:
            with self.changed:
                self.waiting = []
                self.changed.wait_for(lambda: not self.running)  # After Ctrl-C.
                self.outcomes, self.errors = {}, {}


@cache
def _helpers(process: int) -> "queue.SimpleQueue[Callable[[], None]]":
    """Work for threads that stay, as a search hands out hundreds of small batches. A forked process needs its own."""
    requests: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

    def serve() -> None:
        while True:
            requests.get()()

    for _ in range(usable_cores() - 1):
        threading.Thread(target=serve, name=HELPER_THREAD, daemon=True).start()
    return requests


_serial_blas = _SerialBlas()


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
        batch = _Batch(job, items)
        for _ in range(min(len(items), core_count()) - 1):
            _helpers(os.getpid()).put(batch.work)
        return batch.results()


def side_by_side(job: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """The same for jobs that would start threads of their own: if there are several, each keeps to one core."""

    def alone(item: Item) -> Outcome:
        with one_core():
            return job(item)

    items = list(items)
    return on_all_cores(alone if len(items) > 1 else job, items)
