"""Solving many steps on all cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from trochos.solvers.contact.equilibrium import solve_steps
from trochos.solvers.contact.mechanism import Mechanism, Solution, State, Steps

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Each run of steps starts cold. Its length is fixed, so that results do not depend on the number of cores.
RUN_LENGTH = 180


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(job: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`job` for each item, in order, on threads. Kernels release the GIL."""
    items = list(items)
    if len(items) < 2 or core_count() < 2:
        return [job(item) for item in items]
    pool = ThreadPoolExecutor(core_count())
    try:
        return list(pool.map(job, items))
    finally:
        pool.shutdown(cancel_futures=True)


def runs(total: int) -> list[slice]:
    return [slice(first, first + RUN_LENGTH) for first in range(0, total, RUN_LENGTH)]


def new_solution(mechanism: Mechanism, total: int) -> Solution:
    count = len(mechanism.circles.radius)
    scalars, vectors = np.empty((6, total, count)), np.empty((2, total, count, 2))
    return Solution(np.empty(total, np.int64), np.empty((total, len(mechanism.lever))), *scalars, *vectors)


def solve(mechanism: Mechanism, steps: Steps, solution: Solution) -> None:
    """Fill `solution` with all steps in turn, on this thread."""
    solve_steps(mechanism, steps, State.of(len(mechanism.support)), solution)
