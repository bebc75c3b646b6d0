"""Jobs that misbehave, for a lane's process to import."""

import os
import time

from trochos.host.cancelling import stop_if_unwanted


def answers():
    print("A library's chatter.")
    yield os.getpid()


def crashes():
    yield os.abort()


def raises():
    yield 1 / 0


def waits(heeds):
    yield os.getpid()
    while True:
        time.sleep(0.01)
        if heeds:
            stop_if_unwanted()
