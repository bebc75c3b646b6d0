"""Which part gives way how much: the tangent compliance at the output, split by where its energy is stored."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from trochos.geometry.vectors import Floats, rotate
from trochos.reducer.assembly.cylinders import Beam
from trochos.reducer.assembly.positions import Position, Positions
from trochos.reducer.exceptions import NoSolutionError
from trochos.solvers.contact.mechanism import Seats, Solution, Steps
from trochos.solvers.contact.state import Workspace
from trochos.solvers.contact.strips import LEAST_FORCE, MEAN_DISTANCE
from trochos.solvers.linear.linearised import linearised_with_state
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.parts.beams import Stack, beam_compliance
from trochos.solvers.parts.contact_model import ContactModel
from trochos.solvers.parts.frames import CRANK_TORSION, SHAFT_BEARINGS
from trochos.solvers.parts.gear_meshes import GEARS, crank_twist
from trochos.solvers.parts.supports import bending_name, compliant_name

# Of the torque: the forces' growth is taken between the outer two, and the compliance in the middle.
_SHARES = np.array([0.96, 0.98, 1.0])

Energies = Iterator[tuple[str, float]]


def compliances(model: ElasticModel, position: Position) -> dict[str, float]:
    """Each part's compliance as the output feels it, in rad/(N·mm), without friction (theory.md, Eq. 53)."""
    contact, assembly = model.contact, model.assembly
    positions = Positions(*np.array(position)[:, None].repeat(len(_SHARES), axis=1)).under(position.torque * _SHARES)
    solution, steps = model.solution(positions), contact.steps(positions, assembly.errors)
    if (solution.iterations < 0).any():
        raise NoSolutionError("there is no balanced state just under the rated torque")
    work = linearised_with_state(contact.mechanism, steps, solution, 1, LEAST_FORCE)
    rise = 1000 * (positions.torque[2] - positions.torque[0])
    growth = (solution.pressing[2] - solution.pressing[0]) / rise
    growth *= solution.pressing.min(axis=0) > 0  # A contact that only just touches has no tangent to speak of.
    pushes = growth[:, None] * np.column_stack([work.state.normal_x, work.state.normal_y])

    found: dict[str, float] = defaultdict(float)
    for name, energy in (*_cylinders(contact, work, growth, pushes), *_frames(contact, steps, pushes)):
        found[name] += energy
    whole = float(growth @ work.problem.compliance @ growth)
    if len(contact.mechanism.seat_places):
        found["ring"] += whole - _without_rings(contact, steps, solution, growth)
    secant, tangent = _mounts(contact, work, pushes)
    for layer in assembly.elastic_layers[:1]:  # The discs' tables hold what is left.
        found[assembly.loaded[layer].body.label] = whole - secant - sum(found.values())
    found[SHAFT_BEARINGS] += tangent
    if gears := assembly.gears:
        squares = float((((solution.mesh_force[2] - solution.mesh_force[0]) / rise) ** 2).sum())
        found[GEARS] = squares / gears.stiffness
        found[CRANK_TORSION] += squares * crank_twist(assembly, gears)
    for twist in model.twists:
        share = assembly.output_share / (assembly.ratio if twist.body == assembly.input else 1)
        found[twist.name] += twist.compliance * share**2
    return {name: max(found[name], 0.0) for name in model.compliant_parts()}


def _cylinders(contact: ContactModel, work: Workspace, growth: Floats, pushes: Floats) -> Energies:
    """Each row's own dents and squeeze, and its bending."""
    assembly, circles, width = contact.assembly, contact.mechanism.circles, work.state.half_width
    force = np.maximum(work.state.force, np.finfo(float).tiny)
    own = circles.kink_compliance * MEAN_DISTANCE * width - circles.series_compliance * (np.log(force) + 1)
    own -= circles.log_compliance * (np.log(width) + (circles.fixed_width == 0) / 4)
    own += circles.power * circles.power_compliance * force ** (circles.power - 1)
    for row, sets in assembly.rows.items():
        rows = np.r_[tuple(span.rows for one in sets for span in contact.spans if span.contacts is one)]
        pairs = pushes[rows] @ pushes[rows].T if circles.swivels[rows[0]] else np.outer(growth[rows], growth[rows])
        energy = (contact.mechanism.support[np.ix_(rows, rows)] * pairs).sum() + own[rows] @ growth[rows] ** 2
        if isinstance(row.support, Beam):
            beam = beam_compliance(Stack.on(assembly, row), row.support, row.material, row.beam_radius)
            bending = float((np.kron(beam, np.eye(row.count)) * pairs).sum())
            energy -= bending
            yield bending_name(row), bending
        yield compliant_name(sets[0]), float(energy)


def _node_forces(contact: ContactModel, pushes: Floats) -> Floats:
    forces, circles = np.zeros((len(contact.mechanism.nodes.compliance), 2)), contact.mechanism.circles
    for nodes in (circles.node, circles.under_node) if contact.frames else ():
        np.add.at(forces, nodes[nodes >= 0], pushes[nodes >= 0])
    return forces


def _frames(contact: ContactModel, steps: Steps, pushes: Floats) -> Energies:
    forces, first = _node_forces(contact, pushes), 0
    for frame in contact.frames:
        own = rotate(forces[first : first + frame.size], -steps.node_turns[1, first]).ravel()
        yield from ((name, float(own @ compliance @ own)) for name, compliance in frame.parts.items())
        first += frame.size


def _mounts(contact: ContactModel, work: Workspace, pushes: Floats) -> tuple[float, float]:
    """The rolling elements of the shaft's bearings: as the kernel's secant has them, and by their tangent."""
    nodes = contact.mechanism.nodes
    energies = work.mounts.secant * ((nodes.mount_shares @ _node_forces(contact, pushes)) ** 2).sum(axis=1)
    return float(energies.sum()), float(energies @ nodes.mount_power)


def _without_rings(contact: ContactModel, steps: Steps, solution: Solution, growth: Floats) -> float:
    bare = contact.mechanism._replace(seats=Seats.of(0), seat_places=contact.mechanism.seat_places[:0])
    return float(growth @ linearised_with_state(bare, steps, solution, 1, LEAST_FORCE).problem.compliance @ growth)
