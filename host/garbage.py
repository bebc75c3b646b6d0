"""Keeping Python's garbage collector from looking through objects that all stay."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_owns_process = False


def own_process() -> None:
    """Say that this process runs one command and ends, so that what is set aside for good cannot pile up."""
    global _owns_process
    _owns_process = True


def owns_process() -> bool:
    return _owns_process


@contextmanager
def without_collection() -> Iterator[None]:
    """For imports and the compiler. Among their objects, the collector would take a tenth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        set_aside()
        if was_enabled:
            gc.enable()


def set_aside() -> None:
    """In a command's own process, hide all present objects from the collector."""
    if _owns_process:
        gc.freeze()
