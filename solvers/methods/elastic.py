"""The elastic method: Hertz contact on condensed layers, with exact gaps. docs/theory.md derives it."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from trochos.fem.threads import at_once, on_all_cores
from trochos.geometry.vectors import ARCSEC, Floats, Ints
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.cylinders import Beam
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.schema.methods import ELASTIC
from trochos.reducer.shape.manufacturing_errors import PartErrors
from trochos.solvers.contact.mechanism import Solution
from trochos.solvers.contact.sweep import failure_in_words
from trochos.solvers.loads.disc import DiscResult
from trochos.solvers.loads.pressures import Loads, disc_result
from trochos.solvers.loads.solved import LOCKS, Solved
from trochos.solvers.loads.true_pressure import true_peaks
from trochos.solvers.methods.model import NO_FRICTION, Advance, Model
from trochos.solvers.parts.contact_model import ContactModel
from trochos.solvers.parts.frames import SeriesTwist, series_twists
from trochos.solvers.parts.gear_meshes import GEARS, sun_torque
from trochos.solvers.parts.hertz import pair_compliance
from trochos.solvers.parts.sliding import Rubbing
from trochos.solvers.parts.supports import bending_name, compliant_name
from trochos.solvers.sheets.disc_compliance import CondensedDisc, boundary_of, condensed_disc, condensed_ring, mesh_size
from trochos.solvers.sheets.disc_stress import Strips

# Over the assembly's size: a deflection a hundred times the round-off in a gap.
_LEAST_DEFLECTION = 3e-12
# Forces this many times those of the least load, on every pin, come from a preload.
_PRELOADED = 1000
_LOADS = "motion", "force", "pressing", "gap", "place", "spread", "point", "direction", "drag", "mesh_force"
_OF_SEATS = "seat_place", "seat_spread"


class ElasticModel(Model):
    """An assembly whose elastic layers are meshed and condensed."""

    traits = ELASTIC
    discs: list[CondensedDisc | None]
    """For each loaded layer; None for a rigid one."""
    rings: dict[int, CondensedDisc]
    """By the number of a loaded layer: the slice of an elastic ring whose teeth it touches."""
    contact: ContactModel
    twists: list[SeriesTwist]

    def prepare(self) -> None:
        assembly, settings = self.assembly, self.settings
        boundaries = [boundary_of(assembly, loaded, settings) for loaded in assembly.loaded]
        condense = partial(on_all_cores, partial(condensed_disc, assembly, settings=settings), assembly.loaded)
        self.discs, _ = at_once(condense, lambda: [one.polynomials for one in boundaries])
        rings = {one: ring for one in assembly.contact_sets if (ring := condensed_ring(assembly, one, settings))}
        self.rings = {assembly.loaded.index(assembly.layer_of(one)): ring for one, ring in rings.items()}
        smooth = ContactModel.elastic(assembly, boundaries, self.discs, settings.plane, rings)
        self.contact, self.twists = smooth.rubbed(self.rubbing), series_twists(assembly)

    @staticmethod
    def unsupported(assembly: Assembly) -> Iterator[str]:
        for body in assembly.bodies:
            on_output = body.joint == "pivot" and body.parent == assembly.output
            if body.parent and body.joint != "free" and assembly.body[body.parent].joint != "held" and not on_output:
                yield f"{body.name} rides on a body that moves under load"
        for loaded in assembly.loaded:
            if loaded.body.joint != "free" and not loaded.layer.material.rigid:
                yield f"{loaded.layer.name} is elastic, but has no bolts or clamps to hold it"
            if sum(bool(assembly.ring_of(contacts.cylinders)) for contacts in loaded.sets) > 1:
                yield f"{loaded.layer.name} touches the teeth of two rings"
        for contacts in assembly.contact_sets:
            carrier = assembly.body[contacts.cylinders.body]
            if assembly.ring_of(contacts.cylinders) and carrier.joint == "held" and carrier.moves:
                yield f"the teeth of {carrier.name} are driven round"
            if not _compliance(assembly, contacts) and not contacts.cylinders.is_catalogue_bearing:
                yield f"the {contacts.name} and {contacts.layer} are both rigid"
        if not any(_compliance(assembly, contacts) for contacts in assembly.contact_sets):
            yield "none of its parts is elastic"

    def compliant_parts(self) -> tuple[str, ...]:
        assembly = self.assembly
        names = [assembly.loaded[layer].body.label for layer in assembly.elastic_layers]
        for contacts in assembly.roles.values():
            row = contacts.cylinders
            if row.is_catalogue_bearing or not row.material.rigid:
                names += [compliant_name(contacts), *[bending_name(row)] * isinstance(row.support, Beam)]
        names += [name for frame in self.contact.frames for name in frame.names]
        names += [twist.name for twist in self.twists] + [GEARS] * bool(assembly.gears)
        return tuple(dict.fromkeys([*names, *(spring.name for spring in assembly.springs)]))

    def held_as(self, assembly: Assembly) -> Self:
        other = copy(self)  # The layers' tables are shared.
        other.assembly, other.contact = assembly, self.contact.held_as(assembly, self.settings.plane)
        return other

    def rubbed(self, rubbing: Rubbing = NO_FRICTION) -> Self:
        other = super().rubbed(rubbing)
        other.contact = self.contact.rubbed(rubbing)
        return other

    @property
    def details(self) -> dict[str, Any]:
        """The mesh size, and the counts of triangles and patches over all layers."""
        rings = {id(disc.mesh): disc for disc in self.rings.values()}.values()
        discs = [*filter(None, self.discs), *rings]
        return {
            "mesh_size": mesh_size(self.assembly, self.settings),
            "triangles": sum(len(disc.mesh.triangles) for disc in discs),
            "patches": sum(len(disc.unit_table) for disc in discs),
        }

    def attempt(self, positions: Positions, advance: Advance | None = None, errors: PartErrors | None = None) -> Solved:
        """The loads at each position. `errors` stand in for the assembly's own, and may differ from step to step."""
        solution = self.solution(positions, advance, errors)
        balanced, failure = solution.iterations > 0, None
        if not balanced.all():
            failure = partial(
                self._failure, positions, solution, int(balanced.argmin()), errors or self.assembly.errors
            )
            for name in (*_LOADS, *_OF_SEATS):
                getattr(solution, name)[~balanced] = 0.0
            solution.curvature[~balanced] = 1.0
        windup = self.assembly.output_share * self.contact.output_turn(solution) / ARCSEC
        discs = tuple(self._disc_result(positions, solution, layer) for layer in range(len(self.discs)))
        strips = partial(self.strips, solution) if any(self.discs) else None
        rings = {layer: partial(self.ring_strips, solution, layer) for layer in self.rings}
        solved = Solved(self.assembly, positions, windup, discs, balanced, strips, self.details, failure, rings)
        if gears := self.assembly.gears:
            turning, force = self.rubbing.turning(self.assembly, positions.torque), solution.mesh_force
            torque = sun_torque(self.assembly, gears, force, self.rubbing.coefficients.gears, turning)
            solved = replace(solved, unseen_torque=torque, gear_force=force)
        if self.twists:  # It needs the input's torque, which needs the loads.
            windup += balanced * self._shafts_windup(solved)
        return solved

    def solution(
        self, positions: Positions, advance: Advance | None = None, errors: PartErrors | None = None
    ) -> Solution:
        """What `attempt` finds, as the kernel gives it: with every body's motion, and each strip's place."""
        errors = errors or self.assembly.errors
        solution = self.contact.attempt(positions, errors, advance)
        self._mend_unloaded(solution, positions, errors)
        return solution

    def strips(self, solution: Solution, layer: int) -> Strips:
        """A solution's loads on one elastic layer."""
        disc, own = self.discs[layer], self.contact.contacts_on(layer)
        assert disc is not None
        place, spread, force = solution.place[:, own], solution.spread[:, own], solution.pressing[:, own]
        return Strips(disc, self._edges[layer], place, spread, force, solution.drag[:, own] if self.rubs else None)

    def ring_strips(self, solution: Solution, layer: int) -> Strips:
        """A solution's loads on the slice of ring that one layer touches."""
        ring, seats = self.rings[layer], self.contact.seats_on(layer)
        own = self.contact.mechanism.seats.contact[seats]
        force, drag = solution.pressing[:, own], solution.drag[:, own] if self.rubs else None
        edges = np.full(len(seats), ring.boundary.tracks[0])
        return Strips(ring, edges, solution.seat_place[:, seats], solution.seat_spread[:, seats], force, drag)

    @cached_property
    def _edges(self) -> list[Ints]:
        return [self.contact.edges_on(layer) for layer in range(len(self.discs))]

    def _disc_result(self, positions: Positions, solution: Solution, layer: int) -> DiscResult:
        arrays = solution.force, solution.gap, solution.curvature, solution.point, solution.direction
        loads = []
        for span in self.contact.spans_on(layer):
            force, gap, curvature, point, direction = (values[:, span.rows] for values in arrays)
            peaks = true_peaks(self.contact, positions, solution, span)
            friction = force * solution.drag[:, span.rows] + 0.0 if self.rubs else None
            loads.append(Loads(force, gap, curvature, point, direction, friction, peaks))
        return disc_result(self.assembly.loaded[layer], loads)

    def _shafts_windup(self, solved: Solved) -> Floats:
        """What the shafts' twist adds to the wind-up, in arcsec."""
        assembly = self.assembly
        of_input = -solved.input_torque / assembly.ratio
        torques = {assembly.input: of_input, assembly.output: solved.output_body_torque}
        turn = sum(1000 * twist.compliance * torques[twist.body] for twist in self.twists)
        return np.asarray(assembly.output_share * turn / ARCSEC)

    def _failure(self, positions: Positions, solution: Solution, step: int, errors: PartErrors) -> str:
        """Why a step has no solution. Friction is to blame if there is one without it."""
        rows = slice(step, step + 1)
        if self.rubs and self.rubbed().solution(positions.at(rows), errors=errors.at(rows)).iterations[0] > 0:
            return LOCKS
        return failure_in_words(solution, step)

    def _mend_unloaded(self, solution: Solution, positions: Positions, errors: PartErrors) -> None:
        """Remove the round-off forces at no load, and solve the loads that are lost in round-off.

        Such a load may not converge. The least one that does is solved in its place, and scaled down.
        """
        assembly = self.assembly
        contacts = next(one for one in assembly.contact_sets if _compliance(assembly, one))
        force = _LEAST_DEFLECTION * assembly.size / _compliance(assembly, contacts)
        least = force * contacts.size * assembly.size / 1000
        idle = (positions.torque == 0) & (solution.force.max(axis=1) < force)
        solution.force[idle] = solution.pressing[idle] = solution.mesh_force[idle] = solution.motion[idle] = 0.0
        rows = np.flatnonzero((solution.iterations < 0) & (np.abs(positions.torque) < least))
        if not len(rows):
            return
        asked = positions.at(rows)
        found = self.contact.attempt(asked.under(np.copysign(least, asked.torque)), errors.at(rows))
        preloaded = found.force.max(axis=1, keepdims=True) > _PRELOADED * contacts.size * force
        share = np.where(preloaded, 1.0, np.abs(asked.torque[:, None]) / least)
        scaled = {name: share * getattr(found, name) for name in ("force", "pressing", "mesh_force")}
        found = found._replace(motion=(share > 0) * found.motion, **scaled)
        for values, mended in zip(solution, found, strict=True):
            values[rows] = mended


def _compliance(assembly: Assembly, contacts: ContactSet) -> float:
    """1/(E*·width): the order of a contact's approach under a unit force."""
    layer = assembly.layer_of(contacts).layer
    return pair_compliance(layer.material, contacts.cylinders.material) / layer.width
