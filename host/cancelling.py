"""Giving up a job that nobody waits for any more, at points where that leaves every cache and lock sound."""

import threading

unwanted = threading.Event()
"""While this is set, the solvers of this process raise `Cancelled`."""


class Cancelled(BaseException):
    """No `Exception`, so that code which survives a failed solve does not survive this."""


def stop_if_unwanted() -> None:
    if unwanted.is_set():
        raise Cancelled
