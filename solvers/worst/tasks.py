"""Searching all of a stage's loadings at once.

Those that differ only in their torque are variants of one search, which halves the work in Python. The searches then
run side by side.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from trochos.fem.threads import on_all_cores
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.feasibility.readings import Reading
from trochos.solvers.methods.model import Model
from trochos.solvers.worst import loaded
from trochos.solvers.worst.instruments import Instruments
from trochos.solvers.worst.search import Search

# A figure is not climbed in a loading whose scan stays below this share of what another's has reached.
_HOPELESS = 0.95


class Task(NamedTuple):
    """A loading to be searched."""

    direction: int
    turned_back: bool
    model: Model
    """Before it is turned back."""
    instruments: Instruments
    """Under a later torque, they read no figure that they do not read under an earlier one."""
    counts: bool
    """For the verdict."""
    reading: Reading


class _Group:
    """The tasks of one search, one for each variant."""

    def __init__(self, tasks: list[Task], starts: Sequence[tuple[Positions, float]]) -> None:
        first = tasks[0]
        self.tasks, self.model, self.instruments = tasks, turned(first.model, first.turned_back), first.instruments
        self.starts, self.step = [starts[task.direction][0] for task in tasks], starts[first.direction][1]
        self.instruments.prepare(self.model)
        self.search = loaded.new_search(self.model, self.instruments, len(tasks))


def turned(model: Model, back: bool) -> Model:
    return model.rubbed(model.rubbing.reversed) if back else model


def search_all(
    tasks: list[Task], starts: Sequence[tuple[Positions, float]], rough: Collection[str]
) -> list[tuple[Model, Search]]:
    """Each task's turned model and its search, from the `starts` of its direction. `rough` figures are not climbed.

    The first task is searched in full. The others matter only where they could beat all that count.
    """
    alike: dict[tuple[int, bool], list[Task]] = {}
    for task in tasks:
        alike.setdefault((id(task.reading), task.turned_back), []).append(task)
    groups = [_Group(own, starts) for own in alike.values()]

    def scan(group: _Group) -> None:
        if group is not groups[0]:
            loaded.scout(group.search, group.starts)
        loaded.scan(group.search, group.starts)

    def floor(task: Task, figure: str) -> float:
        if figure in rough or figure not in task.instruments.figures:
            return np.inf
        return -np.inf if task is tasks[0] else _HOPELESS * reached.get(figure, -np.inf)

    def climb(group: _Group) -> None:
        floors = {name: np.array([floor(task, name) for task in group.tasks]) for name in group.instruments.figures}
        loaded.climb(group.search, group.model, group.instruments, group.step, floors)

    loaded.scout(groups[0].search, groups[0].starts)  # Alone, as the first reading makes tables that all of them use.
    by_work = sorted(groups, key=lambda group: -len(group.instruments.figures))
    on_all_cores(scan, by_work)
    reached = _reached(groups)
    on_all_cores(climb, by_work)
    found = {
        id(task): (group.model, group.search.of_variant(variant, task.instruments.figures))
        for group in groups
        for variant, task in enumerate(group.tasks)
    }
    return [found[id(task)] for task in tasks]


def _reached(groups: list[_Group]) -> dict[str, float]:
    """Each figure's worst so far, in the tasks that count."""
    reached: dict[str, float] = {}
    for group in groups:
        for name, values in loaded.worst_values(group.search, group.instruments).items():
            for task, value in zip(group.tasks, values.tolist(), strict=True):
                if task.counts and name in task.instruments.figures:
                    reached[name] = max(reached.get(name, -np.inf), value)
    return reached
