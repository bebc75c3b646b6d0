"""Running a study's tasks on the local cores or on a Dask cluster.

A task's result must depend on the task alone. The study's answer is then the same wherever, and in whatever
order, the tasks have run.
"""

import os
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, Self, TypedDict, Unpack

from trochos.design.jobs.checkpoint import Checkpoint
from trochos.design.jobs.cluster import Cluster
from trochos.fem.threads import core_count, one_core
from trochos.host.memory import free_memory
from trochos.host.processes import in_processes
from trochos.host.progress import Listener, progress_bar
from trochos.native.library import compile_all
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.text.quantities import Quantity, read_option

_WORKER_MEMORY = 600e6  # Bytes, with room for a large drive.


class RunOptions(TypedDict, total=False):
    """How a study is run. None of these changes its answer."""

    checkpoint: str | os.PathLike[str] | None
    """A file in which results are kept as they arrive, and from which an interrupted study resumes."""
    restart: bool
    """Discard what the checkpoint holds."""
    workers: int | None
    """The number of local processes; by default one for each core, as far as the memory goes."""
    scheduler: str | None
    """The address of a Dask scheduler, whose workers are used instead."""
    progress: bool | Listener
    """Show a progress bar on a terminal; or call this with the count done and the total."""


class Workers:
    """A context manager that runs a study's tasks, with a checkpoint and a progress bar.

    `identity` tells the study from any other in its checkpoint. The bar counts to `total` of `unit`.
    """

    def __init__(self, identity: Mapping[str, Any], total: int, unit: str, **options: Unpack[RunOptions]) -> None:
        if unknown := sorted(options.keys() - RunOptions.__optional_keys__):
            raise TypeError(
                f"unexpected keyword argument {unknown[0]!r}; allowed: {', '.join(RunOptions.__annotations__)}"
            )
        count = options.get("workers")
        self.scheduler = options.get("scheduler")
        if count is not None and self.scheduler:
            raise CaseError(f"--workers = {count}: the scheduler has its own workers; allowed: one of the two options")
        fitting = max(min(core_count(), int(free_memory() / _WORKER_MEMORY)), 1)
        self.count = fitting if count is None else int(read_option("--workers", count, Quantity("", 1, 1024, True)))
        self._open_checkpoint = partial(Checkpoint, options.get("checkpoint"), identity, options.get("restart", False))
        self._open_bar = partial(progress_bar, total, unit, options.get("progress") or False)

    def __enter__(self) -> Self:
        # The scheduler comes first: if it cannot be reached, a restart must not have discarded anything.
        with ExitStack() as opened:
            self._cluster = opened.enter_context(closing(Cluster(self.scheduler))) if self.scheduler else None
            self._saved = opened.enter_context(closing(self._open_checkpoint()))
            self._advance = opened.enter_context(self._open_bar())
            self._opened = opened.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def run(self, job: Callable[[Any], Any], tasks: Mapping[str, Any], size: Callable[[Any], int]) -> list[Any]:
        """Run `job(task)` for each task that the checkpoint lacks, and return all records in the tasks' order.

        `job` must be picklable, and return plain data. `size` says how far a record moves the bar.
        """
        done = self._saved.done
        self._advance(sum(size(done[key]) for key in tasks if key in done))
        waiting = [item for item in tasks.items() if item[0] not in done]
        with closing(self._finished(partial(_keyed, job), waiting)) as finished:
            for key, record in finished:
                self._saved.add(key, record)
                self._advance(size(record))
        return [done[key] for key in tasks]

    def _finished(
        self, job: Callable[[tuple[str, Any]], tuple[str, Any]], items: list[tuple[str, Any]]
    ) -> Generator[tuple[str, Any], None, None]:
        if self._cluster:
            yield from self._cluster.run(partial(job, item) for item in items)
            return
        if self.count == 1 or len(items) < 2:
            yield from map(job, items)
            return
        compile_all()  # Once, here, and not in every worker.
        try:
            yield from in_processes(job, items, self.count)
        except BrokenExecutor:
            raise NoSolutionError("a worker process died; run the same command again to resume") from None


def _keyed(job: Callable[[Any], Any], item: tuple[str, Any]) -> tuple[str, Any]:
    with one_core():
        return item[0], job(item[1])
