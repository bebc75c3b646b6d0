"""The elastic method: Hertz contact on the condensed disc, with exact gaps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trochos.fem.threads import on_all_cores
from trochos.reducer.case import Case
from trochos.reducer.flaws import Flaws
from trochos.reducer.plane import ARCSEC, Floats
from trochos.solvers.condensed import condensed_disc, disc_boundary, mesh_size
from trochos.solvers.contact.mechanism import Solution
from trochos.solvers.disc_loading import Strips
from trochos.solvers.disc_result import DiscResult
from trochos.solvers.drive import Drive
from trochos.solvers.pressures import Loads, disc_result
from trochos.solvers.run_result import RunResult


class ElasticModel:
    """A drive whose discs are condensed, ready for any crank angle and torque."""

    def __init__(self, case: Case) -> None:
        self.case, self.flaws = case, Flaws.of(case)
        boundaries = [disc_boundary(case, disc) for disc in range(case.disc.count)]
        self.discs = on_all_cores(partial(condensed_disc, case), range(case.disc.count))
        self.drive = Drive.elastic(case, boundaries, self.discs)

    @property
    def details(self) -> dict[str, Any]:
        discs = [disc for disc in self.discs if disc]
        return {
            "mesh_size": mesh_size(self.case),
            "triangles": sum(len(disc.mesh.triangles) for disc in discs),
            "patches": sum(len(disc.unit_table) for disc in discs),
        }

    def solve(
        self, angles: ArrayLike, torque: Floats | float, advance: Callable[[int], object] | None = None
    ) -> Solution:
        """At crank angles in degrees, under a torque on the output."""
        return self.drive.solve(self.case.crank_in_ring(angles), self.case.carrier_share * torque, self.flaws, advance)

    def windup(self, solution: Solution) -> Floats:
        return np.asarray(self.case.carrier_share * solution.motion[:, -1] / ARCSEC)

    def disc_results(self, solution: Solution) -> tuple[DiscResult, ...]:
        """With one row for each step."""
        arrays = solution.force, solution.gap, solution.curvature, solution.point, solution.direction
        results = []
        for index, disc in enumerate(self.discs):
            loads = [Loads(*(values[:, group] for values in arrays)) for group in self.drive.groups(index)]
            result = disc_result(self.case, loads)
            if disc:
                own = slice(self.drive.groups(index)[0].start, self.drive.groups(index)[-1].stop)
                curve = self.drive.mechanism.circles.track[own] % len(disc.boundary.knots)
                strips = Strips(disc, curve, solution.place[:, own], solution.spread[:, own], solution.pressing[:, own])
                find_field = partial(strips.field, self.case, index) if len(solution.force) == 1 else None
                result = replace(result, find_stress=strips.stress, find_field=find_field)
            results.append(result)
        return tuple(results)


def solve(case: Case) -> RunResult:
    model = ElasticModel(case)
    solution = model.solve([case.load.crank_angle], case.load.torque)
    discs = tuple(disc.only_step() for disc in model.disc_results(solution))
    return RunResult(case, float(model.windup(solution)[0]), discs, details=model.details)
