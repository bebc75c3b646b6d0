"""Compiling all units that the cache lacks: in this process, and in helpers on the other cores.

A helper is only ever a help. Whatever it does not deliver, this process compiles itself.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path

from trochos.host.cores import ONE_BLAS_THREAD, usable_cores
from trochos.host.garbage import without_collection
from trochos.host.sources import modules_with
from trochos.native.library import Unit, before_compiling, units

# Each costs a second and 150 MB to start. More would not finish sooner than the greatest unit does.
_MOST_HELPERS = 4
_UNITS_PER_HELPER = 3


def compile_missing() -> None:
    for name in modules_with(b"@kernel", b"@brief_kernel"):
        import_module(name)
    missing = [unit for unit in list(units.values()) if _own_size(unit) and not unit.find_code()]
    if not missing:
        return
    while before_compiling:
        before_compiling.pop()()
    waiting = deque(sorted(missing, key=_own_size, reverse=True))
    with ExitStack() as helpers, without_collection():
        for _ in range(min(usable_cores() - 1, _MOST_HELPERS, len(missing) // _UNITS_PER_HELPER)):
            with suppress(OSError, RuntimeError):
                helpers.enter_context(_helper(waiting))
        from trochos.native.translation import translate

        for unit in _taken(waiting):
            unit.keep(translate(unit))
    for unit in missing:
        if not unit.code:
            unit.keep(translate(unit))


def serve() -> None:
    """A helper's life: it answers each unit's name with its digest and its code."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    from trochos.native.translation import translate

    for line in sys.stdin:
        unit = units[import_module(line.strip()).__name__]
        pickle.dump((unit.digest, translate(unit)), answers)
        answers.flush()


def _own_size(unit: Unit) -> int:
    """Bytecode, as a measure of the work. It is zero if all is inlined elsewhere, so that the unit needs no code."""
    kernels = unit.kernels.values()
    return any(one.kind != "inlined" for one in kernels) * sum(len(one.function.__code__.co_code) for one in kernels)


def _taken(waiting: deque[Unit]) -> Iterator[Unit]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


@contextmanager
def _helper(waiting: deque[Unit]) -> Iterator[None]:
    """Works off `waiting` until the block ends; then it finishes the unit at hand, unless the block has raised."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        raise OSError("Python is embedded in another program")
    command = [sys.executable, "-P", "-c", "from trochos.native.compiling import serve; serve()"]
    environment = {**os.environ, **ONE_BLAS_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment, bufsize=0
    )

    def feed() -> None:
        assert process.stdin
        assert process.stdout
        with suppress(Exception), open(process.stdout.fileno(), "rb", closefd=False) as answers:
            for unit in _taken(waiting):
                process.stdin.write(f"{unit.name}\n".encode())
                digest, code = pickle.load(answers)
                if digest == unit.digest:
                    unit.keep(code)

    feeder = threading.Thread(target=feed, daemon=True)
    with process:
        try:
            feeder.start()
            yield
            feeder.join()
        finally:
            waiting.clear()
            process.kill()
