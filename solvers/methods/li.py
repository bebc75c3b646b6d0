"""Li's loaded contact analysis (Mechanism and Machine Theory 81, 2014, section 4).

Li turns the ring by Δθ and solves the whole mesh anew for each contact state. Here the mesh is factored
once and reduced to its boundary nodes, and the turn is an unknown beside the forces. The answer is the same.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from trochos.fem.elements import Sheet
from trochos.fem.free_body import FreeBody
from trochos.fem.stiffness_matrix import Matrix, assemble, to_global
from trochos.fem.threads import on_all_cores
from trochos.geometry.matrices import block_diagonal
from trochos.geometry.poses import Pose
from trochos.geometry.vectors import ARCSEC, Floats, Ints, moment, wrap
from trochos.meshing.li_mesh import ContactMesh, mesh_with_contacts, triangle_area
from trochos.reducer.assembly.assembly import Assembly, LoadedLayer
from trochos.reducer.assembly.positions import Position, Positions
from trochos.reducer.schema.methods import LI
from trochos.reducer.schema.tables import Analysis
from trochos.solvers.complementarity.lcp import settle
from trochos.solvers.loads.disc import DiscResult
from trochos.solvers.loads.lazy import Lazy
from trochos.solvers.loads.pressures import Loads, disc_result
from trochos.solvers.loads.solved import Solved
from trochos.solvers.methods.ideal_contacts import Sites, disc_sites, ideal_gaps
from trochos.solvers.methods.li_springs import spring_constants
from trochos.solvers.methods.model import Advance, Model
from trochos.solvers.methods.textbook import TextbookDisc, departures
from trochos.solvers.sheets.disc_field import factored, memory_for_mesh, placed_field, require_affordable, sheet_of

# Table 1 then has about as many triangles as the paper's Fig. 9.
_EDGES_PER_RADIUS = 42.7
MOST_TRIANGLES = 1_000_000
# A disc shifts along x and y, and turns. The output's turn is the one unknown after the discs'.
_DISC_FREEDOMS = 3


@dataclass(frozen=True, eq=False)
class SprungDisc:
    """One disc on its springs. Its contacts are those of its sets, one set after another."""

    loaded: LoadedLayer
    pose: Pose
    sites: tuple[Sites, Sites, Sites]
    gap: Floats
    chosen: Ints
    """The contacts that have a spring."""
    springs: Floats
    sheet: Sheet | None
    mesh: ContactMesh | None
    """None for a rigid disc, as is its sheet."""

    def gather(self, name: str) -> Floats:
        return np.concatenate([getattr(sites, name) for sites in self.sites])


class LiModel(Model):
    """Discs on constant contact springs, meshed anew at each position."""

    traits = LI
    spring_torque: float | None = None
    """The torque at which Hertz theory gives the springs. By default, each position's own."""

    @staticmethod
    def unsupported(assembly: Assembly) -> Iterator[str]:
        yield from departures(assembly)
        layers = [
            ([edge for contacts in loaded.sets for edge in contacts.edges], list(loaded.layer.section.names))
            for loaded in assembly.loaded
        ]
        if any(set(edges) - set(touched) for touched, edges in layers):
            yield "a disc has cut-outs"
        elif any(touched != edges for touched, edges in layers):
            yield "a disc's edges are not in the order of its contacts"

    def compliant_parts(self) -> tuple[str, ...]:
        discs = {self.assembly.loaded[layer].body.label for layer in self.assembly.elastic_layers}
        return (*sorted(discs), "contact springs")

    def rated_at(self, torque: float) -> Self:
        other = copy(self)
        other.spring_torque = torque
        return other

    def attempt(self, positions: Positions, advance: Advance | None = None) -> Solved:
        def solve_row(row: int) -> Solved:
            found = self._solve(positions.at([row]))
            if advance:
                advance(1)
            # Each position has a mesh of its own, which need not be kept.
            return found if positions.size == 1 else replace(found, discs=tuple(map(DiscResult.bare, found.discs)))

        rows = on_all_cores(solve_row, range(positions.size))
        if len(rows) == 1:
            return rows[0]
        discs = tuple(map(DiscResult.joined, zip(*(row.discs for row in rows), strict=True)))
        details = {key: rows[0].details[key] for key in ("springs", "mesh_size", "triangles")}
        windup = np.concatenate([row.windup for row in rows])
        return Solved(self.assembly, positions, windup, discs, np.ones(len(rows), bool), details=details)

    def springs_at(self, position: Position) -> dict[str, float]:
        return spring_constants(self.assembly, self.settings.springs, self.spring_torque or position.torque)

    def sprung_disc(self, loaded: LoadedLayer, position: Position, springs: dict[str, float]) -> SprungDisc:
        """One disc at a position, with its candidate contacts and its mesh."""
        assembly, (pins, bushes, bearing) = self.assembly, TextbookDisc.of(loaded)
        sites = disc_sites(assembly, loaded, position)
        placed, reversed_load = assembly.place(pins, position), assembly.output_share * position.torque < 0
        candidates = candidate_pins(placed.angles - placed.throw, reversed_load)
        chosen = np.concatenate([candidates, pins.size + np.arange(bushes.size + bearing.size)])
        constants = np.repeat(list(springs.values()), [len(candidates), bushes.size, bearing.size])
        sheet, mesh = sheet_of(loaded.layer, self.settings.plane), None
        if sheet:
            section, size = loaded.layer.section, mesh_size(assembly, self.settings)
            require_affordable(size, section.moments().area / triangle_area(size), MOST_TRIANGLES, "triangles")
            t = np.concatenate([own.parameter for own in sites])[chosen]
            edges = np.concatenate([loaded.edge_numbers(contacts) for contacts in loaded.sets])[chosen]
            on_edges = [t[edges == number] for number in range(len(section.edges))]
            mesh = mesh_with_contacts(section, on_edges, size, reversed_load)
        return SprungDisc(
            loaded, placed.pose, sites, ideal_gaps(assembly, loaded, position, sites), chosen, constants, sheet, mesh
        )

    def _solve(self, single: Positions) -> Solved:
        assembly, position = self.assembly, single.one(0)
        springs = self.springs_at(position)
        discs = [self.sprung_disc(loaded, position, springs) for loaded in assembly.loaded]
        size = mesh_size(assembly, self.settings)
        bodies = [
            _factored(disc.mesh, disc.springs, disc.sheet, size) if disc.mesh and disc.sheet else None for disc in discs
        ]
        compliances = [_compliance(disc, body) for disc, body in zip(discs, bodies, strict=True)]
        jacobians = [_gap_jacobian(assembly, disc, number) for number, disc in enumerate(discs)]
        forces, motion = settle(
            block_diagonal(*compliances),
            np.concatenate([disc.gap[disc.chosen] for disc in discs]),
            np.concatenate([jacobian[disc.chosen] for disc, jacobian in zip(discs, jacobians, strict=True)]),
            np.append(np.zeros(_DISC_FREEDOMS * len(discs)), 1000 * assembly.output_share * position.torque),
        )
        results = tuple(
            _result(disc, body, sprung, jacobian @ motion, compliance @ sprung)
            for disc, body, sprung, jacobian, compliance in zip(
                discs, bodies, np.split(forces, len(discs)), jacobians, compliances, strict=True
            )
        )
        *_, output_turn = motion
        lobes = abs(assembly.body[assembly.output].ratio)
        details = {
            "springs": springs,
            "ring_turn": float(output_turn * lobes / (lobes + 1) / ARCSEC),
            "mesh_size": size,
            "triangles": sum(len(disc.mesh.disc.triangles) for disc in discs if disc.mesh),
        }
        windup = np.array([assembly.output_share * output_turn / ARCSEC])
        return Solved(assembly, single, windup, results, np.ones(1, bool), details=details)


def mesh_size(assembly: Assembly, settings: Analysis) -> float:
    """The edge length, in mm, of the `li` method's mesh."""
    return settings.mesh_size or assembly.size / _EDGES_PER_RADIUS


def candidate_pins(ahead_of_crank: Floats, reversed_load: bool) -> Ints:
    """The Z₂/2 + 1 pins on the side that the torque loads (Li, Eq. 1)."""
    from_middle = wrap(ahead_of_crank * (-1 if reversed_load else 1) - np.pi / 2)
    return np.sort(np.argsort(np.abs(from_middle - 1e-9))[: len(from_middle) // 2 + 1])


def _result(disc: SprungDisc, body: FreeBody | None, sprung: Floats, opened: Floats, yielded: Floats) -> DiscResult:
    """One disc as a sweep of one step. Its gaps `opened` by the motions, and `yielded` to the `sprung` forces."""
    gap = disc.gap + opened
    force, gap_left = np.zeros_like(gap), np.maximum(gap, 0)
    force[disc.chosen], gap_left[disc.chosen] = sprung, gap[disc.chosen] + yielded
    ends = np.cumsum([contacts.size for contacts in disc.loaded.sets])[:-1]
    sets = zip(np.split(force, ends), np.split(gap_left, ends), disc.sites, strict=True)
    loads = [Loads(force, gap, sites.curvature, sites.point, sites.direction) for force, gap, sites in sets]
    result = disc_result(disc.loaded, loads).at(np.newaxis)
    if not (disc.mesh and body and disc.sheet):
        return result
    field = partial(placed_field, disc.pose, disc.mesh.disc, disc.sheet, _displacement(disc.mesh, body, sprung))
    corners = disc.pose.place(disc.mesh.nodes)[disc.mesh.elements.reshape(-1, 3)]
    return replace(result.with_field(Lazy(field)), contact_elements=corners)


def contact_moduli(mesh: ContactMesh, springs: Floats) -> Floats:
    """E × thickness of each contact element, so that on a firm base it is as stiff as its spring."""
    unit = assemble(mesh.nodes, mesh.elements.reshape(-1, 3), 1.0, 0.0, mesh.frames)
    across, along = 2 * mesh.boundary_nodes, 2 * mesh.boundary_nodes + 1
    diagonal, coupling = unit.diagonal(), unit.diagonal(1)[across]
    # The boundary node is free to slide, so its sideways freedom is condensed out.
    return np.asarray(springs / (diagonal[along] - coupling**2 / diagonal[across]))


def stiffness_matrix(mesh: ContactMesh, springs: Floats, sheet: Sheet) -> Matrix:
    """Disc and contact elements, with each boundary node in its own frame (Li, Eq. 11)."""
    body, contacts = len(mesh.disc.triangles), np.repeat(contact_moduli(mesh, springs), 2)
    membrane = np.concatenate([np.full(body, sheet.modulus * sheet.thickness), contacts])
    poisson = np.concatenate([np.full(body, sheet.poisson), np.zeros(len(contacts))])
    triangles = np.concatenate([mesh.disc.triangles, mesh.elements.reshape(-1, 3)])
    return assemble(mesh.nodes, triangles, membrane, poisson, mesh.frames)


def _factored(mesh: ContactMesh, springs: Floats, sheet: Sheet, size: float) -> FreeBody:
    with memory_for_mesh(size, len(mesh.nodes)):
        return factored(stiffness_matrix(mesh, springs, sheet), mesh.nodes, mesh.disc.triangles, mesh.frames)


def _compliance(disc: SprungDisc, body: FreeBody | None) -> Floats:
    """Displacement of each boundary node along its line of action, per unit force on each."""
    if disc.mesh is None or body is None:
        return np.diag(1 / disc.springs)
    rows = 2 * disc.mesh.boundary_nodes + 1
    shape = (2 * len(disc.mesh.nodes), len(rows))
    return body.compliance(Matrix((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape=shape), np.float64)


def _gap_jacobian(assembly: Assembly, disc: SprungDisc, number: int) -> Floats:
    """How each gap opens as each disc shifts and turns, and as the output turns (Li, Eq. 4–5)."""
    point, push, sets = disc.gather("point"), disc.gather("direction"), disc.loaded.sets
    by_discs = np.zeros((len(point), len(assembly.loaded), _DISC_FREEDOMS))
    by_discs[:, number] = np.column_stack([push, moment(point - disc.pose.centre, push)])
    on_output = np.repeat([one.cylinders.body == assembly.output for one in sets], [one.size for one in sets])
    return np.column_stack([by_discs.reshape(len(point), -1), np.where(on_output, -moment(point, push), 0.0)])


def _displacement(mesh: ContactMesh, body: FreeBody, force: Floats) -> Floats:
    loads = np.zeros(2 * len(mesh.nodes))
    loads[2 * mesh.boundary_nodes + 1] = force
    return to_global(body.displacements(loads).reshape(-1, 2), mesh.frames)[: len(mesh.disc.nodes)]
