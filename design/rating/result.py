"""Will the drive hold, what limits it, and how well it runs."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np

from trochos.design.rating.assessment import Assessment
from trochos.design.rating.bearings import crank_bearing, shaft_bearing
from trochos.design.rating.burden import Burden
from trochos.design.running.efficiency import SOURCES, sources_of
from trochos.design.running.pv import sliding
from trochos.reducer.drives import assembly_of
from trochos.reducer.exceptions import CaseError
from trochos.reducer.feasibility.conditions import require_feasible
from trochos.reducer.feasibility.structure import common_crank_warnings
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.stages import stages_of
from trochos.reducer.text.quantities import Quantity, read_option
from trochos.reducer.unused import unused_warnings
from trochos.solvers.analysis import analyse
from trochos.solvers.loads.bending import ShaftStress
from trochos.solvers.loads.disc import peak_bearing_load
from trochos.solvers.results.base import Result
from trochos.solvers.results.run import RunResult, bare_run
from trochos.solvers.results.staged import StagedLoads
from trochos.solvers.results.worst_runs import WorstRuns
from trochos.solvers.strength.validity import hardened_depth, strip_warnings
from trochos.solvers.strength.verdict import Verdict
from trochos.solvers.worst.envelope import Envelope
from trochos.solvers.worst.instruments import by_core_name


@dataclass(frozen=True, eq=False, repr=False)
class Rating(Result):
    """The result of `rate`: verdict, torque ratings, efficiency, bearings and mass. docs/results.md lists its keys."""

    kind = "rate"

    verdict: Verdict
    steps: int
    ratio: float
    ratings: dict[str, dict[str, Any]]
    torque_capacity: float | None
    capacity_limit: str | None
    least_width: list[float] | None
    efficiency: float
    back_efficiency: float
    self_locking: bool
    input_torque: float
    torques: dict[str, float]
    losses: dict[str, float]
    circulating_power: float
    friction: dict[str, Any]
    by_step: dict[str, Any]
    loads: list[dict[str, Any]]
    sliding: dict[str, dict[str, float]]
    shafts: dict[str, dict[str, Any]]
    bearings: dict[str, dict[str, Any]]
    mass: float
    inertia: float
    parts: dict[str, dict[str, float]]
    unbalance: list[dict[str, float]]
    no_load_torque: float | None = None
    back_driving_torque: float | None = None
    by_torque: dict[str, list[float]] | None = None
    lives: dict[str, list[list[float]]] | None = None

    @classmethod
    def plain_keys(cls) -> list[str]:
        """The fields after the verdict."""
        return [field.name for field in fields(cls)[len(fields(Result)) + 1 :]]

    @property
    def has_friction(self) -> bool:
        """Whether the case gives any friction. Without it, the efficiency is 1 for want of data."""
        return any(self.friction.get(source) for source in SOURCES) or bool(self.losses.get("drag"))

    @cached_property
    def worst_runs(self) -> list[WorstRuns]:
        """For each stage."""
        case = self.case
        return [
            WorstRuns(
                case,
                assembly_of(stage.case),
                [one for one in self.verdict.margins if one.stage == index + 1],
                partial(_run_of_stage, index) if case.is_staged else bare_run,
            )
            for index, stage in enumerate(stages_of(case))
        ]

    def _figures(self) -> dict[str, Any]:
        return {"verdict": self.verdict.to_dict(), **{name: getattr(self, name) for name in self.plain_keys()}}


def rate(case: Case, steps: int | None = None) -> Rating:
    """Judge a whole drive at its worst position, and find its continuous, peak and momentary torque ratings.

    The result also has bearing lives, mass and inertia, and the efficiency as a mean over `steps` positions of a crank
    turn (360). Raises `CaseError` for a drive that cannot be built or has no load, and `NoSolutionError` if no state
    is in balance.
    """
    return rating_of(assessment_of(case, steps))


def assessment_of(case: Case, steps: int | None = None) -> Assessment:
    """The first half of `rate`. Its verdict comes well before the ratings."""
    require_feasible(case)
    if not case.load.torque:
        raise CaseError("load.torque = 0: a rating needs a load; allowed: any other torque")
    if steps is not None:
        steps = int(read_option("--steps", steps, Quantity("", 1, 3600, whole=True)))
    return Assessment(case, steps)


def rating_of(found: Assessment) -> Rating:
    """The second half of `rate`."""
    case, gearbox, running, envelopes = found.case, found.gearbox, found.running, found.envelopes
    driving, back, ratings = running.driving, running.back_driven, dict(_ratings(found))
    warnings = *found.load_warnings(), *found.verdict_warnings(), *_rating_warnings(found), *running.warnings
    return Rating(
        case,
        verdict=found.verdict,
        steps=found.steps,
        ratio=found.ratio,
        ratings=ratings,
        torque_capacity=ratings["continuous"]["torque"],
        capacity_limit=ratings["continuous"]["limit"],
        least_width=found.least_width,
        efficiency=found.efficiency,
        back_efficiency=found.back_efficiency,
        self_locking=found.light_load.back_driving_torque is None,
        input_torque=found.input_torque,
        torques=driving.torques,
        losses=driving.losses,
        circulating_power=driving.circulating,
        friction={
            **{name: getattr(running.friction, name) for name in sources_of(case)},
            "fit": None if running.fit is None else running.fit.tolist(),
        },
        by_step={
            "crank_angle": running.positions[0].crank_angle.tolist(),
            "input_torque": driving.input_torque.tolist(),
            "back_input_torque": back.input_torque.tolist() if back else None,
        },
        loads=[_worst_loads(envelope) for envelope in envelopes],
        sliding={
            prefix + name: figures
            for prefix, stage, one in zip(gearbox.prefixes, gearbox.stages, envelopes, strict=True)
            for name, figures in (sliding(one, stage.case.load.speed) if stage.case.load.speed else ())
        },
        shafts={name: shaft.to_dict(case.duty.safety_factor) for name, shaft in _shafts(found.burden)},
        bearings=dict(_bearings(found)),
        mass=found.mass,
        inertia=found.inertia,
        parts={part.name: {"mass": part.mass, "inertia": part.inertia} for part in found.masses},
        unbalance=[{"static": shaft.unbalance, "couple": shaft.couple} for shaft in gearbox.shafts],
        no_load_torque=found.light_load.no_load_torque,
        back_driving_torque=found.light_load.back_driving_torque,
        by_torque=found.light_load.curves,
        lives={life.margin.name.removesuffix(" life"): life.each.tolist() for life in found.lives},
        warnings=(*warnings, *found.mass_warnings(), *common_crank_warnings(case), *unused_warnings(case, "rate")),
    )


def _run_of_stage(index: int, case: Case) -> RunResult:
    both = analyse(case)
    assert isinstance(both, StagedLoads)
    return both.stages[index]


def _ratings(found: Assessment) -> Iterator[tuple[str, dict[str, Any]]]:
    for level, reached in found.capacities.items():
        if not reached:
            broken = found.broken_by_preload(level)
            yield level, {"torque": None, "limit": broken.name if broken else None, "hardened_depth": None}
            continue
        loadings = [(survey.assembly, one) for survey in reached.burden.surveys for one in survey.judged]
        depth = max(hardened_depth(assembly, loading.critical.discs) or 0.0 for assembly, loading in loadings)
        torque = found.torque_capacity if level == "continuous" else reached.torque
        yield level, {"torque": torque, "limit": reached.limit, "hardened_depth": depth or None}


def _rating_warnings(found: Assessment) -> Iterator[str]:
    for level, reached in found.capacities.items():
        if reached:
            for prefix, survey in zip(found.gearbox.prefixes, reached.burden.surveys, strict=True):
                for text in strip_warnings(survey.assembly, survey.judged[0].critical.discs):
                    yield f"at the {level} rating, {prefix}{text}"
    unrated = [level for level, reached in found.capacities.items() if not reached]
    broken = {level: margin for level in unrated if (margin := found.broken_by_preload(level))}
    if broken:
        listed = "; ".join(f"{level}, {one.name} {one.safety_factor:.2g}" for level, one in broken.items())
        yield f"the preload alone breaks a margin, so no torque holds. Safety factors with no torque: {listed}."
    elif unrated and found.verdict.judges_every_pressure:
        yield "no torque was found at which the margins are just used up; preload may exceed them."


def _shafts(burden: Burden) -> Iterator[tuple[str, ShaftStress]]:
    """Each shaft and row of pins, in the reading and the direction that bend it most."""
    gearbox = burden.running.gearbox
    for shaft in gearbox.shafts:
        if forces := [one.forces for one in burden.shaft_loads(shaft)]:
            prefix = gearbox.prefixes[shaft.stage] * (len(gearbox.shafts) > 1)
            yield prefix + shaft.name, shaft.worst(np.concatenate(forces), burden.shaft_torque(shaft))
    for prefix, survey in zip(gearbox.prefixes, burden.surveys, strict=True):
        for contacts in by_core_name(survey.assembly):
            loadings = (one for one in survey.judged if one.critical.positions.size)
            bent = [
                beam.worst(one.critical)
                for one in loadings
                for bent_set, beam in one.instruments.beams.items()
                if bent_set.role == contacts.role
            ]
            if bent:
                yield f"{prefix}{contacts.cylinders.core_name}s", max(bent, key=lambda stress: stress.von_mises)


def _bearings(found: Assessment) -> Iterator[tuple[str, dict[str, Any]]]:
    gearbox = found.gearbox
    for prefix, stage in zip(gearbox.prefixes, gearbox.stages, strict=True):
        if stage.case.bearing.kind != "journal" or crank_bearing(stage.case).static_rating:
            yield f"{prefix}crank bearing", crank_bearing(stage.case)._asdict()
    for shaft in gearbox.shafts:
        yield f"{gearbox.prefixes[shaft.stage]}shaft bearings", shaft_bearing(shaft.case)._asdict()


def _worst_loads(envelope: Envelope) -> dict[str, Any]:
    rings = [disc.ring.stress.regions() for disc in envelope.discs if disc.ring and disc.ring.stress]
    return {
        "peaks": envelope.peaks,
        "bearing_load": peak_bearing_load(envelope.contacts),
        "stress": [disc.stress.regions() for disc in envelope.discs if disc.stress],
        **({} if (force := envelope.gear_force) is None else {"gear_force": force}),
        **({"ring_stress": rings} if rings else {}),
    }
