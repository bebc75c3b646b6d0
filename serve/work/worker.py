"""The process at the far end of a `Lane`. It runs one job at a time, and ends when its server does.

A job is a generator. Each message, in either direction, is a pickle after its length.
"""

import gc
import os
import pickle
import queue
import struct
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO, Literal

from trochos.host.cancelling import Cancelled, stop_if_unwanted, unwanted
from trochos.reducer.exceptions import CaseError, NoSolutionError

LENGTH = struct.Struct("!Q")
Said = Literal["compiling", "ready", "part", "end", "refusal", "fault"]


def framed(message: object) -> bytes:
    data = pickle.dumps(message)
    return LENGTH.pack(len(data)) + data


def in_words(error: Exception) -> str:
    """Why a job has no result."""
    if isinstance(error, MemoryError):
        return "out of memory; allowed: a coarser mesh, or a smaller drive"
    return f"no solution: {error}" if isinstance(error, NoSolutionError) else str(error)


def main(module: str, niceness: int) -> None:
    # What a library prints must not get among the messages.
    answers, requests = os.fdopen(os.dup(1), "wb"), os.fdopen(os.dup(0), "rb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if hasattr(os, "nice"):
        os.nice(niceness)
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def say(what: Said, content: Any = None) -> None:
        answers.write(framed((what, content)))
        answers.flush()

    from trochos.native.library import before_compiling

    before_compiling.append(lambda: say("compiling"))
    with suppress(Exception):  # The first job will meet the same error, and report it.
        getattr(import_module(module), "prepare", lambda: None)()
    gc.freeze()
    say("ready")
    while True:
        try:
            for part in _parts(jobs.get()):
                say("part", part)
                stop_if_unwanted()
        except Cancelled:
            say("end")
        except (CaseError, NoSolutionError, MemoryError) as error:
            say("refusal", in_words(error))
        except Exception:
            say("fault", traceback.format_exc())
        else:
            say("end")


def _parts(request: bytes) -> Iterator[Any]:
    job, arguments = pickle.loads(request)
    yield from job(*arguments)


def _listen(requests: BinaryIO, jobs: "queue.SimpleQueue[bytes]") -> None:
    """An empty message cancels. A job is sent only after the last has ended."""
    while len(head := requests.read(LENGTH.size)) == LENGTH.size:
        if request := requests.read(*LENGTH.unpack(head)):
            unwanted.clear()
            jobs.put(request)
        else:
            unwanted.set()
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
