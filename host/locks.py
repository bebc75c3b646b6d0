"""Files that one process at a time may have open. The system lifts the lock when that process ends, even if killed."""

import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_RETRY = 0.05  # Seconds.


@contextmanager
def locked(path: Path, wait: bool) -> Iterator[BinaryIO]:
    """The file, made if need be, to read from its start and to append to. Raises BlockingIOError if it is in use.

    Its holder may remove it, and its folder.
    """
    while not (file := _taken(path)):
        if not wait:
            raise BlockingIOError
        time.sleep(_RETRY)
    try:
        yield file
    finally:
        with suppress(OSError):  # On a full disk it would only repeat the error of the last write.
            file.close()


def _taken(path: Path) -> BinaryIO | None:
    import portalocker

    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("a+b")
    except FileNotFoundError:
        if path.parent.exists():
            raise
        return None
    file.seek(0)
    try:
        portalocker.lock(file, portalocker.LOCK_EX | portalocker.LOCK_NB)
    except portalocker.AlreadyLocked:
        file.close()
        return None
    except portalocker.LockException:
        warnings.warn(f"{path}: this file system has no locks, so start only one job in this folder.", stacklevel=2)
        return file
    # The last holder may have removed the file between our opening and our lock.
    with suppress(FileNotFoundError):
        if os.path.samestat(os.fstat(file.fileno()), path.stat()):
            return file
    file.close()
    return None
