"""An assembly as the kernel's mechanism, with the names of its contacts and unknowns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

import numpy as np

from trochos.fem.threads import on_all_cores
from trochos.geometry.vectors import Floats, Ints
from trochos.reducer.assembly.assembly import Assembly, LoadedLayer
from trochos.reducer.assembly.bodies import FREEDOMS, Axis, Body
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.materials.material import Plane
from trochos.reducer.shape.manufacturing_errors import PartErrors
from trochos.solvers.contact.mechanism import TURN, Circles, Mechanism, Solution, Steps
from trochos.solvers.contact.sweep import new_solution, runs, solve
from trochos.solvers.parts.frames import Frame, frames_of, joined_nodes
from trochos.solvers.parts.gear_meshes import meshes_of, with_reaction
from trochos.solvers.parts.ring_seats import RingSlice, seats_of
from trochos.solvers.parts.sliding import Rubbing, relative_spin, relative_velocity
from trochos.solvers.parts.supports import RowCompliance, row_compliance
from trochos.solvers.sheets.disc_compliance import Boundary, CondensedDisc
from trochos.solvers.sheets.tracks import TrackedBody, join_shear_tables, join_tracks

# Extrapolation pays while the crank moves less than this (rad) in a step.
_SHORT_STEP = 0.07
# From further away than this (rad), the last solution may lead to a false one, with a lobe behind the wrong pin.
_LONG_STEP = 0.2
_AXES: tuple[Axis, ...] = get_args(Axis)
_HELD = -1


class Span(NamedTuple):
    """Where one contact set lies among a mechanism's contacts."""

    contacts: ContactSet
    layer: int
    """The number of its layer in `Assembly.loaded`."""
    rows: slice


@dataclass(frozen=True, eq=False)
class ContactModel:
    """The kernel's bodies are the loaded layers, then the moving bodies that carry cylinders, then all that is held."""

    assembly: Assembly
    boundaries: Sequence[Boundary]
    """One for each loaded layer."""
    mechanism: Mechanism
    spans: tuple[Span, ...]
    unknowns: Mapping[str, Ints]
    """By body: the columns of a solution's `motion` that hold its x, y and turn, or −1 where its joint holds it.

    Each loaded layer of a body that tilts has an entry of its own, under the layer's name."""
    sheets: Sequence[CondensedDisc | None] = ()
    """Behind each body that has tracks: the loaded layers, then the rings' slices."""
    rubbing: Rubbing | None = None
    """None without friction."""
    frames: tuple[Frame, ...] = ()
    """The elastic parts behind the mechanism's nodes, in their order."""

    @classmethod
    def elastic(
        cls,
        assembly: Assembly,
        boundaries: Sequence[Boundary],
        discs: Sequence[CondensedDisc | None],
        plane: Plane,
        rings: Mapping[ContactSet, CondensedDisc] | None = None,
    ) -> "ContactModel":
        """Every part gives way as its material does. `rings` has the slice behind each set of elastic teeth."""
        layers = list(map(_tracked, boundaries, discs))
        spans, unknowns = tuple(_spans(assembly)), _unknowns(assembly)
        circles, support = _circles(assembly, boundaries, spans, plane)
        names = [*map(freedoms_name, assembly.loaded), *_carriers(assembly)]
        freedoms = np.array([*(unknowns[name] for name in names), [_HELD] * len(_AXES)])
        orbits = [*(_orbit(assembly, body, unknowns) for body in _kernel_bodies(assembly)), _HELD]
        if max(orbits) != _HELD:
            freedoms = np.column_stack([freedoms, orbits])
        slices = [RingSlice(rings[one], one.cylinders, rows.start) for one, _, rows in spans if rings and one in rings]
        tracks = join_tracks([*layers, *(one.tracked for one in slices)])
        mechanism = Mechanism(*tracks, circles, support, freedoms, _levers(assembly, unknowns), _reach(assembly))
        mechanism = mechanism._replace(farthest=_farthest(assembly, unknowns, len(mechanism.lever)))
        if slices:
            seats, places = seats_of(slices, sum(len(one.tracks) for one in boundaries))
            mechanism = mechanism._replace(seats=seats, seat_places=places)
        if assembly.springs:
            mechanism = mechanism._replace(springs=_spring_matrix(assembly, unknowns, len(mechanism.lever)))
        if gears := assembly.gears:
            *cranks, carrier = (int(unknowns[name][TURN]) for name in (*gears.cranks, assembly.output))
            mechanism = mechanism._replace(meshes=meshes_of(assembly, gears, cranks, carrier, len(mechanism.lever)))
            if assembly.output_held:
                mechanism = mechanism._replace(meshes=with_reaction(mechanism.meshes, gears, carrier), reaction=carrier)
        sheets = [*discs, *(one.ring for one in slices)]
        return cls(assembly, boundaries, mechanism, spans, unknowns, sheets)._framed(plane)

    @classmethod
    def undeformed(cls, assembly: Assembly, boundaries: Sequence[Boundary]) -> "ContactModel":
        """Rigid parts on unit contact springs: a contact's force is then its overlap in mm."""
        bare = replace(assembly, springs=(), flexures=()) if assembly.springs or assembly.flexures else assembly
        model = cls.elastic(bare, boundaries, [None] * len(boundaries), "stress")
        circles = model.mechanism.circles
        circles.log_compliance[:] = circles.kink_compliance[:] = circles.series_compliance[:] = 0.0
        circles.power_compliance[:] = 0.0
        meshes = model.mechanism.meshes
        meshes = meshes._replace(pulls=meshes.levers, stiffness=np.ones_like(meshes.stiffness))
        loose = model.mechanism._replace(support=np.eye(len(circles.radius)), farthest=np.zeros(0), meshes=meshes)
        return replace(model, mechanism=loose._replace(reaction=-1))

    def held_as(self, assembly: Assembly, plane: Plane) -> "ContactModel":
        """The model of an assembly that differs only in how its cylinders are held."""
        spans = tuple(_spans(assembly))
        mechanism = self.mechanism._replace(support=_circles(assembly, self.boundaries, spans, plane)[1])
        return replace(self, assembly=assembly, mechanism=mechanism, spans=spans)._framed(plane)

    def rubbed(self, rubbing: Rubbing) -> "ContactModel":
        """The same model under another friction, or none."""
        assembly, mechanism = self.assembly, self.mechanism
        if not any(rubbing.coefficients):
            reaction = mechanism.reaction if assembly.gears else -1
            return replace(self, mechanism=mechanism._replace(reaction=reaction), rubbing=None)
        circles = copy(mechanism.circles)
        for contacts, layer, rows in self.spans:
            row, coefficient = contacts.cylinders, rubbing.coefficients.on(contacts)
            if row.is_bearing:  # Its coefficient counts at the shaft's radius, and its friction acts at the bore's.
                coefficient *= row.race_radius * abs(assembly.loaded[layer].typical_curvature(contacts))
            circles.friction[rows], circles.in_bearing[rows] = coefficient, row.is_bearing
            circles.on_input[rows] = row.body == assembly.input
        if len(mechanism.shear_tables) != len(mechanism.tables):
            tables = [sheet.friction.gauges.sinking if sheet else None for sheet in self.sheets]
            mechanism = mechanism._replace(shear_tables=join_shear_tables(mechanism, tables))
        reaction = self.output_unknown if assembly.output_held else -1
        return replace(self, mechanism=mechanism._replace(circles=circles, reaction=reaction), rubbing=rubbing)

    def spans_on(self, layer: int) -> list[Span]:
        return [span for span in self.spans if span.layer == layer]

    @property
    def pin_spans(self) -> list[Span]:
        """The sets whose cylinders each have errors of their own, so that one lap differs from the next."""
        return [span for span in self.spans if span.contacts.errors.pins]

    def contacts_on(self, layer: int) -> slice:
        spans = self.spans_on(layer)
        return slice(spans[0].rows.start, spans[-1].rows.stop)

    def seats_on(self, layer: int) -> Ints:
        """The numbers of the mechanism's seats whose teeth touch a layer."""
        own, contacts = self.contacts_on(layer), self.mechanism.seats.contact
        return np.flatnonzero((own.start <= contacts) & (contacts < own.stop))

    def edges_on(self, layer: int) -> Ints:
        """For each contact of a layer, the number of the edge that it presses on."""
        loaded = self.assembly.loaded[layer]
        return np.concatenate([loaded.edge_numbers(contacts) for contacts in loaded.sets])

    def motion_of(self, body: str, solution: Solution) -> Floats:
        """How far a body has left its ideal pose, as (step, x or y or turn)."""
        columns = self.unknowns[body]
        return np.where(columns == _HELD, 0.0, solution.motion[:, columns])

    def output_turn(self, solution: Solution) -> Floats:
        return solution.motion[:, self.output_unknown]

    def attempt(
        self, positions: Positions, errors: PartErrors, advance: Callable[[int], object] | None = None
    ) -> Solution:
        """Solve on all cores. A position without a solution has negative `iterations`.

        `advance` hears of positions as they are done.
        """
        solution = new_solution(self.mechanism, positions.size)

        def solve_run(rows: slice) -> None:
            steps = self.steps(positions.at(rows), errors.at(rows))
            solve(self.mechanism, steps, Solution._make(values[rows] for values in solution))
            if advance:
                advance(len(steps.trend))

        on_all_cores(solve_run, runs(positions.size))
        return solution

    def steps(self, positions: Positions, errors: PartErrors) -> Steps:
        """Where everything stands at each position, before it moves under load."""
        assembly, total, crank = self.assembly, positions.size, self.assembly.crank(positions)
        bodies, contacts = len(self.mechanism.freedoms), len(self.mechanism.circles.radius)
        steps = Steps(
            origins=np.zeros((total, bodies, 2)),
            turns=np.zeros((total, bodies)),
            centres=np.empty((total, contacts, 2)),
            places=np.empty((total, contacts)),
            extra_gaps=np.zeros((total, contacts)),
            loads=np.zeros((total, len(self.mechanism.lever))),
            trend=_trend(crank, positions),
        )
        for number, body in enumerate(_kernel_bodies(assembly)):
            steps.origins[:, number], steps.turns[:, number] = assembly.pose(body, crank)
        made = None if errors.are_none else errors
        for span in self.spans:
            self._place(span, positions, made, steps)
        if self.frames:
            turns = [np.broadcast_to(assembly.pose(assembly.body[one.body], crank).turn, total) for one in self.frames]
            steps = steps._replace(node_turns=np.column_stack(turns).repeat([one.size for one in self.frames], axis=1))
        if gears := assembly.gears:
            steps = steps._replace(slack=gears.slack(errors) + np.zeros((total, 1, 1)))
        # A held output takes what the frame and the input bring. With a `reaction`, the input's part is solved.
        share = -1.0 if self.mechanism.reaction >= 0 else assembly.output_share
        steps.loads[:, self.output_unknown] = 1000 * share * positions.torque
        return steps._replace(slips=self._slips(self.rubbing, positions, steps)) if self.rubbing else steps

    @property
    def output_unknown(self) -> int:
        """The column of a solution's `motion` that holds the output's turn."""
        return int(self.unknowns[self.assembly.output][TURN])

    def _framed(self, plane: Plane) -> "ContactModel":
        """The model with its cylinders on the assembly's flexures."""
        if not (frames := tuple(frames_of(self.assembly, plane))):
            return self
        circles, first = copy(self.mechanism.circles), 0
        circles.node[:] = circles.under_node[:] = -1
        for frame in frames:
            for span in (span for span in self.spans if span.contacts in frame.nodes):
                (circles.under_node if frame.lies_under else circles.node)[span.rows] = (
                    first + frame.nodes[span.contacts]
                )
            first += frame.size
        return replace(
            self, mechanism=self.mechanism._replace(circles=circles, nodes=joined_nodes(frames)), frames=frames
        )

    def _slips(self, rubbing: Rubbing, positions: Positions, steps: Steps) -> Floats:
        assembly, slips = self.assembly, np.empty((*steps.places.shape, len(_AXES)))
        for contacts, _, rows in self.spans:
            slips[:, rows, :2] = relative_velocity(
                assembly, contacts, assembly.crank(positions), steps.centres[:, rows]
            )
            slips[:, rows, 2] = relative_spin(assembly, contacts)
        return slips * rubbing.turning(assembly, positions.torque)[:, None, None]

    def _place(self, span: Span, positions: Positions, errors: PartErrors | None, steps: Steps) -> None:
        contacts, layer, rows = span
        placed = self.assembly.place(contacts, positions, errors)
        t, boundary = self.assembly.touching(contacts, placed), self.boundaries[layer]
        knots = [boundary.knots[boundary.section.names.index(edge)] for edge in contacts.edges]
        steps.centres[:, rows] = placed.centres
        if len(knots) == 1:
            steps.places[:, rows] = knots[0].position(t)
        else:
            for number, own in enumerate(knots):
                steps.places[:, rows.start + number] = own.position(t[..., number % t.shape[-1]])
        if omitted := contacts.cylinders.omitted:
            steps.extra_gaps[:, rows.start + np.array(omitted)] = self.assembly.size
        if not errors:
            return
        if cylinders := contacts.errors.of_cylinders(errors):
            steps.extra_gaps[:, rows] -= cylinders.radius
        if holes := contacts.errors.of_holes(errors):
            # A hole that is out of place meets its cylinder as if that were out the other way.
            steps.centres[:, rows] -= holes.shifts(placed.angles)
            steps.extra_gaps[:, rows] += holes.radius
        if (proud := contacts.errors.of_surface(errors, t)) is not None:
            steps.extra_gaps[:, rows] -= proud


def freedoms_name(loaded: LoadedLayer) -> str:
    """The name under which `ContactModel.unknowns` has a layer's freedoms."""
    return loaded.layer.name if loaded.body.tilts else loaded.body.name


def _tracked(boundary: Boundary, disc: CondensedDisc | None) -> TrackedBody:
    abrupt = [track for track, edge in enumerate(boundary.tracks) if boundary.section.curves[edge].is_abrupt]
    return TrackedBody(boundary.polynomials, disc.sheet if disc else None, disc.unit_table if disc else None, abrupt)


def _trend(crank: Floats, positions: Positions) -> Floats:
    """`Steps.trend`: extrapolate along even, short steps; start cold after a long one, or a reversal of torque."""
    advance, trend, torque = np.diff(crank), np.zeros(len(crank)), positions.torque
    even = (np.abs(np.diff(advance)) < 1e-9) & (np.abs(advance[1:]) < _SHORT_STEP) & (advance[1:] != 0)
    trend[2:] = even & (torque[2:] == torque[:-2]) & (np.abs(np.diff(positions.first_roller_angle, 2)) < 1e-9)
    trend[1:][(np.abs(advance) > _LONG_STEP) | (torque[1:] * torque[:-1] < 0)] = -1.0
    return trend


def _spans(assembly: Assembly) -> Iterator[Span]:
    first = 0
    for number, loaded in enumerate(assembly.loaded):
        for contacts in loaded.sets:
            yield Span(contacts, number, slice(first, first + contacts.size))
            first += contacts.size


def _carriers(assembly: Assembly) -> list[str]:
    """The bodies that carry cylinders and move under load."""
    return [name for name in dict.fromkeys(row.body for row in assembly.rows) if assembly.body[name].joint != "held"]


def _kernel_bodies(assembly: Assembly) -> list[Body]:
    """The body behind each of the kernel's, but for the last. Those of one body share its unknowns."""
    return [*(loaded.body for loaded in assembly.loaded), *(assembly.body[name] for name in _carriers(assembly))]


def _unknowns(assembly: Assembly) -> dict[str, Ints]:
    """Each body's freedoms, numbered in the order of the bodies."""
    found, count = {}, 0
    for body in assembly.bodies:
        free = np.array([axis in FREEDOMS[body.joint] for axis in _AXES])
        found[body.name] = np.where(free, count + np.cumsum(free) - 1, _HELD)
        count += int(free.sum())
        own = found[body.name]
        for number, loaded in enumerate(one for one in assembly.loaded if one.body is body and body.tilts):
            shifts = free & (np.array(_AXES) != "turn") & bool(number)
            found[loaded.layer.name] = np.where(shifts, count + np.cumsum(shifts) - 1, own)
            count += int(shifts.sum())
    return found


def _levers(assembly: Assembly, unknowns: Mapping[str, Ints]) -> Floats:
    levers = np.ones(max(int(columns.max()) for columns in unknowns.values()) + 1)
    for body in assembly.bodies:
        if (column := unknowns[body.name][TURN]) != _HELD:
            levers[column] = assembly.lever(body)
    return levers


def _orbit(assembly: Assembly, body: Body, unknowns: Mapping[str, Ints]) -> int:
    """The unknown of the parent's turn, for a body whose pivot rides on that."""
    return int(unknowns[body.parent][TURN]) if body.parent and body.joint == "pivot" else _HELD


def _farthest(assembly: Assembly, unknowns: Mapping[str, Ints], count: int) -> Floats:
    """Half a lobe, for a disc's turn. A wedge or an overload can throw the iteration a whole lobe on."""
    farthest = np.full(count, np.inf)
    for loaded in assembly.loaded:
        if (column := unknowns[loaded.body.name][TURN]) != _HELD:
            farthest[column] = min(farthest[column], np.pi / loaded.layer.section.outer.curve.periods)
    return farthest


def _reach(assembly: Assembly) -> float:
    """Half of the least eccentricity or pin radius. Over a longer move, a gap is no longer near to linear."""
    radii = [row.radius for row in assembly.rows if not row.is_bearing] or [row.radius for row in assembly.rows]
    return min(radii + [body.seat.distance for body in assembly.bodies if body.seat.distance]) / 2


def _spring_matrix(assembly: Assembly, unknowns: Mapping[str, Ints], count: int) -> Floats:
    matrix = np.zeros((count, count))
    for spring in assembly.springs:
        stretch = np.zeros(count)
        for body, axis, lever in spring.stretches:
            stretch[unknowns[body][_AXES.index(axis)]] += lever
        matrix += spring.stiffness * np.outer(stretch, stretch)
    return matrix


def _circles(
    assembly: Assembly, boundaries: Sequence[Boundary], spans: Sequence[Span], plane: Plane
) -> tuple[Circles, Floats]:
    """Each contact's cylinder, and the compliance between the cylinders' supports."""
    count, layers, carriers = spans[-1].rows.stop, len(assembly.loaded), _carriers(assembly)
    first_tracks = np.cumsum([0, *(len(boundary.tracks) for boundary in boundaries)])
    circles, support, numbers = Circles.of(count), np.zeros((count, count)), np.arange(count)
    for contacts, layer, rows in spans:
        edges = assembly.loaded[layer].edge_numbers(contacts)
        circles.track[rows] = first_tracks[layer] + np.searchsorted(boundaries[layer].tracks, edges)
    for row, sets in assembly.rows.items():
        own = np.concatenate([numbers[span.rows] for contacts in sets for span in spans if span.contacts is contacts])
        compliance = row_compliance(assembly, row, plane)
        circles.body[own] = layers + (carriers.index(row.body) if row.body in carriers else len(carriers))
        circles.radius[own] = row.radius
        for name in set(RowCompliance._fields) - {"support"}:
            getattr(circles, name)[own] = getattr(compliance, name)
        support[own[:, None], own] = compliance.support
    return circles, support
