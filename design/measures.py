"""The results that a study can name. Each is worked out only when it is asked for."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from trochos.design.assessment import Assessment
from trochos.design.geometry_check import UNITS, StagedCheck, check, part_sizes
from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError
from trochos.solvers.analysis import sweep_stage
from trochos.solvers.disc_result import DiscResult, peak_bearing_load
from trochos.solvers.stiffness import StiffnessCurve
from trochos.solvers.strength import SURFACES, pressure_margins
from trochos.solvers.sweep_result import SweepResult
from trochos.solvers.verdict import Verdict

DIMENSIONS = (
    "lobes", "shape_coefficient", "eccentricity", "tip_diameter", "root_diameter", "least_convex_radius",
    "largest_cutter_radius", "least_pressure_angle", "least_pin_gap", "greatest_pin_gap", "rim_thickness",
    "web_between_holes", "web_to_bore", "hole_diameter", "bush_diameter", "bush_gap", "crank_pin_diameter",
    "housing_diameter", "stack_length",
)  # fmt: skip


class Specimen:
    """A feasible case, and the analyses that its results share."""

    def __init__(self, case: Case, steps: int) -> None:
        self.case, self._rating = case, Assessment(case, steps)

    @property
    def rating(self) -> Assessment:
        """For the figures that need a load."""
        if not self.case.load.torque:
            raise CaseError("load.torque = 0: a rating needs a load; allowed: any other torque")
        return self._rating

    @cached_property
    def turns(self) -> tuple[SweepResult, ...]:
        """Each stage over its own cycle. One stage is solved just as `sweep` solves it."""
        if not self.case.second and self.case.analysis.method == "rigid":
            return (sweep_stage(self.case, self._rating.running.angles),)
        return self._rating.running.turns

    @property
    def warnings(self) -> list[str]:
        return [text for turn in vars(self).get("turns", ()) for text in turn.warnings]

    @property
    def discs(self) -> list[DiscResult]:
        return [disc for turn in self.turns for disc in turn.discs]

    @cached_property
    def sizes(self) -> dict[str, float]:
        """The cheap part of `dimensions`."""
        return dict(part_sizes(self._rating.running.stages[0].case))

    @cached_property
    def dimensions(self) -> dict[str, float]:
        found = check(self.case)
        if not isinstance(found, StagedCheck):
            return found.dimensions
        first, second = (stage.dimensions for stage in found.stages)
        return first | {f"second.{name}": value for name, value in second.items()}

    def at_output(self, angle: Callable[[SweepResult], float], power: int = 1) -> float:
        """The stages' angles add up, each through the ratio that lies between it and the output."""
        pairs = zip(self._rating.running.stages, self.turns, strict=True)
        return sum(abs(stage.windup_share) ** power * float(angle(turn)) for stage, turn in pairs)

    def unloaded(self, name: str) -> float:
        return float(getattr(self._rating, name))


class Measure(NamedTuple):
    unit: str
    of: Callable[[Specimen], float]
    """Raises a `CaseError` if the design has no such figure."""


def _peak(group: str, quantity: str, one: Specimen) -> float:
    found = [turn.peaks[group][quantity] for turn in one.turns if group in turn.peaks]
    if not found:
        raise CaseError(f"this drive has no {group}; see [bearing]")
    return float(max(found))


def _stress(region: str, kind: str, one: Specimen) -> float:
    found = [abs(disc.stress.region(region)[kind]) for disc in one.discs if disc.stress]
    if not found:
        raise CaseError("it needs an elastic disc, and analysis.method = 'elastic' or 'rigid'")
    return float(max(found))


def _curve(turn: SweepResult) -> StiffnessCurve:
    if not turn.stiffness:
        raise CaseError("it needs a torque, and analysis.method = 'elastic' or 'li'")
    return turn.stiffness


def _compliance(turn: SweepResult) -> float:
    if not (stiffness := _curve(turn).torsional_stiffness):
        raise CaseError("the output does not turn under load")
    return 1 / stiffness


def _factor(verdict: Verdict) -> float:
    if verdict.holds is None or verdict.safety_factor is None:
        raise CaseError("it needs a torque, and allowable_pressure in every material")
    return verdict.safety_factor


def _pressures(one: Specimen) -> Verdict:
    return Verdict(tuple(margin for turn in one.turns for margin in pressure_margins(turn.case, turn.discs)))


def _capacity(one: Specimen) -> float:
    if not one.rating.capacity:
        raise CaseError("no margin can be judged; give the materials' strengths")
    return one.rating.capacity[0]


def _dimension(name: str, one: Specimen) -> float:
    if name in one.sizes:
        return one.sizes[name]
    if name not in one.dimensions:
        raise CaseError("this drive has no such dimension")
    return one.dimensions[name]


MEASURES = {
    "efficiency": Measure("", lambda one: one.rating.efficiency),
    "back_efficiency": Measure("", lambda one: one.rating.back_efficiency),
    "input_torque": Measure("N*m", lambda one: one.rating.input_torque),
    "output_torque": Measure("N*m", lambda one: abs(one.case.load.torque)),
    "torque_ratio": Measure("", lambda one: abs(one.case.load.torque) / one.rating.input_torque),
    "torque_capacity": Measure("N*m", _capacity),
    "ratio": Measure("", lambda one: one.unloaded("ratio")),
    "inertia": Measure("kg*mm^2", lambda one: one.unloaded("inertia")),
    "mass": Measure("kg", lambda one: one.unloaded("mass")),
    **{
        f"peak_{part}_{quantity}": Measure(unit, partial(_peak, group, quantity))
        for group, part in SURFACES.items()
        for quantity, unit in (("force", "N"), ("pressure", "MPa"))
    },
    "bearing_load": Measure("N", lambda one: peak_bearing_load(one.discs)),
    "windup": Measure("arcsec", lambda one: one.at_output(lambda turn: np.abs(turn.windup).max())),
    "transmission_error": Measure("arcsec", lambda one: one.at_output(lambda turn: turn.transmission_error)),
    "backlash": Measure("arcsec", lambda one: one.at_output(lambda turn: turn.backlash.max())),
    "lost_motion": Measure("arcsec", lambda one: one.at_output(lambda turn: _curve(turn).lost_motion)),
    "torsional_stiffness": Measure("N*m/arcmin", lambda one: 1 / one.at_output(_compliance, power=2)),
    **{
        f"{region}_{kind}": Measure("MPa", partial(_stress, region, kind))
        for region in ("rim", "web")
        for kind in ("tension", "compression", "range")
    },
    "safety_factor": Measure("", lambda one: _factor(one.rating.verdict)),
    "pressure_safety_factor": Measure("", lambda one: _factor(_pressures(one))),
    **{
        stage + name: Measure(UNITS.get(name, "mm"), partial(_dimension, stage + name))
        for stage in ("", "second.")
        for name in DIMENSIONS
    },
}


def require_measure(place: str, name: str) -> None:
    if name not in MEASURES:
        nearest = get_close_matches(name[:80].lower(), MEASURES, n=1, cutoff=0)[0]
        allowed = ", ".join(known for known in MEASURES if "." not in known)
        raise CaseError(f"{place}: {name[:80]!r} is no result; did you mean {nearest}? Allowed: {allowed}")
