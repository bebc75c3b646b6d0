"""A drive in steady running: each stage's loads over its own cycle, with the friction that belongs to them."""

from collections.abc import Iterator
from functools import cache, cached_property, partial

import numpy as np
from scipy.optimize import brentq

from trochos.design.efficiency import Flow, StageLosses, fit_parabola, losses, power_flow
from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError, NoSolutionError
from trochos.reducer.plane import Floats, turn_in_degrees
from trochos.reducer.stages import Stage, output_drives, stages_of
from trochos.solvers import rigid
from trochos.solvers.analysis import sweep_stage
from trochos.solvers.friction import Coefficients
from trochos.solvers.sweep_result import SweepResult


class Running:
    def __init__(self, case: Case, steps: int) -> None:
        self.case, self.stages, self.angles = case, stages_of(case), turn_in_degrees(steps)
        self._sweep = cache(lambda stage: sweep_stage(stage.case, self.angles))
        self.notes: list[str] = []

    def flow(self, friction: Coefficients, back_driven: bool = False) -> Flow:
        parts = [StageLosses(stage, partial(self._losses, stage, friction)) for stage in self.stages]
        return power_flow(self.case, parts, back_driven)

    @cached_property
    def friction(self) -> Coefficients:
        """The case's own, or that of its fit at the input torque which this very friction causes."""
        given = Coefficients.of(self.case)
        if self.fit is None:
            return given
        fit, torques = (
            self.fit,
            [torque for torque, _ in self.case.friction.coefficients or self.case.friction.efficiencies],
        )

        def at(torque: float) -> Coefficients:
            return _sliding(given, max(float(np.polyval(fit, torque)), 0.0))

        def excess(torque: float) -> float:
            return abs(self.flow(at(torque)).torques["input"]) - torque

        low, high = min(torques), max(torques)
        if excess(low) >= 0 >= excess(high):
            return at(brentq(excess, low, high, xtol=1e-10 * high))
        end = low if excess(low) < 0 else high
        self.notes.append(
            f"the input torque is outside the measured {low:g} to {high:g} N*m, so friction is as at {end:g} N*m."
        )
        return at(end)

    @cached_property
    def fit(self) -> Floats | None:
        rows = self.case.friction.coefficients or tuple(self._from_efficiencies())
        return fit_parabola(rows) if rows else None

    @cached_property
    def driving(self) -> Flow:
        return self.flow(self.friction)

    @cached_property
    def back_driven(self) -> Flow | None:
        """None where friction jams a disc outright."""
        try:
            return self.flow(self.friction, back_driven=True)
        except NoSolutionError:
            return None

    @cached_property
    def turns(self) -> tuple[SweepResult, ...]:
        """Each stage over its own cycle, under the torque that it carries when the input drives."""
        turns = []
        for number, stage in enumerate(self.stages, 1):
            changes: dict[str, object] = {}
            if len(self.stages) > 1:
                changes["load.torque"] = self.driving.torques[
                    f"{'carrier' if stage.case.drive.fixed == 'ring' else 'ring'}_{number}"
                ]
            if stage.case.analysis.method == "rigid":
                changes |= {"friction": self.friction._asdict(), "load.back_driven": output_drives(self.stages, stage)}
            turns.append(sweep_stage(stage.case.replace(changes), self.angles) if changes else self._sweep(stage))
        return tuple(turns)

    def _losses(self, stage: Stage, friction: Coefficients, backward: bool) -> Floats:
        case, crank = stage.case, stage.case.crank_in_ring(self.angles)
        discs = (
            rigid.disc_results(case, crank, friction, backward)
            if case.analysis.method == "rigid"
            else self._sweep(stage).discs
        )
        return losses(case, crank, discs, friction)

    def _from_efficiencies(self) -> Iterator[tuple[float, float]]:
        given = Coefficients.of(self.case)

        def shortfall(coefficient: float, measured: float) -> float:
            try:
                return self.flow(_sliding(given, coefficient)).efficiency - measured
            except NoSolutionError:
                return -measured

        for row, (torque, measured) in enumerate(self.case.friction.efficiencies, 1):
            if not shortfall(0, measured) >= 0 >= shortfall(1, measured):
                low, high = (shortfall(coefficient, 0) for coefficient in (1, 0))
                raise CaseError(
                    f"friction.efficiencies[{row}] = {measured:g}: no friction at pins and bushes gives this, with "
                    f"friction.bearing = {given.bearing:g}; allowed: {low:.3g} to {high:.3g}"
                )
            yield torque, brentq(shortfall, 0, 1, args=(measured,), xtol=1e-10)


def _sliding(given: Coefficients, coefficient: float) -> Coefficients:
    return given._replace(pins=coefficient, bushes=coefficient)
