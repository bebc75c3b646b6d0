import asyncio
import os
import time
from pathlib import Path

import lane_jobs
import psutil

from trochos.serve.work import lane
from trochos.serve.work.lane import Job, Lane


def test_a_lane_outlives_whatever_its_jobs_do(monkeypatch, caplog, tmp_path):
    monkeypatch.setenv(
        "PYTHONPATH", os.pathsep.join([str(Path(lane_jobs.__file__).parent), os.environ.get("PYTHONPATH", "")])
    )
    monkeypatch.chdir(tmp_path)
    waitpid = os.waitpid  # On a busy machine, asyncio is late to reap a process.
    monkeypatch.setattr(os, "waitpid", lambda pid, options: time.sleep(1) or waitpid(pid, options))

    async def story():
        own, news = Lane(lane_jobs, lambda: None), asyncio.Queue()
        running = asyncio.create_task(own.run())

        async def told(work, *arguments, count=2, seconds=60):
            own.want(Job(object(), work, arguments, news.put_nowait, news.put_nowait, seconds))
            return [await news.get() for _ in range(count)]

        (first,) = await told(lane_jobs.waits, True, count=1)
        assert await told(lane_jobs.answers) == [first, ""]  # The cancelled job says no more, and its process stays.
        assert "ZeroDivisionError" in (await told(lane_jobs.raises, count=1))[0]
        assert await told(lane_jobs.waits, False, count=1) == [first]
        await asyncio.sleep(0.3)  # It is past its last look at whether it is wanted.
        monkeypatch.setattr(lane, "_GRACE", 0.05)
        second, _ = await told(lane_jobs.answers)
        assert not psutil.pid_exists(first)
        assert "ended without an answer" in (await told(lane_jobs.crashes, count=1))[0]
        assert "the page's limit" in (await told(lane_jobs.waits, False, seconds=1))[1]
        last, error = await told(lane_jobs.answers)
        assert (error, last in (first, second)) == ("", False)
        running.cancel()
        await asyncio.wait([running])
        assert not psutil.pid_exists(last)

    asyncio.run(asyncio.wait_for(story(), 120))
    assert ["a fault of Trochos" in line for line in caplog.messages] == [True]
