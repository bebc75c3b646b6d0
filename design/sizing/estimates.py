"""How wide a drive's discs must be, by estimates that cost a fraction of a verdict."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from trochos.design.rating.assessment import WIDTH_KINDS
from trochos.design.rating.burden import Burden
from trochos.design.rating.duty import running_torques
from trochos.design.running.gearbox import Gearbox
from trochos.design.running.operating_point import Running
from trochos.reducer.drives import assembly_of
from trochos.reducer.feasibility.readings import Reading
from trochos.reducer.schema.case import Case
from trochos.solvers.methods.choice import model_of
from trochos.solvers.parts.sliding import Rubbing
from trochos.solvers.sheets.disc_compliance import mesh_size
from trochos.solvers.strength.margins import Criteria, pressure_margins, stage_margins
from trochos.solvers.strength.verdict import Margin
from trochos.solvers.worst import loaded
from trochos.solvers.worst.figures import JUDGED, PRESSURES
from trochos.solvers.worst.instruments import Instruments
from trochos.solvers.worst.search import Spots
from trochos.solvers.worst.survey import Loading

# Up to 32 positions, the discs' stress needs no table.
_SKETCH_STEPS = 23
_SKETCH_COARSENING = 2.0
# A pressure is climbed if the sketch gives it this share of the greatest usage.
_MAY_LIMIT = 0.85


def width_factor(margins: Iterable[Margin]) -> float:
    """The width that these margins need, over the present one. It eases them as less torque would, but no shaft."""
    return max((float(one.usage ** (1 / one.exponent)) for one in margins if one.kind in WIDTH_KINDS), default=np.inf)


def sketched(case: Case) -> tuple[Margin, ...]:
    """The margins at a few positions, on a coarse mesh, without friction, and on a rigid housing, crank and carrier.

    They rank drives, whose true margins are all lower by much the same share. None if there is no balanced state.
    """
    assembly = replace(assembly_of(case), flexures=(), shafts=())
    coarse = case.replace({"analysis.mesh_size": _SKETCH_COARSENING * mesh_size(assembly, case.analysis)})
    model, instruments = model_of(coarse, Rubbing(), assembly), Instruments(assembly, JUDGED)
    search = loaded.new_search(model, instruments)
    steps = search.cycle.steps_for(_SKETCH_STEPS)
    search.visit(Spots.of_one(search.cycle.lattice(steps, running_torques(case)[0], search.cycle.laps)))
    demands = Loading(Reading(case, {}), model, instruments, search).demands
    return stage_margins(assembly, demands, Criteria.of(case)) if search.solved.all() else ()


class Pressures:
    """The margins of contact pressure as a verdict finds them. Those far from the limit in `sketch` are rough."""

    def __init__(self, case: Case, sketch: Iterable[Margin]) -> None:
        own = [one for one in sketch if one.kind == "pressure"]
        idle = [one.figure for one in own if one.usage < _MAY_LIMIT * max(other.usage for other in own)]
        (self._survey,) = Burden.searched(_running(case), running_torques(case), PRESSURES, rough=idle).surveys

    def margins(self, case: Case) -> list[Margin]:
        """For the same drive at much the same width, whose worst positions are the same."""
        survey = self._survey if case == self._survey.case else _running(case).surveyors[0].again(self._survey, 1.0)
        return list(pressure_margins(survey.assembly, survey.demands, Criteria.of(case))) if survey.demands else []


def _running(case: Case) -> Running:
    return Running.over_a_turn(Gearbox(case), case.load.torque, 1)
