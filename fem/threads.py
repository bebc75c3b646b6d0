"""Sharing work among the cores. Kernels release the GIL, so threads are enough."""

import operator
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Generic, TypeVar

from trochos.host.cancelling import stop_if_unwanted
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
    """Items that any thread may take. The caller takes them too, so a batch within a batch never waits for a thread.

    When they are all taken, the caller helps with the batches that they start. It takes no other work, which might
    need a lock that it holds.
    """

    def __init__(self, job: Callable[[Item], Outcome], items: list[Item]) -> None:
        self.job, self.waiting, self.running = job, list(enumerate(items))[::-1], 0
        self.outcomes: dict[int, Outcome] = {}
        self.errors: dict[int, BaseException] = {}
        self.within: tuple[_Batch[Any, Any], ...] = getattr(_busy, "batches", ())

    def work(self) -> None:
        while True:
            with _changed:
                if not self.waiting:
                    return
                (index, item), self.running = self.waiting.pop(), self.running + 1
            before, _busy.batches = getattr(_busy, "batches", ()), (*self.within, self)
            try:
                self.outcomes[index] = self.job(item)
            except BaseException as error:
                self.errors[index if isinstance(error, Exception) else -1] = error
            finally:
                _busy.batches = before
                with _changed:
                    self.running -= 1
                    if self.errors:
                        self.waiting.clear()
                    _changed.notify_all()

    def results(self) -> list[Outcome]:
        """Or the error of the first item that has one."""
        try:
            with _changed:
                _open.append(self)
                _changed.notify_all()
            while batch := self._next():
                batch.work()
            if self.errors:
                raise self.errors[min(self.errors)]
            return [self.outcomes[index] for index in range(len(self.outcomes))]
        finally:
            with _changed:
                self.waiting.clear()
                _open[:] = [one for one in _open if one is not self]
                _changed.wait_for(lambda: not self.running)  # After Ctrl-C.

    def _next(self) -> "_Batch[Any, Any] | None":
        """This one or one within it that has items waiting; None once this one is done."""
        with _changed:
            while self.waiting or self.running:
                if found := next((one for one in _open if one.waiting and (one is self or self in one.within)), None):
                    return found
                _changed.wait()
        return None


_open: list[_Batch[Any, Any]] = []
_changed = threading.Condition()


@cache
def _start_helpers() -> None:
    """Threads that stay, as a search hands out hundreds of small batches."""

    def wanted() -> _Batch[Any, Any]:
        with _changed:
            while not (found := next((one for one in _open if one.waiting), None)):
                _changed.wait()
            return found

    def serve() -> None:
        while True:
            wanted().work()

    for _ in range(usable_cores() - 1):
        threading.Thread(target=serve, name=HELPER_THREAD, daemon=True).start()


def _start_afresh() -> None:
    """A forked process has none of the threads, and one of them may have held the lock."""
    global _changed
    _changed = threading.Condition()
    _open.clear()
    _start_helpers.cache_clear()


_serial_blas = _SerialBlas()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)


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

    def if_wanted(item: Item) -> Outcome:
        stop_if_unwanted()
        return job(item)

    items = list(items)
    with _serial_blas:
        if len(items) < 2 or core_count() < 2:
            return [if_wanted(item) for item in items]
        _start_helpers()
        return _Batch(if_wanted, items).results()


def at_once(first: Callable[[], Item], second: Callable[[], Outcome]) -> tuple[Item, Outcome]:
    """Two jobs, on two cores if one is free."""
    jobs: list[Callable[[], Any]] = [first, second]
    one, other = on_all_cores(operator.call, jobs)
    return one, other


def side_by_side(job: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """The same for jobs that would start threads of their own: if there are several, each keeps to one core."""

    def alone(item: Item) -> Outcome:
        with one_core():
            return job(item)

    items = list(items)
    return on_all_cores(alone if len(items) > 1 else job, items)
