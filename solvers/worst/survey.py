"""What one stage must bear in each reading of its supports and under each torque: at worst, or at given positions."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trochos.fem.threads import on_all_cores, side_by_side
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.positions import Position, Positions
from trochos.reducer.drives import assembly_of
from trochos.reducer.feasibility.readings import Reading, readings
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.methods import traits_of
from trochos.solvers.loads.bending import PinBeam
from trochos.solvers.loads.solved import Solved
from trochos.solvers.methods.choice import model_of
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.methods.model import Model
from trochos.solvers.parts.sliding import Rubbing
from trochos.solvers.worst import loaded, plan
from trochos.solvers.worst.figures import Demand, Figures, Settings, named, of_output_pins
from trochos.solvers.worst.instruments import Instruments, ShaftSeats
from trochos.solvers.worst.search import HIGH, Aim, Search, Spots
from trochos.solvers.worst.tasks import Task, search_all, turned

_NEAR_TORQUE = 0.15
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Loading:
    """One reading under one torque."""

    reading: Reading
    model: Model
    instruments: Instruments
    search: Search
    direction: int = 0
    """Which of the survey's torques it is under."""
    turned_back: bool = False
    """The drive turns against the way of the surveyor's own model, so that its friction is reversed."""
    _critical: list[Solved] = field(default_factory=list, init=False)

    @property
    def critical(self) -> Solved:
        """The loads at the few positions where the extremes lie."""
        if not self._critical:  # Python 3.11 lets only one thread at a time into a `cached_property`.
            solved = self.model.attempt(self.critical_positions)
            self._critical.append(solved.at(np.flatnonzero(solved.balanced)))
        return self._critical[0]

    @cached_property
    def critical_positions(self) -> Positions:
        """The positions of the extremes, and the first that has no solution, if there is one."""
        search = self.search
        failed = search.spots.positions.at(np.flatnonzero(~search.solved)[:1])
        best = loaded.best_spots(search, self.instruments, plan.THOROUGH.starts).positions
        return Positions.joined([best, failed])

    @property
    def unbalanced(self) -> Position | None:
        solved = self.search.solved
        return None if solved.all() else self.search.spots.positions.one(int(solved.argmin()))

    @property
    def demands(self) -> dict[str, Demand]:
        return self.demands_by_variant()[0]

    def demands_by_variant(self) -> list[dict[str, Demand]]:
        """The worst of each figure. Empty for a variant on which no position has a solution."""
        search, variants = self.search, np.arange(self.search.variants)
        found: list[dict[str, Demand]] = [{} for _ in variants]
        alive = np.unique(search.spots.variant[search.solved]).tolist()
        for name, usages in loaded.worst_values(search, self.instruments).items():
            values, points = usages, np.zeros_like(variants)
            if name in self.instruments.fields:
                points = loaded.field_usage(search, self.instruments, name).argmax(axis=1)
                values = np.subtract(*loaded.swing(search, name))[variants, points]
            positions = search.spots.positions.at(search.at[Aim(name, HIGH)][variants, points])
            for variant in alive:
                found[variant][name] = Demand(
                    name, float(values[variant]), float(usages[variant]), self.settings(positions.one(variant))
                )
        return found

    def settings(self, position: Position) -> Settings:
        way = {"load.back_driven": self.model.rubbing.back_driven} if turns_both_ways(self.model) else {}
        return settings_of(self.reading.case, position) | self.reading.assumed | way


def solve_critical(loadings: Iterable[Loading]) -> None:
    """Have each one's `critical` ready, on all cores."""
    side_by_side(lambda one: one.critical, loadings)


def turns_both_ways(model: Model) -> bool:
    """Whether a verdict must cover driving and being driven back. Friction moves the peaks apart between the two."""
    return model.rubs and model.traits.friction_deforms


def worst_of(alternatives: Iterable[dict[str, Demand]]) -> dict[str, Demand]:
    """Each figure's worst demand. Of two that the search cannot tell apart, the first stays."""
    found: dict[str, Demand] = {}
    for demands in alternatives:
        for name, demand in demands.items():
            if name not in found or demand.usage > found[name].usage * (1 + plan.THOROUGH.precision):
                found[name] = demand
    return found


def settings_of(case: Case, position: Position) -> dict[str, float | str]:
    """The changes to a case that put it at a position."""
    cage = {"bearing.first_roller_angle": position.first_roller_angle} if case.bearing.rollers else {}
    return {"load.crank_angle": position.crank_angle, "load.torque": position.torque, **cage}


@dataclass(frozen=True, eq=False)
class Survey:
    """What was found for one stage, in every reading and under every torque that is judged."""

    case: Case
    own: Loading
    """The case as it is written, under the first torque: what a result shows."""
    judged: tuple[Loading, ...]
    searched: bool

    @property
    def assembly(self) -> Assembly:
        return self.own.model.assembly

    @cached_property
    def demands(self) -> dict[str, Demand]:
        return worst_of(loading.demands for loading in self.judged)

    def reversed_usage(self, name: str) -> float:
        """A field's usage if each reversal of the torque counts as a cycle."""
        by_reading: dict[str, list[Loading]] = {}
        for loading in self.judged:
            if name in loading.demands:
                by_reading.setdefault(repr(loading.reading.assumed), []).append(loading)
        usages = [0.0]
        for loadings in by_reading.values():
            swings = np.array([loaded.swing(one.search, name) for one in loadings])
            usages.append(float(loadings[0].instruments.usage(name, swings[:, 0].max(0), swings[:, 1].min(0)).max()))
        return max(usages)


class Build(NamedTuple):
    """One reading of a stage's supports, ready to be solved."""

    reading: Reading
    assembly: Assembly
    model: Model
    """For a method that does not bend pins, that of the case as written."""


class Surveyor:
    """One stage's models, ready for any torque."""

    def __init__(
        self,
        case: Case,
        rubbing: Rubbing | None = None,
        shaft: ShaftSeats | None = None,
        assembly: Assembly | None = None,
    ) -> None:
        """`assembly` is the case's, if that is built already."""
        self.case, self.model, self.shaft = case, model_of(case, rubbing, assembly), shaft
        self._starts: dict[tuple[Model, Figures, bool], tuple[float, Positions, float]] = {}

    @cached_property
    def readings(self) -> list[Build]:
        """Each way in which the stage may be built, the stiffest first."""
        found = []
        for reading in readings(self.case):
            assembly = assembly_of(reading.case) if reading.assumed else self.model.assembly
            found.append(Build(reading, assembly, self.model.held_as(assembly) if reading.assumed else self.model))
        return found

    @cached_property
    def bent_output(self) -> PinBeam | None:
        """The output pins' beam in the softest reading."""
        assembly = self.readings[-1].assembly
        return next((PinBeam.of(assembly, row) for row in assembly.rows if row.body == assembly.output), None)

    def worst(
        self,
        torques: Sequence[float],
        judged: Figures,
        shown: Figures,
        steps: Solved | None = None,
        rough: Collection[str] = (),
    ) -> Survey:
        """Search for `judged` in every reading, under every torque and turning both ways; and for `shown` in the own.

        `steps` are positions that the own model has solved anyway. They count too, but do not steer the search.
        Figures in `rough` are read, but not climbed.
        """
        torques = torques if judged else torques[:1]
        plans = [list(self._plan(judged, shown, with_own=not direction)) for direction in range(len(torques))]
        firsts = [(*planned[0][1:3], torque, rough) for planned, torque in zip(plans, torques, strict=True)]
        starts = side_by_side(lambda first: self._start(*first), firsts)
        ways = [(direction, planned, False) for direction, planned in enumerate(plans)]
        if turns_both_ways(self.model):
            ways += [(direction, list(self._plan(judged, shown, False)), True) for direction in range(len(torques))]
        tasks = [
            Task(direction, back, model, instruments, counts, reading)
            for direction, planned, back in ways
            for reading, model, instruments, counts in planned
        ]
        loadings = [
            Loading(task.reading, model, task.instruments, search, task.direction, task.turned_back)
            for task, (model, search) in zip(tasks, search_all(tasks, starts, rough), strict=True)
        ]
        if steps:
            _include(loadings[0], steps)
        counted = tuple(one for one, task in zip(loadings, tasks, strict=True) if task.counts)
        return Survey(self.case, loadings[0], counted, searched=True)

    def at(self, solved: Solved, judged: Figures) -> Survey:
        """A survey of those positions only at which the own model is `solved`."""
        loadings = []
        for reading, model, instruments, counts in self._plan(judged, frozenset(), True):
            loading = Loading(reading, model, instruments, loaded.new_search(model, instruments))
            if model is self.model:
                _include(loading, solved)
            else:
                loading.search.visit(Spots.of_one(solved.positions))
            loadings.append((loading, counts))
        return Survey(
            self.case, loadings[0][0], tuple(loading for loading, counts in loadings if counts), searched=False
        )

    def again(self, survey: Survey, share: float) -> Survey:
        """An estimate for `share` times a survey's torques, from its critical positions alone."""
        models = {repr(one.reading.assumed): one.model for one in self.readings}

        def estimated(loading: Loading) -> Loading:
            model = turned(models[repr(loading.reading.assumed)], loading.turned_back)
            search, positions = loaded.new_search(model, loading.instruments), loading.critical_positions
            search.visit(Spots.of_one(positions.under(share * positions.torque)))
            return replace(loading, model=model, search=search)

        loadings = on_all_cores(estimated, survey.judged)
        return Survey(self.case, loadings[0], tuple(loadings), searched=False)

    def _start(
        self, model: Model, instruments: Instruments, torque: float, rough: Collection[str]
    ) -> tuple[Positions, float]:
        """A screen's choice holds for torques near its own, so a search for a capacity seldom needs a new one."""
        if not isinstance(model, ElasticModel):
            return loaded.broad_positions(model, torque, instruments, rough, self.bent_output)
        key = model, instruments.figures, torque > 0
        screened_at, positions, step = self._starts.get(key, (np.inf, None, 0.0))
        if positions is None or abs(screened_at - torque) > _NEAR_TORQUE * abs(torque):
            positions, step = loaded.broad_positions(model, torque, instruments, bent_output=self.bent_output)
            self._starts[key] = torque, positions, step
        return positions.under(torque), step

    def _plan(
        self, judged: Figures, shown: Figures, with_own: bool
    ) -> Iterator[tuple[Reading, Model, Instruments, bool]]:
        """Each loading to solve, and whether it counts for the verdict. The own one comes first in any case."""
        if with_own and (not judged or self.readings[0].model is not self.model):
            yield (
                Reading(self.case, {}),
                self.model,
                Instruments(self.model.assembly, judged | shown, self.shaft),
                False,
            )
            with_own = False
        for reading, assembly, model in self.readings if judged else ():
            figures = named(judged, assembly) & of_output_pins(assembly) if reading.only_output_pins else judged
            shaft = None if reading.only_output_pins else self.shaft
            if figures:
                yield reading, model, Instruments(assembly, figures | shown if with_own else figures, shaft), True
            with_own = False


def can_search(case: Case) -> bool:
    """Whether other positions can be solved. Pins that are named as loaded are so only near one crank angle."""
    return traits_of(case).deforms or not case.analysis.loaded_pins


def _include(loading: Loading, solved: Solved) -> None:
    """Count positions that the loading's model has solved anyway."""
    for first in range(0, solved.positions.size, _ROWS_AT_ONCE):
        part = solved.at(slice(first, first + _ROWS_AT_ONCE))
        loading.search.record(Spots.of_one(part.positions), loading.instruments.read(part))
