"""The elastic method: Hertz contact on the condensed disc, with exact gaps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trochos.fem.stress import StressField
from trochos.fem.substitution import BLOCK
from trochos.fem.threads import on_all_cores
from trochos.reducer.case import Case
from trochos.reducer.flaws import Flaws
from trochos.reducer.plane import ARCSEC, Floats
from trochos.solvers.condensed import CondensedDisc, condensed_disc, disc_boundary, mesh_size
from trochos.solvers.contact.coupling import patch_forces
from trochos.solvers.contact.mechanism import Solution
from trochos.solvers.disc_field import placed_field
from trochos.solvers.drive import Drive
from trochos.solvers.pressures import Loads, disc_result
from trochos.solvers.results import DiscResult, Result
from trochos.solvers.surface_stress import DiscStress, Gauges, around_curves

# Rim and web stress change slowly with the crank, so a long sweep is sampled at about this many steps.
_MOST_STRESS_STEPS = 720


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
            find_stress = partial(self._stress, index, disc, solution) if disc else None
            results.append(replace(disc_result(self.case, loads), find_stress=find_stress))
        return tuple(results)

    def field(self, index: int, disc: CondensedDisc, solution: Solution) -> StressField:
        # A patch rings a little, which would show as tension beside each contact.
        forces = self._patch_forces(index, solution, slice(0, 1))
        smooth = around_curves(disc, forces, np.array([1, 4, 6, 4, 1]) / 16)[:, 0]
        displacement = disc.displacements(smooth).reshape(-1, 2)
        return placed_field(self.case, index, disc.mesh, disc.sheet, displacement)

    def _stress(self, index: int, disc: CondensedDisc, solution: Solution) -> DiscStress:
        gauges, total = Gauges(disc), len(solution.force)
        stride = max(total // _MOST_STRESS_STEPS, 1)
        blocks = [slice(first, first + BLOCK * stride, stride) for first in range(0, total, BLOCK * stride)]
        return gauges.envelope(
            on_all_cores(lambda rows: gauges.read(self._patch_forces(index, solution, rows)), blocks)
        )

    def _patch_forces(self, index: int, solution: Solution, rows: slice) -> Floats:
        pins, _, bore = self.drive.groups(index)
        own, tracks = slice(pins.start, bore.stop), self.drive.mechanism.tracks
        track = self.drive.mechanism.circles.track[own]
        place, spread, force = (
            values[rows, own].copy() for values in (solution.place, solution.spread, solution.pressing)
        )
        return patch_forces(
            place, spread, force, tracks.first_patch[track], tracks.knots[track], tracks.table_size[track[0]]
        )


def solve(case: Case) -> Result:
    model = ElasticModel(case)
    solution = model.solve([case.load.crank_angle], case.load.torque)
    discs = tuple(
        replace(
            result.at(0),
            find_stress=result.find_stress,
            find_field=partial(model.field, index, disc, solution) if disc else None,
        )
        for index, (result, disc) in enumerate(zip(model.disc_results(solution), model.discs, strict=True))
    )
    return Result(case, float(model.windup(solution)[0]), discs, details=model.details)
