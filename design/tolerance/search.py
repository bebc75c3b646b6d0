"""The worst position of every sample in a batch.

It is the search that a sweep makes, with less effort on each drive and one set of screens for all.
"""

import itertools
import json
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from trochos.design.tolerance.fit import Fitter
from trochos.design.tolerance.samples import DRAWS, Batch, draw, spread
from trochos.geometry.vectors import Flags, Floats
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.feasibility.readings import Reading
from trochos.reducer.schema.case import Case
from trochos.reducer.shape.manufacturing_errors import PartErrors
from trochos.solvers.linear.splitting import quickest
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.parts.sliding import Rubbing
from trochos.solvers.strength.margins import Criteria, stage_margins
from trochos.solvers.strength.verdict import Margin
from trochos.solvers.worst import loaded
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.figures import JUDGED, PRESSURES, Figure, Figures, named, of_output_pins
from trochos.solvers.worst.instruments import Instruments
from trochos.solvers.worst.screens.load_screen import LoadScreen
from trochos.solvers.worst.screens.screen import Screen
from trochos.solvers.worst.search import HIGH, LOW, Aim, Effort, Search, Spots
from trochos.solvers.worst.survey import Loading, Survey, Surveyor, worst_of

SHOWN = PRESSURES | {Figure.BEARING_LOAD, Figure.WINDUP}

_EFFORT = Effort(starts=1, precision=8e-3, rounds=4)
# Steps to a lap: under load, where there is also one for each lobe at least; and for the unloaded parts.
_LEAST_STEPS, _FIT_STEPS = 53, 29
_USUAL_LAPS, _MOST_REFINED = 32, 3
_WATCHED_NODES, _NODES_PER_LOBE = 96, 3
# In each direction and reading, a figure is climbed only if it starts this close to its worst in any.
_HOPELESS = 0.98
_CLEARLY = 1.003
# A figure is climbed in the samples that reach the fifth worst of a pilot's 24: about a fifth of all.
_PILOT_SEED, _PILOT_SAMPLES, _PILOT_TAIL = 0, 24, 5
# Of the limit's usage: a margin above it may be the limit in another sample.
_NEAR_LIMIT = 0.9
_SMALL_GAIN = 1.007
_JUDGED = JUDGED - {Figure.BEARING_LOAD}


def solve_batch(batch: Batch) -> dict[str, list[Any]]:
    """Each of `COLUMNS` for every sample, and its margins; None throughout if it has no solution."""
    return _sampler(json.dumps(batch.case.to_dict()), batch.steps).solve(PartErrors(**draw(batch)), batch.judged)


def loaded_figures(assembly: Assembly, own: Search) -> dict[str, Floats]:
    """The figures that a study shows, for each variant of a search."""
    figures = {name: own.best[Aim(name, HIGH)][:, 0] for name in sorted(named(SHOWN - {Figure.WINDUP}, assembly))}
    # A study shows one pressure for all pins, and one for the bushes even of a drive that has none.
    for name, part in (("pins", "pin"), ("bushes", "bush")):
        found = [figures.pop(Figure.PRESSURE.of(one)) for one in assembly.roles.values() if one.name == name]
        figures[Figure.PRESSURE.format(part)] = np.max([np.zeros(own.variants), *found], axis=0)
    highest, lowest = (own.extreme(Aim(Figure.WINDUP, side))[:, 0] for side in (HIGH, LOW))
    return figures | {"transmission_error": highest - lowest}


def judged_record(margins: list[tuple[Margin, ...]]) -> dict[str, list[Any]]:
    """For each sample: every margin's value and usage, and its limit."""
    return {
        "margins": [[[_kept(one.value), _kept(one.usage)] for one in found] for found in margins],
        "limit": [_limit(found) for found in margins],
    }


class _Job(NamedTuple):
    """What is searched for in one reading of the supports."""

    reading: Reading
    model: ElasticModel
    figures: Figures
    counts: bool
    """For the verdict."""


class Sampler:
    """The models and screens that all samples of one study share."""

    def __init__(self, case: Case, steps: int) -> None:
        self.case, self.surveyor, self.spread = case, Surveyor(case), spread(case)
        self.assembly = assembly = self.surveyor.model.assembly
        self.reference, self.shown = assembly.errors.with_pins_alike(), named(SHOWN, assembly)
        varied = case.tolerances.pin_position or case.tolerances.pin_radius
        self.cycle = Cycle.of_unlike_pins(assembly) if varied else Cycle.of(assembly)
        self.steps = self.cycle.steps_for(max(steps, assembly.lobes, _refined(self.cycle, _LEAST_STEPS)))
        fit_steps = self.cycle.steps_for(_refined(self.cycle, _FIT_STEPS))
        self.fitter = Fitter(case, self.cycle, fit_steps, self.reference, self.spread)
        self.nominal = self.surveyor.worst(case.directions(case.load.torque), _JUDGED, SHOWN)
        self.jobs = list(_jobs(self.nominal))
        self._screens: dict[tuple[int, int], LoadScreen] = {}

    def solve(self, errors: PartErrors, judged: bool) -> dict[str, list[Any]]:
        """Each sample's figures at its worst positions, and with `judged` its margins too."""
        loadings = list(self._visited(errors, judged))
        self._climb(
            loadings, self.floors if judged else loaded.unclimbed(named(JUDGED, self.assembly)), in_every_lap=True
        )
        figures = loaded_figures(self.assembly, loadings[0].search) | self.fitter.figures(errors)
        solved = _all_solved(loadings) & np.isfinite(list(figures.values())).all(axis=0)
        record: dict[str, list[Any]] = {name: [_kept(value) for value in values] for name, values in figures.items()}
        if judged:
            record |= judged_record(self._margins(loadings, solved))
        return {
            name: [one if ok else None for one, ok in zip(values, solved, strict=True)]
            for name, values in record.items()
        }

    @cached_property
    def floors(self) -> loaded.Floors:
        """Where climbing starts to matter, from a pilot that every worker draws alike.

        A figure that is shown, or may be the limit, is climbed in every sample, unless the screens' steps hit its peak
        anyway. Any other is reported only as the worst samples keep it, and is climbed in those.
        """
        pilot = PartErrors(**draw(Batch(self.case, _PILOT_SEED, self.steps, range(_PILOT_SAMPLES), tuple(DRAWS))))
        # Forces are judged only on sleeves.
        solid = (
            one for one in self.assembly.roles.values() if not (one.cylinders.has_sleeves or one.cylinders.is_bearing)
        )
        idle = loaded.unclimbed([Figure.FORCE.of(contacts) for contacts in solid])
        loadings = list(self._visited(pilot, True))
        before = self._reached(loadings)
        self._climb(loadings, idle, in_every_lap=False)
        after = self._reached(loadings)
        wanted = self.shown | {
            margin.figure
            for found in self._margins(loadings, _all_solved(loadings))
            for margin in found
            if margin.usage > _NEAR_LIMIT * max(other.usage for other in found)
        }
        return {
            name: np.sort(values)[[-_PILOT_TAIL]]
            for name, values in before.items()
            if name != Figure.WINDUP and (name not in wanted or (after[name] <= _SMALL_GAIN * values).all())
        } | idle

    def _visited(self, errors: PartErrors, judged: bool) -> Iterator[Loading]:
        """Each loading, with the screens' choices solved. The first is the case as written, under its own torque."""
        case = self.case
        for direction in range(len(case.directions(case.load.torque)) if judged else 1):
            bending: dict[Rubbing, Spots] = {}
            for number, job in enumerate(self.jobs if judged else self.jobs[:1]):
                shown = frozenset() if number or direction else SHOWN
                instruments = Instruments(job.model.assembly, job.figures | shown if judged else shown)
                search = loaded.elastic_search(job.model, self.cycle, errors, instruments)
                # With one disc, bending hardly changes which output pin is pushed hardest.
                known = bending.get(job.model.rubbing) if len(self.assembly.loaded) == 1 else None
                if known and job.figures <= of_output_pins(self.assembly):
                    search.visit(known)
                else:
                    candidates = self._screen(number, direction).candidates(errors, _EFFORT.starts)
                    search.visit(candidates.every if instruments.beams else candidates.others)
                    if len(candidates.of_output_pins.variant):
                        bending[job.model.rubbing] = candidates.of_output_pins
                yield Loading(job.reading, job.model, instruments, search, direction)

    def _climb(self, loadings: list[Loading], floors: loaded.Floors, in_every_lap: bool) -> None:
        for loading in loadings:
            shown = self.shown if loading is loadings[0] else frozenset()
            raised = dict(floors) | {
                name: np.maximum(_HOPELESS * values, floors.get(name, -np.inf))
                for name, values in self._reached(loadings).items()
                if name not in shown
            }
            step, search, instruments = self.cycle.lap / self.steps, loading.search, loading.instruments
            search.climb(loaded.climbers(search, instruments, _EFFORT.starts, step, raised), _EFFORT)
            if in_every_lap:
                loaded.swing_in_every_lap(search, instruments, step, raised, _EFFORT)

    def _counted(self, loadings: list[Loading]) -> list[Loading]:
        return [loading for loading, job in zip(loadings, itertools.cycle(self.jobs)) if job.counts]

    def _reached(self, loadings: list[Loading]) -> dict[str, Floats]:
        """For each variant, the worst of each figure so far."""
        reached: dict[str, Floats] = {}
        for loading in self._counted(loadings):
            for name, values in loaded.worst_values(loading.search, loading.instruments).items():
                reached[name] = np.maximum(reached.get(name, values), values)
        return reached

    def _margins(self, loadings: list[Loading], solved: Flags) -> list[tuple[Margin, ...]]:
        by_loading = [loading.demands_by_variant() for loading in self._counted(loadings)]
        criteria = Criteria.of(self.case)
        return [
            stage_margins(self.assembly, worst_of(demands), criteria) if ok else ()
            for ok, *demands in zip(solved, *by_loading, strict=True)
        ]

    def _screen(self, number: int, direction: int) -> LoadScreen:
        """One job's screen. Its steps include the nominal drive's peaks, which are too sharp for a lattice to hit."""
        if (number, direction) not in self._screens:
            job, torque = self.jobs[number], self.case.directions(self.case.load.torque)[direction]
            peaks = [
                one.critical_positions
                for one in (self.nominal.own, *self.nominal.judged)
                if one.direction == direction and (_is_of(one, job) or not (number or one.turned_back))
            ]
            positions = self.cycle.lattice_with(self.steps, torque, Positions.joined(peaks))
            screen = Screen(
                job.model.contact, self.cycle, positions, self.reference, self.spread, partial(quickest, self.spread)
            )
            instruments = Instruments(self.assembly, job.figures if number or direction else job.figures | SHOWN)
            nodes = max(_WATCHED_NODES, _NODES_PER_LOBE * self.assembly.lobes)
            self._screens[number, direction] = LoadScreen(
                job.model, screen, instruments, nodes, self.surveyor.bent_output
            )
        return self._screens[number, direction]


@lru_cache(maxsize=1)
def _sampler(case_json: str, steps: int) -> Sampler:
    """A worker keeps it from batch to batch."""
    return Sampler(Case(**json.loads(case_json)), steps)


def _jobs(nominal: Survey) -> Iterator[_Job]:
    """The case as written is the stiffest reading and so feels errors most: it gets every figure. A softer one gets
    those in which it comes near to being the nominal drive's worst, if the first does not count or is beaten.
    Turning the other way feels errors as much, so it need only come near."""
    worst = worst_of(one.demands for one in nominal.judged if not one.direction)
    own = nominal.own.demands if nominal.own in nominal.judged else {}
    for loading in dict.fromkeys([nominal.own, *(one for one in nominal.judged if not one.direction)]):
        assert isinstance(loading.model, ElasticModel)
        figures = frozenset(
            name
            for name, demand in loading.demands.items()
            if demand.usage >= _HOPELESS * worst.get(name, demand).usage
            and (name not in own or loading.turned_back or demand.usage > _CLEARLY * own[name].usage)
        )
        if loading is nominal.own or figures:
            yield _Job(
                loading.reading,
                loading.model,
                _JUDGED if loading is nominal.own else figures,
                loading in nominal.judged,
            )


def _is_of(loading: Loading, job: _Job) -> bool:
    return loading.model.assembly is job.model.assembly and loading.model.rubbing == job.model.rubbing


def _refined(cycle: Cycle, steps: int) -> int:
    """Few laps are cheap to screen, and try few phases of the cage. So they get more steps."""
    return round(steps * min(max(_USUAL_LAPS / cycle.laps, 1), _MOST_REFINED))


def _all_solved(loadings: list[Loading]) -> Flags:
    failed = np.concatenate([one.search.spots.variant[~one.search.solved] for one in loadings])
    return ~np.isin(np.arange(loadings[0].search.variants), failed)


def _kept(value: float) -> float:
    """Six figures are more than the solver resolves; the last bits differ between processors."""
    return float(f"{value:.6g}")


def _limit(margins: tuple[Margin, ...]) -> dict[str, Any] | None:
    worst = max(margins, key=lambda one: one.usage, default=None)
    if not worst or not worst.safety_factor:
        return None
    return {"limit": worst.name, "safety_factor": _kept(worst.safety_factor), "settings": worst.settings}
