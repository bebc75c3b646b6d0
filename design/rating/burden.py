"""The worst loads on a whole drive under given output torques."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from trochos.design.running.input_shafts import InputShaft
from trochos.design.running.operating_point import Running
from trochos.geometry.vectors import Floats
from trochos.solvers.worst.figures import JUDGED, Figure, Figures, Settings
from trochos.solvers.worst.survey import Loading, Survey, can_search, solve_critical


class ShaftLoads(NamedTuple):
    """The discs' forces on one input shaft, in one reading and direction."""

    forces: Floats
    """(load case, x or y, disc), in the shaft's own frame."""
    settings: list[Settings | None]
    """Of each load case. Two stages on one shaft keep no step, so their worst are paired, and have no one position."""
    reading: str


@dataclass(frozen=True, eq=False)
class Burden:
    """The worst loads of every stage, under each of some output torques."""

    torques: tuple[float, ...]
    """The greatest first."""
    running: Running
    """At the first of them."""
    surveys: tuple[Survey, ...]
    """One for each stage."""
    rough: Collection[str] = ()
    """The figures whose peaks were not climbed."""

    @classmethod
    def searched(
        cls,
        like: Running,
        torques: tuple[float, ...],
        judged: Figures = JUDGED,
        shown: Figures = frozenset(),
        rough: Collection[str] = (),
    ) -> "Burden":
        """Search every stage, with the arguments of `Surveyor.worst`. `like` is the same drive at any torque."""
        running, surveys = like.over_all(torques[0]), []
        for index, (surveyor, own) in enumerate(zip(running.surveyors, running.stage_torques, strict=True)):
            if can_search(surveyor.case):
                on_stage = [own * (torque / torques[0]) if torque else 0.0 for torque in torques]
                surveys.append(surveyor.worst(on_stage, judged, shown, rough=rough))
            else:
                surveys.append(surveyor.at(running.loads[index], judged | shown))
        return cls(torques, running, tuple(surveys), rough)

    def estimate(self, share: float) -> "Burden":
        """The burden at `share` times the torques, from the positions that are critical here. It can only err low."""
        running = self.running.over_all(share * self.torques[0])
        parts = zip(running.surveyors, self.surveys, running.stage_torques, self.running.stage_torques, strict=True)
        surveys = tuple(surveyor.again(survey, new / old) for surveyor, survey, new, old in parts)
        return Burden(tuple(share * torque for torque in self.torques), running, surveys)

    @property
    def balanced(self) -> bool:
        return not any(loading.unbalanced for survey in self.surveys for loading in survey.judged)

    def shaft_torque(self, shaft: InputShaft) -> float:
        """The torque in an input shaft, in N·m and with friction."""
        if gears := self.surveys[0].assembly.gears:
            return self.surveys[0].demands[Figure.GEAR_FORCE].value * gears.pair.planet.base_radius / 1000
        flow = self.running.driving
        return abs(flow.torques["crank_2"]) if shaft.stage else float(np.abs(flow.input_torque).max())

    def shaft_loads(self, shaft: InputShaft) -> Iterator[ShaftLoads]:
        """The discs' forces on an input shaft, for each direction of torque and each reading of the supports."""
        stages = [[one for one in self.surveys[index].judged if one.instruments.shaft] for index in shaft.seats]
        solve_critical(chain.from_iterable(stages))
        for loadings in product(*stages):
            if len({(one.direction, one.turned_back) for one in loadings}) == 1 and all(
                one.critical.positions.size for one in loadings
            ):
                yield _paired(shaft, loadings)


def _paired(shaft: InputShaft, loadings: tuple[Loading, ...]) -> ShaftLoads:
    forces = [seats.forces(one.critical) for seats, one in zip(shaft.seats.values(), loadings, strict=True)]
    rows = np.indices([len(some) for some in forces]).reshape(len(forces), -1)
    paired = np.concatenate([some[chosen] for some, chosen in zip(forces, rows, strict=True)], axis=-1)
    first, steps = loadings[0], rows[0] // shaft.case.crank.count
    settings = [first.settings(first.critical.positions.one(step)) if len(loadings) == 1 else None for step in steps]
    return ShaftLoads(paired, settings, repr([one.reading.assumed for one in loadings]))
