"""A worker process, and the one job that is wanted of it. No job can crash or block the server."""

import asyncio
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import psutil

from trochos.host.cores import ONE_BLAS_THREAD
from trochos.serve import limits
from trochos.serve.work import worker

SETTLED = 0.2
"""Seconds without an edit, after which slow work is worth starting."""
# Seconds for a job to heed that it is not wanted, before its process is killed.
_GRACE = 2.0
_DIED = "the solver's process ended without an answer, perhaps for want of memory. The next edit starts it again"
_LOGGER = logging.getLogger("trochos.serve")


@dataclass(frozen=True)
class Job:
    """Two jobs of one `name` do the same."""

    name: Hashable
    work: Callable[..., Iterator[Any]]
    arguments: tuple[Any, ...]
    hear: Callable[[Any], None]
    """Takes each part that `work` yields."""
    end: Callable[[str], None]
    """Takes the error, or "". It is not called for a job that was cancelled."""
    seconds: float = limits.JOB_SECONDS
    delay: float = 0.0
    """Seconds for which it must stay wanted before it starts, as the next edit may be on its way."""


class Lane:
    """`jobs` is imported by each new process, which also calls its `prepare`.

    After `idle` seconds, a process ends; with 0, each job has its own.
    """

    def __init__(
        self, jobs: ModuleType, changed: Callable[[], None], niceness: int = 0, idle: float | None = None
    ) -> None:
        self._command = sys.executable, "-P", "-m", worker.__name__, jobs.__name__, str(niceness)
        self._changed, self._idle = changed, idle
        self._process: asyncio.subprocess.Process | None = None
        self._wanted: Job | None = None
        self.running: Job | None = None
        self._killer: asyncio.TimerHandle | None = None
        self._woken = asyncio.Event()
        self.is_ready = self.is_compiling = False

    def want(self, job: Job | None, *, interrupts: bool = True) -> None:
        """Run this next, in the place of any that waits. Unless it `interrupts`, a running one may finish first."""
        if (job and job.name) != (self._wanted and self._wanted.name):
            self._wanted = job
            self._woken.set()
        if interrupts and self.running and self.running.name != (job and job.name) and not self._killer:
            self._send(worker.LENGTH.pack(0))
            self._killer = asyncio.get_running_loop().call_later(_GRACE, self._kill)

    async def run(self, *, at_once: bool = False) -> None:
        """Until it is cancelled. With `at_once`, the process does not wait for its first job to start."""
        try:
            if at_once:
                await self._start()
            while True:
                self._woken.clear()
                if not (job := self._wanted):
                    if not await self._is_woken(self._idle if self._process else None):
                        await self._stop()
                elif not self._process or self._process.returncode is not None:
                    if not await self._start():
                        self._finish(self._wanted, _DIED)
                elif not (job.delay and await self._is_woken(job.delay)):
                    await self._perform(job)
                    if self._idle == 0:
                        await self._stop()
        finally:
            await self._stop()

    async def _is_woken(self, seconds: float | None) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._woken.wait()
        return self._woken.is_set()

    async def _start(self) -> bool:
        await self._stop()
        # In a group of its own, Ctrl-C does not reach it.
        group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        try:
            self._process = await asyncio.create_subprocess_exec(
                *self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                env=os.environ | ONE_BLAS_THREAD, process_group=0, creationflags=group, limit=2**22,
            )  # fmt: skip
            while (await self._receive())[0] == "compiling":
                self.is_compiling = True
                self._changed()
            self.is_ready = True
        except (OSError, asyncio.IncompleteReadError):
            await self._stop()
        self.is_compiling = False
        self._changed()
        return self.is_ready

    async def _perform(self, job: Job) -> None:
        self.running, error = job, ""
        self._send(worker.framed((job.work, job.arguments)))
        try:
            async with asyncio.timeout(job.seconds):
                while (answer := await self._receive())[0] in ("part", "compiling"):
                    if answer[0] == "part":
                        _heard(job.hear, answer[1])
            error = answer[1] or ""
            if answer[0] == "fault":
                _LOGGER.error("a job failed, which is a fault of Trochos:\n%s", error)
                error = f"a fault of Trochos: {error.splitlines()[-1]}"
        except TimeoutError:
            error = f"stopped after {job.seconds:g} s, which is the page's limit; the command line has none"
            await self._stop()
        except asyncio.IncompleteReadError:
            error = _DIED
            await self._stop()
        killer, self._killer, self.running = self._killer, None, None
        if killer:
            killer.cancel()
        else:
            self._finish(job, error)

    def _finish(self, job: Job | None, error: str) -> None:
        if job:
            if self._wanted and self._wanted.name == job.name:
                self._wanted = None
            _heard(job.end, error)

    def _send(self, data: bytes) -> None:
        if self._process and self._process.stdin and not self._process.stdin.is_closing():
            self._process.stdin.write(data)

    async def _receive(self) -> tuple[worker.Said, Any]:
        assert self._process
        assert self._process.stdout
        (length,) = worker.LENGTH.unpack(await self._process.stdout.readexactly(worker.LENGTH.size))
        said, content = pickle.loads(await self._process.stdout.readexactly(length))
        return said, content

    def _kill(self) -> None:
        # asyncio's own `kill` may reap a process that has just ended, and asyncio then warns of having lost it.
        if self._process and self._process.returncode is None:
            with suppress(psutil.Error):
                psutil.Process(self._process.pid).kill()

    async def _stop(self) -> None:
        self._kill()
        process, self._process, self.is_ready = self._process, None, False
        if process:
            await process.communicate(b"")


def _heard(listener: Callable[[Any], None], news: object) -> None:
    """A fault in showing one result must not end the lane."""
    try:
        listener(news)
    except Exception:
        _LOGGER.exception("a result could not be shown, which is a fault of Trochos:")
