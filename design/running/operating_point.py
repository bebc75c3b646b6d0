"""A drive in steady running at one torque: its friction, and the torque that each stage then carries."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from trochos.design.running.efficiency import (
    Flow,
    StageLosses,
    by_ideal_input,
    elastic_losses,
    fit_parabola,
    losses,
    power_flow,
)
from trochos.design.running.gearbox import Gearbox
from trochos.geometry.vectors import Floats, turn_in_degrees
from trochos.host.scipy_parts import optimize
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.schema.methods import traits_of
from trochos.reducer.schema.stages import overall_ratio
from trochos.solvers.loads.solved import Solved
from trochos.solvers.parts.drag import Drag
from trochos.solvers.parts.sliding import Coefficients, Rubbing
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.survey import Surveyor, can_search

# Positions for a mean over all that a stage can take. Li's method meshes each one anew.
_MEAN_STEPS, _MEAN_STEPS_BY_LI = 127, 13
_KEPT_LOADS = 6
_SMALL_DRAG = 0.02  # Over the torque.
# Rising coefficients, among which one that gives a measured efficiency is first bracketed. A locked drive is slow.
_TRIED = 0.1, 0.2, 0.4, 0.7, 1.0


class _Friction(NamedTuple):
    coefficients: Coefficients
    warning: str = ""


class Running:
    """A gearbox at one output torque."""

    def __init__(
        self, gearbox: Gearbox, torque: float, positions: Sequence[Positions], like: "Running | None" = None
    ) -> None:
        """`torque` is on the output. `positions` holds those over which each stage's means are taken.

        `like` is the same drive at another torque, whose fit of friction holds here too.
        """
        self.gearbox, self.torque, self.positions, self._like = gearbox, torque, positions, like
        self._solved = lru_cache(maxsize=_KEPT_LOADS)(self._solve)

    @classmethod
    def over_a_turn(cls, gearbox: Gearbox, torque: float, steps: int) -> "Running":
        return cls(gearbox, torque, [Positions.of(stage.case, turn_in_degrees(steps)) for stage in gearbox.stages])

    def over_all(self, torque: float, steps: int = _MEAN_STEPS) -> "Running":
        """The gearbox at another torque, spread over every lap and phase of the cage, whatever the steps."""
        cases = [stage.case for stage in self.gearbox.stages]
        if not can_search(cases[0]):
            return Running(self.gearbox, torque, self.positions, self)
        steps = _MEAN_STEPS_BY_LI if traits_of(cases[0]).meshes_each_position else steps
        cycles = [Cycle.of(assembly) for assembly in self.gearbox.assemblies]
        steps = max(cycle.steps_for(steps) for cycle in cycles)
        return Running(self.gearbox, torque, [cycle.lattice(steps, torque, cycle.laps) for cycle in cycles], self)

    @property
    def friction(self) -> Coefficients:
        """The case's coefficients, or those of its fit at the input torque which this very friction causes."""
        return self._friction.coefficients

    @property
    def warnings(self) -> tuple[str, ...]:
        if not (any(self.friction) or any(self.drag)):
            return ("[friction] gives no coefficients, so losses are not known: an efficiency of 1 means only that.",)
        found = [self._friction.warning] * bool(self._friction.warning)
        if not any(self.friction):
            found.append("[friction] gives only drag, so the losses that grow with the load are not known.")
        if self.drag.output > _SMALL_DRAG * abs(self.torque):
            found.append(f"the output's drag of {self.drag.output:.3g} N*m is not in the loads; add it to load.torque.")
        return tuple(found)

    @cached_property
    def drag(self) -> Drag:
        return Drag.of(self.gearbox.case)

    @cached_property
    def fit(self) -> Floats | None:
        if self._like:
            return self._like.fit
        rows = self.gearbox.case.friction.coefficients or tuple(self._from_efficiencies())
        return fit_parabola(rows) if rows else None

    @cached_property
    def driving(self) -> Flow:
        return self.flow(self.torque)

    @cached_property
    def back_driven(self) -> Flow | None:
        """The flow while the output drives. None where friction holds a stage fast."""
        return self.flow_back(self.torque)

    def flow(self, torque: float) -> Flow:
        """The flow while the input drives, over the same positions and under any output torque."""
        return self._flow(self._friction_at(torque), torque)

    def flow_back(self, torque: float, drag: Drag | None = None) -> Flow | None:
        """As `back_driven`, under any output torque and perhaps another drag."""
        try:
            return self._flow(self._friction_at(torque), torque, True, drag)
        except NoSolutionError:
            return None

    @property
    def stage_torques(self) -> list[float]:
        """The torque on each stage's own output, while the input drives."""
        stages = self.gearbox.stages
        if len(stages) == 1 or not self.torque:
            return [self.torque] * len(stages)
        members = ["carrier" if stage.case.drive.fixed == "ring" else "ring" for stage in stages]
        return [self.driving.torques[f"{member}_{number}"] for number, member in enumerate(members, 1)]

    @property
    def surveyors(self) -> list[Surveyor]:
        return [self.gearbox.surveyor(index, self._friction_in_loads) for index in range(len(self.positions))]

    @cached_property
    def loads(self) -> list[Solved]:
        """The loads of each stage, as the case is written."""
        if len(self.positions) == 1:
            return [self._loads(0, Rubbing(self._friction_in_loads), self.torque)]
        parts = zip(self.surveyors, self.positions, self.stage_torques, strict=True)
        return [surveyor.model.attempt(positions.under(torque)).required() for surveyor, positions, torque in parts]

    @property
    def _friction_in_loads(self) -> Coefficients:
        case = self.gearbox.case
        return self.friction if traits_of(case).has_friction and self.torque else Coefficients.of(case)

    @cached_property
    def _friction(self) -> _Friction:
        return self._fitted(self.torque)

    def _friction_at(self, torque: float) -> Coefficients:
        return self.friction if torque == self.torque else self._fitted(torque).coefficients

    def _fitted(self, load: float) -> _Friction:
        table, given, fit = self.gearbox.case.friction, Coefficients.of(self.gearbox.case), self.fit
        if fit is None:
            return _Friction(given)

        def at(torque: float) -> Coefficients:
            return _sliding(given, max(float(np.polyval(fit, torque)), 0.0))

        def excess(torque: float) -> float:
            return abs(self._flow(at(torque), load).torques["input"]) - torque

        torques = [torque for torque, _ in table.coefficients or table.efficiencies]
        low, high = min(torques), max(torques)
        if excess(low) >= 0 >= excess(high):
            return _Friction(at(optimize.brentq(excess, low, high, xtol=self._tolerance * high)))
        end = low if excess(low) < 0 else high
        warning = f"the input torque is outside the measured {low:g} to {high:g} N*m, so friction is as at {end:g} N*m."
        return _Friction(at(end), warning)

    @property
    def _is_elastic(self) -> bool:
        return traits_of(self.gearbox.case).friction_deforms

    @property
    def _tolerance(self) -> float:
        return 1e-6 if self._is_elastic else 1e-10

    def _flow(self, friction: Coefficients, torque: float, back_driven: bool = False, drag: Drag | None = None) -> Flow:
        stages = enumerate(self.gearbox.stages)
        parts = [StageLosses(stage, partial(self._losses, index, friction)) for index, stage in stages]
        return power_flow(torque, parts, back_driven, drag or self.drag)

    def _losses(self, index: int, friction: Coefficients, backward: bool, torque: float) -> Floats:
        stage, rubbing = self.gearbox.stages[index], Rubbing(friction, backward)
        if not any(friction):
            return np.zeros((len(friction), self.positions[index].size))
        if self._is_elastic:
            solved, smooth = self._loads(index, rubbing, torque), self._loads(index, Rubbing(), torque)
            return elastic_losses(solved, smooth, rubbing, stage.case.ratio)
        solved = self._loads(index, rubbing, self.torque * stage.windup_share)
        return by_ideal_input(losses(solved, friction, traits_of(stage.case).has_friction), stage.case, backward)

    def _loads(self, index: int, rubbing: Rubbing, torque: float) -> Solved:
        """A stage's loads under a torque on its own output. The last few are kept."""
        return self._solved(index, rubbing if traits_of(self.gearbox.case).has_friction else Rubbing(), torque)

    def _solve(self, index: int, rubbing: Rubbing, torque: float) -> Solved:
        model = self.gearbox.surveyor(index, Coefficients.of(self.gearbox.case)).model
        return model.rubbed(rubbing).attempt(self.positions[index].under(torque)).required()

    def _from_efficiencies(self) -> Iterator[tuple[float, float]]:
        given, ratio = Coefficients.of(self.gearbox.case), abs(overall_ratio(self.gearbox.stages))

        def shortfall(coefficient: float, load: float, measured: float) -> float:
            try:
                return self._flow(_sliding(given, coefficient), load).efficiency - measured
            except NoSolutionError:
                return -measured

        for row, (torque, measured) in enumerate(self.gearbox.case.friction.efficiencies, 1):
            load = float(np.copysign(torque * ratio * measured, self.torque)) or self.torque
            enough = next((one for one in _TRIED if shortfall(one, load, measured) <= 0), None)
            if not enough or shortfall(0, load, measured) < 0:
                low, high = (shortfall(coefficient, load, 0) for coefficient in (1, 0))
                raise CaseError(
                    f"friction.efficiencies[{row}] = {measured:g}: no friction at pins and bushes gives this, with "
                    f"friction.bearing = {given.bearing:g}; allowed: {low:.3g} to {high:.3g}"
                )
            yield torque, optimize.brentq(shortfall, 0, enough, args=(load, measured), xtol=self._tolerance)


def _sliding(given: Coefficients, coefficient: float) -> Coefficients:
    return given._replace(pins=coefficient, bushes=coefficient)
