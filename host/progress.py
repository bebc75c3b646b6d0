"""A progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[int, int], object]
"""Hears how much is done, and of how much."""


@contextmanager
def progress_bar(total: int, unit: str, wanted: bool | Listener) -> Iterator[Callable[[int], object]]:
    """Yields what moves the bar on. It shows on a terminal only, once the work has taken a second.

    A `Listener` takes the bar's place.
    """
    if callable(wanted):
        done = 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            wanted(done, total)

        advance(0)
        yield advance
    elif wanted and sys.stderr and sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(total=total, unit=unit, delay=1, leave=False) as bar:
            yield bar.update
    else:
        yield lambda _: None
