"""A cycloidal stage as a mechanism of bodies, tracks and circles.

The bodies are the discs, then the carrier, then all that is held. Contacts go disc by disc: pins, bushes, bearing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from trochos.fem.threads import on_all_cores
from trochos.reducer import kinematics
from trochos.reducer.case import Case
from trochos.reducer.errors import NoSolutionError
from trochos.reducer.flaws import Flaws
from trochos.reducer.plane import Floats, direction, even_angles, moment
from trochos.reducer.profile import Profile
from trochos.solvers import counterparts
from trochos.solvers.condensed import Boundary, CondensedDisc
from trochos.solvers.contact import run
from trochos.solvers.contact.mechanism import Circles, Mechanism, Solution, Steps
from trochos.solvers.contact.tracks import Body, join_tracks
from trochos.solvers.sites import BORE_CELLS, shifts

# Extrapolation pays while the crank moves less than this (rad) in a step.
_SHORT_STEP = 0.07


@dataclass(frozen=True, eq=False)
class Drive:
    case: Case
    boundaries: Sequence[Boundary]
    mechanism: Mechanism

    @classmethod
    def elastic(cls, case: Case, boundaries: Sequence[Boundary], discs: Sequence[CondensedDisc | None]) -> "Drive":
        bodies = [
            Body(boundary.polynomials, disc.sheet, disc.unit_table) if disc else Body(boundary.polynomials)
            for boundary, disc in zip(boundaries, discs, strict=True)
        ]
        return cls(case, boundaries, _mechanism(case, bodies))

    @classmethod
    def rigid(cls, case: Case, boundaries: Sequence[Boundary]) -> "Drive":
        """Undeformed parts on unit springs: a contact's force is then its overlap in mm."""
        mechanism = _mechanism(case, [Body(boundary.polynomials) for boundary in boundaries])
        circles = mechanism.circles
        circles.log_compliance[:] = circles.kink_compliance[:] = circles.series_compliance[:] = 0.0
        return cls(case, boundaries, mechanism._replace(support=np.eye(len(mechanism.support))))

    def groups(self, disc: int) -> list[slice]:
        """The contacts of one disc's pins, bushes and bearing."""
        sizes = _group_sizes(self.case)
        ends = disc * sum(sizes) + np.cumsum(sizes)
        return [slice(int(end - size), int(end)) for end, size in zip(ends, sizes, strict=True)]

    def attempt(
        self, crank: Floats, torque: Floats | float, flaws: Flaws, advance: Callable[[int], object] | None = None
    ) -> Solution:
        """`crank` (rad, against the ring) and `torque` (N·m, on the carrier) for each step.

        `advance` hears of steps as they are done.
        A step without a solution has negative `iterations`.
        """
        torques, solution = np.broadcast_to(torque, crank.shape), run.new_solution(self.mechanism, len(crank))

        def solve_run(rows: slice) -> None:
            steps = self.steps(crank[rows], torques[rows], flaws.at(rows))
            run.solve(self.mechanism, steps, Solution._make(values[rows] for values in solution))
            if advance:
                advance(len(steps.trend))

        on_all_cores(solve_run, run.runs(len(crank)))
        return solution

    def solve(
        self, crank: Floats, torque: Floats | float, flaws: Flaws, advance: Callable[[int], object] | None = None
    ) -> Solution:
        """The same, but a step without a solution is an error."""
        solution = self.attempt(crank, torque, flaws, advance)
        if (solution.iterations < 0).any():
            failed, share = int(solution.iterations.argmin()), self.case.carrier_share
            raise NoSolutionError(
                f"no balanced state at crank angle {np.degrees(crank[failed]) / abs(share):g} deg and "
                f"{np.broadcast_to(torque, crank.shape)[failed] / share:g} N*m: the lobes may slip "
                "past the pins, or a part give way by most "
                "of its radius; lower load.torque or the clearances"
            )
        return solution

    def steps(self, crank: Floats, torque: Floats | float, flaws: Flaws) -> Steps:
        case, total = self.case, len(crank)
        bodies, contacts = len(self.mechanism.freedoms), len(self.mechanism.circles.radius)
        origins, turns = np.zeros((total, bodies, 2)), np.zeros((total, bodies))
        centres, places, gaps = np.empty((total, contacts, 2)), np.empty((total, contacts)), np.empty((total, contacts))
        pin_angles, shafts = even_angles(case.ring.pins), kinematics.bush_centres(case, crank)
        for disc, boundary in enumerate(self.boundaries):
            pose, (pins, bushes, bore) = kinematics.disc_pose(case, crank, disc), self.groups(disc)
            origins[:, disc], turns[:, disc] = pose.centre, pose.turn

            t = kinematics.pin_parameters(case, pose)
            centres[:, pins] = kinematics.pin_centres(case) + shifts(pin_angles, flaws.pin_radial, flaws.pin_tangential)
            places[:, pins] = boundary.knots[0].position(t)
            gaps[:, pins] = flaws.pin_clearance - flaws.pin_radius
            if flaws.lobe_size.any() or flaws.lobe_pitch.any():
                profile = Profile.conjugate(case)
                gaps[:, pins] -= flaws.lobe_excess(disc, t, moment(profile.pin_path(t), profile.normal(t)))

            # A hole that is out of place meets its bush as if the bush were out the other way.
            centres[:, bushes], gaps[:, bushes] = shafts, flaws.hole_radius[..., disc, :]
            if flaws.hole_radial.any() or flaws.hole_tangential.any():
                angles = kinematics.bush_angles(case, crank)
                centres[:, bushes] -= shifts(
                    angles, flaws.hole_radial[..., disc, :], flaws.hole_tangential[..., disc, :]
                )
            for hole, knots in enumerate(boundary.knots[1:-1]):
                places[:, bushes.start + hole] = knots.position(pose.throw + np.pi - pose.turn)

            crank_pin = (pose.centre * (1 + flaws.eccentricity[..., None] / case.disc.eccentricity))[:, None]
            if case.bearing.roller_radius:
                angles = kinematics.roller_angles(case, crank)
                centres[:, bore] = crank_pin + (case.crank_pin_radius + case.bearing.roller_radius) * direction(angles)
                places[:, bore] = boundary.knots[-1].position(angles - pose.turn[:, None])
            else:
                centres[:, bore], places[:, bore] = crank_pin, boundary.knots[-1].position(even_angles(BORE_CELLS))
            gaps[:, bore] = 0.0

        loads = np.zeros((total, len(self.mechanism.lever)))
        loads[:, -1] = 1000 * torque
        advance, trend = np.diff(crank), np.zeros(total)
        even = (np.abs(advance[1:] - advance[:-1]) < 1e-9) & (np.abs(advance[1:]) < _SHORT_STEP) & (advance[1:] != 0)
        trend[2:] = even
        return Steps(origins, turns, centres, places, gaps, loads, trend)


def _group_sizes(case: Case) -> list[int]:
    return [case.ring.pins, case.output.holes, case.bearing.rollers or BORE_CELLS]


def _mechanism(case: Case, bodies: Sequence[Body]) -> Mechanism:
    count, holes, sizes = case.disc.count, case.output.holes, _group_sizes(case)
    carrier, held = count, count + 1
    groups = [counterparts.pins(case), counterparts.bushes(case), counterparts.bearing(case)]
    group_of = np.tile(np.repeat(np.arange(3), sizes), count)
    support = np.zeros((len(group_of), len(group_of)))
    for index, group in enumerate(groups):
        support[np.ix_(group_of == index, group_of == index)] = group.support
    on_disc = np.concatenate([np.zeros(sizes[0], np.int64), 1 + np.arange(holes), np.full(sizes[2], holes + 1)])
    circles = Circles.of(
        len(group_of),
        body=np.where(group_of == 1, carrier, held),
        track=(on_disc + (holes + 2) * np.arange(count)[:, None]).ravel(),
        **{name: np.array([getattr(group, name) for group in groups])[group_of] for name in groups[0]._fields[:-1]},
    )
    freedoms = np.full((count + 2, 3), -1)
    freedoms[:count], freedoms[carrier, 2] = np.arange(3 * count).reshape(-1, 3), 3 * count
    lever = np.array([1.0, 1.0, case.ring.circle_radius] * count + [case.output.circle_radius])
    reach = min(case.disc.eccentricity, case.ring.pin_radius, case.bush_radius) / 2
    return Mechanism(*join_tracks(bodies), circles, support, freedoms, lever, reach)
