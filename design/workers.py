"""Running a study's tasks on the local cores or on a Dask cluster.

A task's result must depend on the task alone. The study's answer is then the same wherever, and in whatever
order, the tasks have run.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import TracebackType
from typing import Any, Self

from trochos.design.journal import Journal
from trochos.fem.threads import core_count, one_core
from trochos.reducer.errors import CaseError, NoSolutionError
from trochos.reducer.fields import Quantity, read_option

_PATIENCE = 30  # Seconds to wait for a scheduler, and for its first worker.


class Workers:
    """A context manager. `count` local processes, by default one for each core; or the workers of `scheduler`."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count is not None and scheduler:
            raise CaseError(f"--workers = {count}: the scheduler has its own workers; allowed: one of the two options")
        self.count = (
            core_count() if count is None else int(read_option("--workers", count, Quantity("", 1, 1024, True)))
        )
        self.scheduler = scheduler
        self._client: Any = None

    def __enter__(self) -> Self:
        if self.scheduler:
            self._client = _connected(self.scheduler)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._client:
            self._client.close()

    def run(
        self,
        job: Callable[[Any], Any],
        tasks: Mapping[str, Any],
        journal: Journal,
        advance: Callable[[Any], object] = lambda record: None,
    ) -> list[Any]:
        """`job(task)` for each task that the journal lacks; all records, in the tasks' order.

        `job` must be picklable, and return plain data. `advance` sees each record, old or new.
        """
        for key in tasks.keys() & journal.done.keys():
            advance(journal.done[key])
        for key, record in self._finished(
            partial(_keyed, job), [item for item in tasks.items() if item[0] not in journal.done]
        ):
            journal.add(key, record)
            advance(record)
        return [journal.done[key] for key in tasks]

    def _finished(
        self, job: Callable[[tuple[str, Any]], tuple[str, Any]], items: list[tuple[str, Any]]
    ) -> Iterator[tuple[str, Any]]:
        if self._client:
            yield from self._on_cluster(job, items)
        elif self.count == 1 or len(items) < 2:
            yield from map(job, items)
        else:
            from concurrent.futures import BrokenExecutor

            from joblib import Parallel, delayed

            try:
                yield from Parallel(self.count, return_as="generator_unordered", batch_size=1)(
                    delayed(job)(item) for item in items
                )
            except BrokenExecutor:
                raise NoSolutionError("a worker process died; run the same command again to resume") from None

    def _on_cluster(
        self, job: Callable[[tuple[str, Any]], tuple[str, Any]], items: list[tuple[str, Any]]
    ) -> Iterator[tuple[str, Any]]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker, as_completed

        # The scheduler runs a lost worker's tasks again elsewhere.
        futures = [self._client.submit(partial(job, item), pure=False) for item in items]
        try:
            for future in as_completed(futures, loop=self._client.loop):
                yield future.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise NoSolutionError(f"the cluster failed ({error}); run the same command again to resume") from None
        except ImportError as error:
            raise CaseError(f"--scheduler = {self.scheduler!r}: its workers need Trochos installed ({error})") from None


def _keyed(job: Callable[[Any], Any], item: tuple[str, Any]) -> tuple[str, Any]:
    with one_core():
        return item[0], job(item[1])


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise CaseError('--scheduler needs Dask: run `pip install ".[cluster]"` in the Trochos checkout') from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaseError(f"--scheduler = {address!r}: cannot be reached ({error}); allowed: tcp://HOST:PORT") from None
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        client.close()
        raise CaseError(f"--scheduler = {address!r}: has no workers; start some with `dask worker {address}`") from None
    return client
