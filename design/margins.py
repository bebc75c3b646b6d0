"""Everything that can limit a drive, each as a figure against its allowable."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from trochos.design.input_shafts import InputShaft, input_shaft
from trochos.design.running import Running
from trochos.reducer.case import Case
from trochos.reducer.duty import Elements, Spline
from trochos.reducer.plane import Floats
from trochos.reducer.stages import stage_prefixes
from trochos.solvers.strength import ShaftStress, pin_beams
from trochos.solvers.verdict import Margin, Verdict

LIFE_EXPONENTS = {"ball": 3.0, "roller": 10 / 3}


def rating_life(case: Case, load: Floats, rating: float, elements: Elements, speed_share: float) -> float | None:
    """L10 in hours (Amarasekara, Eq. 8.1), by Miner's rule over the crank cycle and the duty cycle.

    `load` holds at the case's torque and scales with it. The bearing turns at `speed_share` of the input's speed.
    """
    duty, exponent = case.duty, LIFE_EXPONENTS[elements]
    time, torque, speed = np.transpose(duty.cycle or [(1, abs(case.load.torque), case.load.speed or 0)])
    turns = time / time.sum() * speed * 60 * speed_share
    wear = (turns * (torque / abs(case.load.torque)) ** exponent).sum() * ((load / rating) ** exponent).mean()
    return float(1e6 * duty.reliability_factor * duty.life_factor / wear) if wear > 1e-200 else None


def duty_peak(case: Case) -> float | None:
    """The duty cycle's greatest torque, if that is more than the case's own."""
    peak = max((torque for _, torque, _ in case.duty.cycle), default=0.0)
    return peak if peak > (1 + 1e-9) * abs(case.load.torque) else None


def spline_pressure(spline: Spline, torque: float) -> float:
    """Amarasekara, Eq. 5.1."""
    return 1000 * torque * spline.service_factor / (spline.teeth * spline.height * spline.length * spline.mean_radius)


class Margins:
    def __init__(self, running: Running) -> None:
        self.running, self.case = running, running.case
        self.prefixes = stage_prefixes(running.case)

    @cached_property
    def input_shafts(self) -> list[InputShaft]:
        stages, turns, flow = self.running.stages, self.running.turns, self.running.driving
        torque = float(np.abs(flow.input_torque).max())
        if len(stages) == 1 or stages[1].frame_rate:
            return [input_shaft(stages, turns, torque)]
        return [
            input_shaft(stages[:1], turns[:1], torque),
            input_shaft(stages[1:], turns[1:], abs(flow.torques["crank_2"])),
        ]

    @cached_property
    def shafts(self) -> dict[str, ShaftStress]:
        found = dict(self._named_input_shafts())
        for prefix, turn in zip(self.prefixes, self.running.turns, strict=True):
            found |= {prefix + name: beam for name, beam in pin_beams(turn.case, turn.discs)}
        return found

    @cached_property
    def verdict(self) -> Verdict:
        """Strength is judged at the greatest torque that the case names."""
        if not (peak := duty_peak(self.case)):
            return Verdict((*self._strengths(), *self._lives()))
        heaviest = self.case.replace({"load.torque": np.copysign(peak, self.case.load.torque), "duty.cycle": None})
        strengths = Margins(Running(heaviest, len(self.running.angles)))._strengths()
        return Verdict((*(replace(one, name=f"{one.name} at peak torque") for one in strengths), *self._lives()))

    def _strengths(self) -> Iterator[Margin]:
        required, turns = self.case.duty.safety_factor, list(zip(self.prefixes, self.running.turns, strict=True))
        yield from (replace(one, name=prefix + one.name) for prefix, turn in turns for one in turn.verdict.margins)
        yield from (shaft.margin(name, required) for name, shaft in self._named_input_shafts())
        for (prefix, turn), shaft in zip(turns, self.input_shafts, strict=False):
            if spline := turn.case.crank.spline:
                pressure = spline_pressure(spline, shaft.stress.torque)
                yield Margin.of_stress(
                    f"{prefix}spline pressure", "shaft", pressure, spline.allowable_pressure, required
                )

    def _named_input_shafts(self) -> Iterator[tuple[str, ShaftStress]]:
        for prefix, shaft in zip(self.prefixes, self.input_shafts, strict=False):
            yield f"{prefix if len(self.input_shafts) > 1 else ''}input shaft", shaft.stress

    def _lives(self) -> Iterator[Margin]:
        bearings: list[tuple[str, Floats, float | None, Elements, float]] = []
        for prefix, stage, turn in zip(self.prefixes, self.running.stages, self.running.turns, strict=True):
            case = turn.case
            elements: Elements = "roller" if case.bearing.rollers else case.bearing.elements
            loads = max((disc.bearing_load for disc in turn.discs), key=lambda load: float((load**3).sum()))
            against_disc = abs(stage.crank_rate * case.carrier_share) * case.ring.pins / case.lobes
            bearings.append((f"{prefix}crank bearing", loads, case.bearing.rating, elements, against_disc))
        for prefix, stage, shaft in zip(self.prefixes, self.running.stages, self.input_shafts, strict=False):
            crank = stage.case.crank
            for side, loads in enumerate(shaft.reactions.T, 1):
                bearings.append(
                    (f"{prefix}shaft bearing {side}", loads, crank.rating, crank.elements, abs(stage.crank_rate))
                )
        for name, loads, rating, elements, speed_share in bearings:
            if rating and (hours := rating_life(self.case, loads, rating, elements, speed_share)):
                factor = hours / self.case.duty.hours if self.case.duty.hours else None
                yield Margin(
                    f"{name} life", "life", hours, "h", self.case.duty.hours, factor, 1.0, LIFE_EXPONENTS[elements]
                )
