"""Each input shaft, as a beam on two bearings with a point load at each disc."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trochos.design.masses import orbiting
from trochos.reducer.dimensions import Build
from trochos.reducer.plane import TURN, Floats, direction, length, rotate
from trochos.reducer.stages import Stage
from trochos.solvers.strength import ShaftStress
from trochos.solvers.sweep_result import SweepResult


@dataclass(frozen=True, eq=False)
class InputShaft:
    stress: ShaftStress
    reactions: Floats
    """(step, bearing), N."""
    unbalance: float
    """kg·mm."""
    couple: float
    """kg·mm², about the middle of the discs."""


def input_shaft(stages: Sequence[Stage], turns: Sequence[SweepResult], torque: float) -> InputShaft:
    """For stages that share a crank, seen from that crank. A later stage lies behind the carrier's plate."""
    first = turns[0].case
    start, places, forces, throws = Build.of(first).crank_end_gap, [], [], []
    for stage, turn in zip(stages, turns, strict=True):
        case, build, offset = turn.case, Build.of(turn.case), np.radians(stage.crank_offset)
        for index, disc in enumerate(turn.discs):
            places.append(start + build.disc_starts[index] + case.disc.width / 2)
            on_crank = -(disc.rollers.resultant + disc.bore.resultant)
            forces.append(rotate(on_crank, offset - case.crank_in_ring(turn.crank_angle)))
            throws.append(orbiting(case) * direction(offset + TURN * index / case.disc.count))
        span = start + build.stack_length + build.crank_end_gap
        start += build.stack_length + build.carrier_thickness + 2 * case.output.end_gap

    at, loads = np.array(places), np.stack(forces, axis=-1)
    z = np.unique(np.append(np.linspace(0, span, 41), at))
    moments = loads @ (np.minimum(z, at[:, None]) * (span - np.maximum(z, at[:, None])) / span)
    reactions = np.linalg.norm(loads @ np.column_stack([1 - at / span, at / span]), axis=1)
    worst = moments[np.linalg.norm(moments, axis=1).max(axis=1).argmax()].T / 1000
    diameter = 2 * (Build.of(first).input_shaft_radius or first.crank_pin_radius)
    stress = ShaftStress(
        z, worst, tuple(reactions.max(axis=0).tolist()), torque, diameter, first.material_of("bearing").yield_strength
    )
    unbalance, couple = length(np.sum(throws, axis=0)), length((at - at.mean()) @ np.array(throws))
    return InputShaft(stress, reactions, round(float(unbalance), 9), round(float(couple), 9))
